"""This module defines what the reader of each format returns, and what those readers share."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import Enum, auto
from typing import NamedTuple

from sdpm_miner.inputs.ci.junit.results import Result
from sdpm_miner.inputs.ci.streams import Stream

# XML forbids these, yet runners copy them from a test's output, raw or as references.
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_REFERENCE = re.compile(rb"&#(?!x[9AD];|10;)(?:x([\dA-Fa-f]{1,8})|(\d{1,8}));")
_LONGEST_REFERENCE = len("&#x00000000;")


class Repeat(Enum):
    """A repeat is a test listed again in one suite. Runners differ in what they mean by it."""

    RETRY = auto()
    PYTEST = auto()  # a teardown's error, or a retry whose earlier tries are listed as passes
    NAMESAKE = auto()  # another test, since only a test's last try is listed


class Mark(NamedTuple):
    """A mark is one fact of where a test lies, which may tell it from a namesake."""

    text: str = ""  # empty if unknown
    is_stable: bool = True  # a rerun's report has the same


class CaseMarks(NamedTuple):
    """These are a test's marks, the widest first."""

    project: Mark = Mark()  # Playwright's project, or .NET's assembly
    relative_file: Mark = Mark()
    file_ending: Mark = Mark()  # of an absolute path, whose root is another on another machine
    absolute_file: Mark = Mark()
    suite: Mark = Mark()


class Try(NamedTuple):
    """A try is one entry of a report, with the id that its class and name alone give it."""

    result: Result
    repeat: Repeat
    marks: CaseMarks
    batch: int = 0  # counts the runs that were merged into the report, where it shows them
    order: str = ""  # sorts namesakes that the runner lists as they happen to finish


@dataclass
class CaseListing:
    """A listing holds one report's tries, and the times at which it says that tests started."""

    tries: list[Try] = field(default_factory=list)
    timestamps: list[datetime] = field(default_factory=list)

    def note_start(self, timestamp: str) -> None:
        """Keep a timestamp, unless it is unreadable."""
        with suppress(ValueError, OverflowError):
            time = datetime.fromisoformat(timestamp)
            self.timestamps.append(time.replace(tzinfo=time.tzinfo or UTC).astimezone(UTC))


def without_controls(stream: Stream) -> Stream:
    """Return the stream less the characters that XML forbids."""
    return stream._replace(chunks=_cleaned(stream.chunks))


def _cleaned(chunks: Iterable[bytes]) -> Iterator[bytes]:
    held = b""
    for chunk in chunks:
        text = held + chunk.translate(None, _CONTROLS)
        cut = text.rfind(b"&", -_LONGEST_REFERENCE)  # a reference may end in the next chunk
        text, held = (text, b"") if cut < 0 else (text[:cut], text[cut:])
        yield _REFERENCE.sub(_if_allowed, text)
    yield _REFERENCE.sub(_if_allowed, held)


def _if_allowed(reference: re.Match[bytes]) -> bytes:
    code = int(reference[1], 16) if reference[1] else int(reference[2])
    is_allowed = code in (9, 10, 13) or 32 <= code < 0xD800 or 0xE000 <= code < 0xFFFE
    return reference[0] if is_allowed or code > 0xFFFF else b""
