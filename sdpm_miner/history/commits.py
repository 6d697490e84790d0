"""What a commit says about itself, read leniently."""

import re
import zlib
from collections.abc import Sequence
from typing import NamedTuple

from sdpm_miner.history.git import Git
from sdpm_miner.history.objects import read_objects

MAX_SUBJECT = 1000
MAX_MESSAGE = 100_000
LAST_SECOND = 253_402_300_799  # of the year 9999

_AUTHOR = re.compile(rb"^author ([^<\n]*)", re.M)
_TIME = re.compile(rb"^committer [^\n]*> *(\d{1,30})", re.M)
_ENCODING = re.compile(rb"^encoding ([\w-]{1,40})$", re.M)
_COUNT_TRAILER = re.compile(r"^(inspection|test)-defects[ \t]*:(.*)$", re.I | re.M)
_OWN_REQUEST = re.compile(r"\AMerge (?:pull request|PR) #(\d{1,9})\b|\(#(\d{1,9})\)\.?$")
_REQUEST_TRAILER = re.compile(r"^(?:See merge request \S*!|PR-URL: \S*/pull/)(\d{1,9})\b", re.M)
_CLOSES = re.compile(r"^Closes:? (?:#|\S*/pull/)(\d{1,9})\b", re.I | re.M)


class Commit(NamedTuple):
    """`author` is a checksum of the name: enough to tell people apart, and it names nobody."""

    parents: tuple[str, ...]
    author: int
    time: int
    message: str

    @property
    def subject(self) -> str:
        return self.message.lstrip().partition("\n")[0].strip()[:MAX_SUBJECT]


def read_commits(git: Git, ids: Sequence[str]) -> dict[str, Commit]:
    return dict(zip(ids, map(_parse, read_objects(git, ids)), strict=True))


def _parse(raw: bytes) -> Commit:
    header, _, body = raw.partition(b"\n\n")
    parents = [line[7:].decode() for line in header.split(b"\n") if line.startswith(b"parent ")]
    author, time = _AUTHOR.search(header), _TIME.search(header)
    return Commit(
        parents=tuple(parents),
        author=zlib.crc32(author[1].strip().lower()) if author else 0,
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


def count_trailers(message: str) -> list[tuple[bool, int | None]]:
    """For each Inspection-Defects or Test-Defects trailer: whether it is of the test, and its
    count, or None where that is no whole number."""
    return [
        (kind.lower() == "test", int(value) if re.fullmatch(r"\s*[0-9]{1,9}\s*", value) else None)
        for kind, value in _COUNT_TRAILER.findall(message)
    ]


def pull_requests(commit: Commit) -> list[tuple[int, bool]]:
    """The numbers of the requests that a commit may have landed, and whether that is certain."""
    own = _OWN_REQUEST.search(commit.subject)
    certain = [own[1] or own[2]] if own else _REQUEST_TRAILER.findall(commit.message)
    if certain:
        return [(int(number), True) for number in certain]
    return [(int(number), False) for number in _CLOSES.findall(commit.message)]
