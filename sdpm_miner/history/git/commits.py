"""This module reads a commit's author, time and message, and tolerates malformed ones."""

import re
import zlib
from collections.abc import Sequence
from typing import NamedTuple

from sdpm_miner.history.git.objects import read_objects
from sdpm_miner.history.git.processes import Git

MAX_SUBJECT = 1000
MAX_MESSAGE = 100_000
LAST_SECOND = 253_402_300_799  # of the year 9999

_AUTHOR = re.compile(rb"\nauthor (?P<name>[^<\n]*)<?(?P<email>[^>\n]*)[^\n]*")
_TIME = re.compile(rb"\ncommitter [^\n]*> *(\d{1,30})")
_ENCODING = re.compile(rb"\nencoding ([\w-]{1,40})$", re.M)
_COUNT_TRAILER = re.compile(r"^(inspection|test)-defects[ \t]*:(.*)$", re.I | re.M)


class Commit(NamedTuple):
    """A commit holds what git recorded of its author, its time and its message.

    `name` and `email` are the author's, as checksums: they tell people apart and name nobody.
    `authored` is git's whole author line, which a cherry-pick keeps.
    """

    name: int
    email: int
    authored: bytes
    time: int
    message: str

    @property
    def subject(self) -> str:
        """Return the first line of the message that is not blank, cut to MAX_SUBJECT."""
        return self.message.lstrip().partition("\n")[0].strip()[:MAX_SUBJECT]


class CountTrailer(NamedTuple):
    """A count trailer is an Inspection-Defects or Test-Defects line of a message."""

    is_test: bool
    defects: int | None  # None if it is no whole number


def checksum(identity: bytes) -> int:
    """Return the checksum of a name or an e-mail address, ignoring ASCII case."""
    return zlib.crc32(identity.strip().lower())


def read_commits(git: Git, ids: Sequence[str]) -> dict[str, Commit]:
    return dict(zip(ids, map(_parse, read_objects(git, ids)), strict=True))


def _parse(raw: bytes) -> Commit:
    header, _, body = raw.partition(b"\n\n")
    author, time = _AUTHOR.search(header), _TIME.search(header)
    return Commit(
        name=checksum(author["name"]) if author else 0,
        email=checksum(author["email"]) if author else 0,
        authored=author[0] if author else b"",
        time=min(int(time[1]), LAST_SECOND) if time else 0,
        message=_decode(body, header)[:MAX_MESSAGE],
    )


def _decode(body: bytes, header: bytes) -> str:
    declared = _ENCODING.search(header)
    try:
        text = body.decode(declared[1].decode() if declared else "utf-8")
        return text.encode().decode()  # an exotic codec can yield lone surrogates
    except (LookupError, ValueError):
        return body.decode("cp1252", "replace")


def count_trailers(message: str) -> list[CountTrailer]:
    """Return the Inspection-Defects and Test-Defects trailers of a message."""
    if "-defects" not in message.lower():
        return []
    return [
        CountTrailer(
            kind.lower() == "test", int(value) if re.fullmatch(r"\s*[0-9]{1,9}\s*", value) else None
        )
        for kind, value in _COUNT_TRAILER.findall(message)
    ]
