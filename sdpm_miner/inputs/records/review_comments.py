"""This module reads saved answers of GitHub's REST API: `pulls/comments`, and optionally `pulls`.

A finding is a thread that a reviewer opened. Comments do not say who wrote the pull request, so
its author's own threads are known only from the list of pull requests.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sdpm_miner.errors import warn
from sdpm_miner.inputs.tables.table import InputTable, quoted

__all__ = [
    "COLUMNS",
    "CommentedLine",
    "Objection",
    "PullRequest",
    "is_comment_export",
    "is_pull_request_list",
    "read_pull_requests",
]

COLUMNS: dict[str, list[str]] = {
    "pull_request_url": ["html_url"],
    "user.login": ["user"],
    "merge_commit_sha": [],
}
_PULL_REQUEST_URL = re.compile(r"([^/]+/[^/]+)/pulls?/([0-9]{1,12})(?:[/#?]|$)")


class CommentedLine(NamedTuple):
    """This is the line that a comment is on, as of one commit. It is None if on no new line."""

    commit: str
    line: int | None


@dataclass(frozen=True)
class _Thread:
    """A thread is known by the review comment that opened it."""

    id: int
    reviewer: str
    path: str
    side: str
    commit: str
    lines_then: range  # when it was written
    lines_now: range  # as of `commit`; empty once the code has changed
    versions: list[CommentedLine]  # see `Objection`

    def overlaps(self, other: "_Thread") -> bool:
        return self.side == other.side and (
            _overlap(self.lines_then, other.lines_then)
            or (self.commit == other.commit and _overlap(self.lines_now, other.lines_now))
        )


@dataclass(frozen=True)
class Objection:
    """An objection is a spot in the code that reviewers commented on. It stands in for one defect.

    `versions` has its line at each commit that the comment names.
    """

    path: str
    reviewers: set[str]
    versions: list[CommentedLine]


@dataclass(frozen=True)
class PullRequest:
    """A pull request holds its reviewers' objections.

    `commits` may name its change set where the number does not. `where` is for messages.
    """

    number: int
    where: str
    commits: list[str]
    objections: list[Objection]


@dataclass
class _Discussion:
    """A discussion holds one pull request's threads, by id."""

    where: str
    threads: dict[int, _Thread] = field(default_factory=dict)


def is_comment_export(table: InputTable) -> bool:
    has_path = table.find("path") and not table.find("change_set")
    return bool(has_path and table.find("pull_request_url"))


def is_pull_request_list(table: InputTable) -> bool:
    has_author = table.find("user.login") and not table.find("change_set")
    return bool(has_author and table.find("number"))


def read_pull_requests(
    exports: Sequence[InputTable], lists: Sequence[InputTable]
) -> list[PullRequest]:
    """Return the pull requests on which a reviewer opened a thread. Exports may overlap."""
    if lists and not exports:
        warn(f"{lists[0].source} lists pull requests, but no file holds their review comments.")
    listed = {
        number: (author.casefold(), merge)
        for table in lists
        for number, author, merge in zip(
            table.column("number").counts(),
            _cells(table, "user.login"),
            _cells(table, "merge_commit_sha"),
            strict=True,
        )
    }
    pull_requests = []
    for number, discussion in sorted(_discussions(exports).items()):
        author, merge = listed.get(number, (None, ""))
        threads = [thread for thread in discussion.threads.values() if thread.reviewer != author]
        threads.sort(key=lambda thread: thread.id)
        if threads:
            commits = [commit for commit in (merge, threads[-1].commit) if commit]
            pull_requests.append(
                PullRequest(number, discussion.where, commits, _objections(threads))
            )
    return pull_requests


