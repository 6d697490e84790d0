"""This module parts the title that a person wrote from what a repository's host wrote around it."""

import re
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern

__all__: list[str] = []

_SUBJECT_CHARS = 1000


class MergeHint(Enum):
    """A hint is what a merge's message suggests that it delivers. Only the graph can be sure."""

    NONE = "none"
    REQUEST = "request"  # a pull request from a topic branch
    HISTORY = "history"  # a line of development of its own


class Parts(NamedTuple):
    """These are the parts of a message without its host's wrapping.

    `title` is empty if nobody wrote one. `branch` is the one merged, if the message names it.
    """

    title: str
    body: str
    branch: str = ""


class LandedRequest(NamedTuple):
    """A commit landed the pull request with this number, for certain or only perhaps."""

    number: int
    is_certain: bool


_WRAPPED = ("Merge", "merge", "MERGE", "Pull request #", "Auto", "auto")  # a cheap first test
_MERGE = lazy_pattern(
    r"merged? (?:pull request|pr |branch|remote|tag |commit |\S+:|\S+ into |in \S+ \(pull|#\d)"
    r"|merge$|auto(?:matic)? merge",
    re.I,
)
_GIT_SUMMARY = lazy_pattern(r"[*#]|conflicts:|see merge request |[a-z-]+-by:|change-id:", re.I)
# Azure DevOps, Bitbucket Server and Gerrit put the title in the subject.
_TITLE_INSIDE = lazy_pattern(
    r'(?:Merged PR \d+|Pull request #\d+): *(.*)|Merge "(.*)"(?: into \S+)?$'
)
_GITHUB_BRANCH = lazy_pattern(r"Merge pull request \S+ from (?:[^/:\s]+[/:])?(\S+)")
_BITBUCKET_BRANCH = lazy_pattern(
    r"Merge pull request \S+ in \S+ from (?:\S+:)?(\S+) to |Merged in (\S+) \(pull request"
)
_BITBUCKET_SERVER_LINE = lazy_pattern(r"\s*Merge in \S+ from (?:\S+:)?(\S+) to \S+")
_GIT_BRANCH = lazy_pattern(
    r"Merge (?:branch(?:es)? ['\"]?|remote[- ](?:tracking )?branch '(?:remotes/)?[^/]+/)([^'\"\s]+)"
    r"|Merge (?:pull request \d+ from )?(\S+) into "
)

_OWN_REQUEST = lazy_pattern(
    r"(?:Merge (?:pull request|PR) #?|Merged PR |Pull request #"
    r"|Merged in \S+ \(pull request #)(\d{1,9})\b"
)
_SQUASHED_REQUEST = lazy_pattern(r"\([#!](\d{1,9})\)\.?$")
_REQUEST_TRAILER = lazy_pattern(
    r"\n(?:See merge request \S*!|PR-URL: \S*/pull/|Reviewed-on: \S*/(?=\d+/?\s*$))(\d{1,9})\b",
    re.M,
)
_CLOSES = lazy_pattern(r"^Closes:? (?:#|\S*/pull/)(\d{1,9})\b", re.I | re.M)
_REVIEWER = lazy_pattern(r"\n[ \t]*(?:reviewed|acked|approved)-by:[ \t]*(\S[^\n]*)", re.I)

_MAIN_BRANCHES = ("main", "master", "trunk")
_LASTING_BRANCH = lazy_pattern(
    r"""(?:(?:refs/heads|origin|upstream)/|[^:]+:)?(?:
        main|master|trunk|dev|devel|develop|development|next|staging|production|upstream
        |(?:releases?|stable|maint|maintenance|support)(?:[-/_]?v?\d[\w.-]*|[-/]x)?
        |(?:[a-z]+-)?v?\d+(?:\.\d+)*\.(?:\d+|x)(?:[-_.](?:stable|maint\w*|release|dev|branch))?
    )""",
    re.I | re.X,
)
_DELIVERS_HISTORY = lazy_pattern(
    r"Merge (?:tags? |upstream\b|commit '\w+' as ')|Add '[^']*' from commit "
)


def title_of(message: str) -> str:
    """Return the title that a person wrote, wherever the host put it, or else the subject."""
    return parts_of(message).title or _split(message)[0]


@lru_cache(maxsize=1)  # several questions in a row are asked of each message
def parts_of(message: str) -> Parts:
    subject, body = _split(message)
    if not subject.startswith(_WRAPPED):
        return Parts(subject, body)
    if inside := _TITLE_INSIDE.match(subject):
        title = inside[1] or inside[2] or ""
        if source := _BITBUCKET_SERVER_LINE.match(body):
            return Parts(title, body[source.end() :], source[1])
        return Parts("" if _MERGE.match(title) else title, body)
    if not _MERGE.match(subject):
        return Parts(subject, body)
    title, description = _split(body)
    if _MERGE.match(title) or _GIT_SUMMARY.match(title):
        title = description = ""
    return Parts(title, description, _source_branch(subject))


def pull_requests(message: str) -> list[LandedRequest]:
    """Return the pull requests that a commit may have landed."""
    subject = _split(message)[0]
    own = _OWN_REQUEST.match(subject) or _SQUASHED_REQUEST.search(subject)
    if certain := [own[1]] if own else _REQUEST_TRAILER.findall(message):
        return [LandedRequest(int(number), True) for number in certain]
    return [LandedRequest(int(number), False) for number in _CLOSES.findall(message)]


def reviewers(message: str) -> int:
    """Count the people whom the Reviewed-by, Acked-by and Approved-by trailers name."""
    return len({name.strip().lower() for name in _REVIEWER.findall(message)})


def merge_hint(message: str) -> MergeHint:
    subject, body = _split(message)
    branch = parts_of(message).branch
    is_lasting = bool(_LASTING_BRANCH.fullmatch(branch))
    if _OWN_REQUEST.match(subject) or subject.startswith('Merge "') or "\nSee merge req" in body:
        # Contributors often work on the main branch of their fork.
        is_topic = not is_lasting or branch in _MAIN_BRANCHES
        return MergeHint.REQUEST if is_topic else MergeHint.HISTORY
    is_pull = bool(branch) and subject.endswith(f" into {branch}")
    if is_lasting or is_pull or _DELIVERS_HISTORY.match(subject) or "git-subtree-dir:" in body:
        return MergeHint.HISTORY
    return MergeHint.NONE


def _split(message: str) -> tuple[str, str]:
    subject, _, body = message.lstrip().partition("\n")
    return subject[:_SUBJECT_CHARS].rstrip(), body


def _source_branch(subject: str) -> str:
    for pattern in (_BITBUCKET_BRANCH, _GIT_BRANCH, _GITHUB_BRANCH):
        if found := pattern.match(subject):
            return next(filter(None, found.groups()))
    return ""
