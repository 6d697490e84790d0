"""This module decides which commits of a change set are bug fixes, and with what chance.

A commit is one if its message says so, or if its other signs make that likely enough. A pull
request of which only the title says so is one fix, named by its merge.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from sdpm_miner.history.fixes.chance import POSSIBLE, chance_of_fix
from sdpm_miner.history.fixes.changelogs import ChangelogNews, is_changelog, read_news
from sdpm_miner.history.fixes.signs import Candidate
from sdpm_miner.history.git.diffs import FileDiff
from sdpm_miner.history.git.objects import (
    UTF16_MARKS,
    find_missing,
    is_text,
    read_objects,
    read_sizes,
)
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.messages.causes import is_reapplication
from sdpm_miner.history.messages.titles import title_of
from sdpm_miner.history.messages.upkeep import is_upkeep
from sdpm_miner.history.steps.rules import BY_SETTINGS, Rules

LARGEST_CHANGELOG = 2**21  # bytes
MOST_CHANGELOGS = 5  # a commit that writes to more prepares a release


class Recognition(NamedTuple):
    """This says why a commit counts as a fix, in a word of `RECOGNITIONS`, and with what chance."""

    recognised_by: str
    chance: float


@dataclass(slots=True)
class Member:
    """A member is one commit of a change set, with its own diff. A merge has none."""

    commit: str
    message: str
    diffs: Sequence[FileDiff]
    is_merge: bool
    is_eligible: bool  # nothing has ruled out that it is a fix
    changes_source: bool
    news: ChangelogNews = ChangelogNews()  # noqa: RUF009

    @property
    def changelogs(self) -> list[FileDiff]:
        found = [d for d in self.diffs if d.new_path and is_changelog(d.new_path)]
        return found if len(found) <= MOST_CHANGELOGS else []


def needs_changelogs(members: Sequence[Member], rules: Rules) -> bool:
    """Tell whether `read_changelogs` could bear on which of these commits are fixes."""
    return (
        rules.fix_rule.is_default
        and any(each.is_eligible and each.changes_source for each in members)
        and any(each.changelogs for each in members)
    )


def read_changelogs(git: Git, members: Sequence[Member]) -> None:
    """Fill in each member's `news`. A changelog that is missing, huge or binary says nothing."""
    edits = [(member, diff) for member in members for diff in member.changelogs]
    # Each blob is held only until its last use, since a busy changelog has many large versions.
    last_use = {
        blob: use for use, (_, d) in enumerate(edits) for blob in (d.new_blob, d.old_blob) if blob
    }
    missing = find_missing(git, list(last_use)) if git.is_partial and last_use else set()
    blobs = [blob for blob in last_use if blob not in missing]
    sizes = dict(zip(blobs, read_sizes(git, blobs), strict=True))
    blobs = [blob for blob in blobs if sizes[blob] <= LARGEST_CHANGELOG]
    unread, contents, held = set(blobs), read_objects(git, blobs), {"": b""}
    for use, (member, diff) in enumerate(edits):
        for blob in (diff.new_blob, diff.old_blob):
            if blob in unread:
                unread.remove(blob)
                held[blob] = _as_utf8(next(contents))
        old, new = held.get(diff.old_blob), held.get(diff.new_blob)
        if old is not None and new and is_text(new):
            member.news = member.news.joined(read_news(diff.new_path or "", old, new))
        for blob in (diff.new_blob, diff.old_blob):
            if last_use.get(blob) == use:
                held.pop(blob, None)
    next(contents, None)  # lets git finish


def _as_utf8(content: bytes) -> bytes:
    is_utf16 = content.startswith(UTF16_MARKS)
    return content.decode("utf-16", "replace").encode() if is_utf16 else content


def recognise_fixes(members: Sequence[Member], rules: Rules) -> dict[int, Recognition]:
    """Return the fixes among a change set's commits, by their position in it."""
    found = {}
    for position, candidate in candidates_of(members, rules):
        said = candidate.recognised_by
        if said == BY_SETTINGS or not rules.fix_rule.is_default:
            chance = float(bool(said))
        elif any(diff.hunks for diff in candidate.diffs):
            chance = chance_of_fix(candidate, rules.is_test)
        else:
            chance = 0.0
        if said or (chance >= POSSIBLE and not _is_never_a_fix(candidate.message)):
            found[position] = Recognition(said or "wording", chance)
    return found


def _is_never_a_fix(message: str) -> bool:
    return is_reapplication(message) or is_upkeep(title_of(message).lower())


def candidates_of(members: Sequence[Member], rules: Rules) -> Iterator[tuple[int, Candidate]]:
    """Yield what may be a fix in a change set, each with the position of the commit that names it.

    The first commit to change source also gets the tests and the changelog that others bring.
    """
    last = members[-1]
    if len(members) == 1:
        if last.is_eligible and not last.is_merge and last.commit not in rules.not_fixes:
            # One that changes no source is only counted, so to save time its subject decides.
            is_skimmed = not last.changes_source and rules.fix_rule.is_default
            said_in = last.message.partition("\n")[0] if is_skimmed else last.message
            by = rules.recognise(last.commit, said_in)
            if by or last.changes_source:
                yield 0, Candidate(last.message, by, last.diffs, last.news)
        return
    said = {
        position: rules.recognise(each.commit, each.message)
        for position, each in enumerate(members)
        if each.is_eligible and not each.is_merge and each.commit not in rules.not_fixes
    }
    titled = rules.recognise(last.commit, last.message) if last.is_eligible else ""
    news = reduce(ChangelogNews.joined, (each.news for each in members))
    if titled and not any(by and members[at].changes_source for at, by in said.items()):
        diffs = [diff for each in members for diff in each.diffs]
        titles = "\n".join(title_of(each.message) for each in members[:-1])
        yield len(members) - 1, Candidate(last.message, titled, diffs, news, context=titles)
        return
    writers = [position for position, each in enumerate(members) if each.changes_source]
    beside = [diff for each in members if not each.changes_source for diff in each.diffs]
    for position, by in said.items():
        member, is_first = members[position], writers[:1] == [position]
        candidate = Candidate(
            member.message,
            by,
            [*member.diffs, *beside] if is_first else member.diffs,
            news if is_first and not member.news.items else member.news,
            context=title_of(last.message),
            is_in_fixing_request=bool(titled),
            follows_in_request=not is_first,
        )
        yield position, candidate
