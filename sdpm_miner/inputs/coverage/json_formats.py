"""The JSON of coverage.py and of Istanbul, holding one source file's entry in memory at a time."""

from collections.abc import Callable, Iterator
from typing import Any

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.ci_reports.streams import Stream
from sdpm_miner.inputs.coverage.json_stream import JsonStream
from sdpm_miner.inputs.coverage.report import Listed, Report


def read_coverage_py(stream: Stream) -> Report:
    def names(source: JsonStream) -> Iterator[str]:
        for key in source.members():
            if key == "files":
                yield from source.members()
            else:
                source.value()

    def add(entry: Any, listed: Listed) -> None:
        excluded = set(entry.get("excluded_lines", ()))
        listed.covered.extend(set(entry["executed_lines"]) - excluded)
        listed.untested.extend(entry["missing_lines"])

    return _read(stream, names, add, "`coverage json`")


def read_istanbul(stream: Stream) -> Report:
    """A statement counts on its first line, as in Istanbul's own reports."""

    def add(entry: Any, listed: Listed) -> None:
        entry = entry.get("data", entry)
        counts = entry["s"]
        for key, place in entry["statementMap"].items():
            (listed.covered if counts[key] else listed.untested).append(place["start"]["line"])

    return _read(stream, JsonStream.members, add, "Istanbul's `json` reporter")


def _read(
    stream: Stream,
    names: Callable[[JsonStream], Iterator[str]],
    add: Callable[[Any, Listed], None],
    writer: str,
) -> Report:
    report, source = Report(), JsonStream(stream)
    while source.peek():  # shards may have been joined into one file
        for name in names(source):
            entry = source.value()
            try:
                add(entry, report.files[name])
            except (AttributeError, KeyError, TypeError, OverflowError) as error:
                raise InputError(
                    f"{stream.path}: the entry {name[:200]!r} does not list lines. "
                    f"Give the file that {writer} writes."
                ) from error
    return report
