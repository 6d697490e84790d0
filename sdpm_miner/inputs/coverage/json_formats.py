"""The JSON of coverage.py and of Istanbul, holding one source file's entry in memory at a time."""

from collections.abc import Callable
from typing import Any

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.ci_reports.streams import Stream, cut_short
from sdpm_miner.inputs.coverage.report import Listed, Report


def read_coverage_py(stream: Stream) -> Report:
    def add(entry: Any, listed: Listed) -> None:
        excluded = set(entry.get("excluded_lines", ()))
        listed.covered.extend(set(entry["executed_lines"]) - excluded)
        listed.untested.extend(entry["missing_lines"])

    return _read(stream, "files", add, "`coverage json`")


def read_istanbul(stream: Stream) -> Report:
    """A statement counts on its first line, as in Istanbul's own reports."""

    def add(entry: Any, listed: Listed) -> None:
        entry = entry.get("data", entry)
        counts = entry["s"]
        for key, place in entry["statementMap"].items():
            (listed.covered if counts[key] else listed.untested).append(place["start"]["line"])

    return _read(stream, "", add, "Istanbul's `json` reporter")


def _read(stream: Stream, prefix: str, add: Callable[[Any, Listed], None], writer: str) -> Report:
    import ijson

    report, entries, is_at_end = Report(), ijson.sendable_list(), False
    parser = ijson.kvitems_coro(entries, prefix, multiple_values=True)
    remedy = f"Give the file that {writer} writes."
    try:
        for chunk in stream.chunks:
            parser.send(chunk)
            for name, entry in entries:
                try:
                    add(entry, report.files[name])
                except (AttributeError, KeyError, TypeError, OverflowError) as error:
                    raise InputError(
                        f"{stream.path}: the entry {name[:200]!r} does not list lines. {remedy}"
                    ) from error
            entries.clear()
        is_at_end = True
        parser.close()
    except (ijson.JSONError, UnicodeDecodeError) as error:
        if is_at_end:
            raise cut_short(stream.path) from error
        raise InputError(f"{stream.path}: not valid JSON in UTF-8. {remedy}") from error
    return report