def _discussions(exports: Sequence[InputTable]) -> dict[int, _Discussion]:
    discussions: dict[int, _Discussion] = {}
    repository = None
    for table in exports:
        urls = table.column("pull_request_url")
        for index, thread in _threads(table):
            url = _PULL_REQUEST_URL.search(urls.cells[index][-500:])
            if not url:
                raise urls.error(
                    index,
                    f"{quoted(urls.cells[index])} is not a pull request's address. "
                    "Export the comments again.",
                )
            repository = repository or url[1]
            if url[1].casefold() != repository.casefold():
                raise urls.error(
                    index,
                    f"it is from {quoted(url[1])}, and others are from {quoted(repository)}. "
                    "Give only the comments of the repository being analysed.",
                )
            discussion = discussions.setdefault(int(url[2]), _Discussion(urls.where(index)))
            discussion.threads[thread.id] = thread
    return discussions


def _threads(table: InputTable) -> Iterator[tuple[int, _Thread]]:
    """Yield each comment that is neither a reply nor by a bot, with the index of its row."""
    logins = table.column("user.login").cells
    kinds, subjects, paths, sides, commits = (
        _cells(table, name) for name in ("user.type", "subject_type", "path", "side", "commit_id")
    )
    ids, parents = _numbers(table, "id"), _numbers(table, "in_reply_to_id")
    then = _ranges(table, "original_start_line", "original_line")
    now = _ranges(table, "start_line", "line")
    positions = _ranges(table, "original_position", "original_position")  # all that old ones have
    first_commits = _cells(table, "original_commit_id")
    for index, login in enumerate(logins):
        if parents[index] or kinds[index].casefold() == "bot" or login.endswith("[bot]"):
            continue
        lines_then, lines_now = then[index] or now[index] or positions[index], now[index]
        if subjects[index].casefold() == "file":  # GitHub puts these on line 1
            lines_then = lines_now = range(0)
        side = sides[index].upper() or "RIGHT"
        is_on_line = side == "RIGHT" and subjects[index].casefold() != "file"
        versions = [
            CommentedLine(commit, span[-1] if span and is_on_line else None)
            for commit, span in ((commits[index], now[index]), (first_commits[index], then[index]))
        ]
        comment_id = ids[index]
        if comment_id is None:
            raise table.column("id").error(index, "it is empty. Export the comments again.")
        thread = _Thread(
            id=comment_id,
            reviewer=login.casefold(),
            path=paths[index],
            side=side,
            commit=commits[index],
            lines_then=lines_then,
            lines_now=lines_now,
            versions=versions,
        )
        yield index, thread


def _objections(threads: Sequence[_Thread]) -> list[Objection]:
    """Group threads into objections. A thread joins the first that it overlaps.

    Two threads of one reviewer are two objections unless they end on the same line, so that a
    comment on a whole block does not swallow another reviewer's separate points within it.
    """
    by_path: defaultdict[str, list[tuple[_Thread, Objection]]] = defaultdict(list)
    for thread in threads:
        for opener, objection in by_path[thread.path]:
            same_line = opener.lines_then.stop == thread.lines_then.stop
            if thread.overlaps(opener) and (
                same_line or thread.reviewer not in objection.reviewers
            ):
                objection.reviewers.add(thread.reviewer)
                break
        else:
            by_path[thread.path].append(
                (thread, Objection(thread.path, {thread.reviewer}, thread.versions))
            )
    return [objection for opened in by_path.values() for _, objection in opened]


def _overlap(first: range, second: range) -> bool:
    return max(first.start, second.start) < min(first.stop, second.stop)


def _cells(table: InputTable, name: str) -> Sequence[str]:
    return column.cells if (column := table.find(name)) else [""] * len(table)


def _numbers(table: InputTable, name: str) -> Sequence[int | None]:
    return column.counts() if (column := table.find(name)) else [None] * len(table)


def _ranges(table: InputTable, start: str, end: str) -> list[range]:
    return [
        range(min(first or last, last), last + 1) if last else range(0)
        for first, last in zip(_numbers(table, start), _numbers(table, end), strict=True)
    ]
