"""This module reads and writes the events of inspections, each a small JSON file of its own.

An event's id is a hash of its content, and it names the events that it supersedes. So neither a
clock nor the files' order matters, files never conflict in a merge, and a repeat counts once.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from sdpm_miner.errors import InputError, warn
from sdpm_miner.files import replace_whole

VERSION_KEY, VERSION = "sdpm_verdict_version", 1
LARGEST_FILE = 2**22  # bytes
ID_DIGITS = 12
CLOSING_REASONS = ("fixed", "no-defect", "wont-fix", "duplicate")
_TABLES = (".csv", ".tsv", ".xlsx", ".jsonl")
_RESTORE = "Restore it with `git restore`, or delete it and record the verdict again."


class EventKind(StrEnum):
    """These are the things that an inspector can say."""

    CLEAN = "clean"
    DEFECT = "defect"
    UNSURE = "unsure"
    CLOSE = "close"
    REOPEN = "reopen"


class CodeMark(NamedTuple):
    """A mark says which code was read. Its digests find it again; the rest are hints.

    `digest` and `lines` are as in `Digest`. `others` tell which functions stood there already with
    the same name or code, so that it is never taken for one of them.
    """

    path: str
    function: str
    start_line: int
    end_line: int
    commit: str
    blob: str
    digest: str
    lines: str
    others: str = ""


class Event(NamedTuple):
    """An event is one verdict, or the closing or reopening of a defect."""

    kind: EventKind
    by: str = ""
    text: str = ""  # a defect's title, or a note
    severity: str = ""
    proof: str = ""
    line: int = 0  # of a defect, in the file as it was
    token: int = 0  # where that line began among the function's tokens
    defect: str = ""  # the one that it closes or reopens
    reason: str = ""  # one of CLOSING_REASONS
    supersedes: tuple[str, ...] = ()
    code: CodeMark | None = None  # a closing has none
    id: str = ""


def write_event(event: Event, folder: Path) -> tuple[Event, Path]:
    """Add an event's file to a folder, whole or not at all. Return it with its id, and its path."""
    content: dict[str, Any] = {VERSION_KEY: VERSION, **_said(event)}
    if event.code:
        content["code"] = _said(event.code)
    event = event._replace(id=_id_of(content))
    about = re.sub(r"[^A-Za-z0-9_]+", "-", event.code.function if event.code else event.defect)
    path = folder / f"{about[-40:].strip('-') or 'code'}-{event.kind}-{event.id}.json"
    text = json.dumps(
        {VERSION_KEY: VERSION, "id": event.id} | content, indent=2, ensure_ascii=False
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if path.is_symlink():  # a stranger's commit must not aim the write elsewhere
            path.unlink()
        with replace_whole(path) as stream:
            # A byte of a path that is not UTF-8 becomes JSON's own escape.
            stream.write(f"{text}\n".encode(errors="backslashreplace"))
            stream.flush()
            os.fsync(stream.fileno())
    except OSError as error:
        raise InputError(
            f"Cannot write to the folder '{folder}': {error.strerror}. Nothing was recorded. "
            "Give --to a folder that you can write to."
        ) from error
    return event, path


def _said(record: Event | CodeMark) -> dict[str, Any]:
    return {key: value for key, value in record._asdict().items() if value and key != "id"}


def _id_of(content: dict[str, Any]) -> str:
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()[:ID_DIGITS]


def holds_verdicts(path: Path) -> bool:
    """Tell whether a path of `--inspections` is a folder of events, or one of their files."""
    if path.suffix != ".json" or not path.is_file():
        return path.is_dir()
    with path.open("rb") as stream:
        return VERSION_KEY.encode() in stream.read(200)


def read_events(sources: Iterable[Path]) -> list[Event]:
    """Return the distinct events in these folders and files, in the order of their ids."""
    events = {}
    for source in sources:
        for path, facts in _files(source) if source.is_dir() else [(str(source), source.stat())]:
            event = _read(path, facts.st_size, facts.st_ctime_ns, facts.st_ino)
            events[event.id] = event
    return [events[key] for key in sorted(events)]


def _files(folder: str | Path) -> Iterator[tuple[str, os.stat_result]]:
    with os.scandir(folder) as listing:
        entries = sorted(listing, key=lambda entry: entry.name)
    for entry in entries:
        if entry.name.startswith("."):  # such as what a killed writer left
            continue
        if entry.is_dir(follow_symlinks=False):
            yield from _files(entry.path)
        elif entry.name.endswith(".json") and entry.is_file(follow_symlinks=False):
            yield entry.path, entry.stat()
        elif entry.name.endswith((".json", *_TABLES)):
            warn(
                f"'{entry.path}' is left out, as a folder is read only for the plain files of "
                "verdicts. Give it an --inspections of its own."
            )


@lru_cache(maxsize=2**16)  # a server reads the folder at every call
def _read(path: str, size: int, *_version: int) -> Event:
    try:
        with open(path, "rb") as stream:  # noqa: PTH123
            content = json.loads(stream.read(LARGEST_FILE))
    except (ValueError, RecursionError) as error:
        problem = "it is too large" if size > LARGEST_FILE else f"it is not JSON: {error}"
        raise InputError(f"The verdict '{path}' is damaged ({problem}). {_RESTORE}") from None
    if not isinstance(content, dict) or VERSION_KEY not in content:
        raise InputError(
            f"'{path}' is no verdict, as it lacks the key {VERSION_KEY}. Keep other JSON out of "
            "the folder of verdicts."
        )
    if isinstance(version := content[VERSION_KEY], int) and version > VERSION:
        raise InputError(
            f"The verdict '{path}' is of format version {version}, and this sdpm-miner reads "
            f"version {VERSION}. Upgrade sdpm-miner."
        )
    if (stated := content.pop("id", None)) != _id_of(content):
        raise InputError(
            f"The verdict '{path}' was edited or damaged, as its content does not match its id. "
            f"{_RESTORE}"
        )
    try:
        return _event(content, stated)
    except (TypeError, ValueError, KeyError) as error:
        raise InputError(
            f"The verdict '{path}' was not written by `sdpm record` ({error}). {_RESTORE}"
        ) from None


def _event(content: dict[str, Any], id_: str) -> Event:
    del content[VERSION_KEY]
    code = CodeMark(**content.pop("code")) if "code" in content else None
    kind, earlier = EventKind(content.pop("kind")), tuple(map(str, content.pop("supersedes", ())))
    event = Event(kind, **content, supersedes=earlier, code=code, id=id_)
    types = [*map(type, event[1:9]), *map(type, code or ())]
    expected = [str, str, str, str, int, int, str, str]
    expected += [str, str, int, int, str, str, str, str, str] if code else []
    if types != expected or (code is None) != (kind is EventKind.CLOSE):
        raise ValueError("a key is missing or has the wrong type")
    if kind is EventKind.CLOSE and event.reason not in CLOSING_REASONS:
        raise ValueError("its reason is unknown")
    has_line = kind in (EventKind.DEFECT, EventKind.REOPEN)
    if code and has_line and not 0 <= event.line - code.start_line < len(code.lines.split()):
        raise ValueError("its line is outside its function")
    return event
