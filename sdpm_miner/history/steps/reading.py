"""This module turns commits into steps: all that the replay needs of each, and no source text.

Which commits are fixes is asked of `recognition.py` here. Nothing depends on earlier change sets,
so ranges of history are read in parallel.
"""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cache, lru_cache
from operator import attrgetter
from typing import NamedTuple

from sdpm_miner.history.git.blob_diffs import read_diffs_despite_gaps
from sdpm_miner.history.git.commits import (
    MAX_SUBJECT,
    Commit,
    CountTrailer,
    count_trailers,
    read_commits,
)
from sdpm_miner.history.git.diffs import Comparison, FileDiff, Follows
from sdpm_miner.history.git.objects import find_missing, read_texts
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.messages import causes, titles
from sdpm_miner.history.steps.merges import MergedFile, read_merges
from sdpm_miner.history.steps.picked_fixes import bare_title
from sdpm_miner.history.steps.pickling import pickled_as_arguments
from sdpm_miner.history.steps.recognition import (
    Member,
    Recognition,
    needs_changelogs,
    read_changelogs,
    recognise_fixes,
)
from sdpm_miner.history.steps.rules import Rules
from sdpm_miner.history.steps.splices import FileStep, Repair, file_steps


class Role(Enum):
    """A role says how a commit's diff is read, which may depend on its change set."""

    AS_RECOGNISED = auto()  # as a fix if it is recognised as one
    AS_NO_FIX = auto()  # the settings overrule its pull request, or it is under review
    FLATTENED = auto()  # a merge that --literal also compares with its first parent alone
    SKIPPED = auto()  # only its message counts


class Task(NamedTuple):
    """A task asks for one commit's step.

    `only` replaces the scope with a set of paths. `change_set` is the commit that names its change
    set, and may be "" if that is this commit.
    """

    comparison: Comparison
    role: Role = Role.AS_RECOGNISED
    only: frozenset[str] | None = None
    change_set: str = ""


@pickled_as_arguments
@dataclass(slots=True)
class Remarks:
    """Remarks are what a message says beyond its subject."""

    title: str = ""  # if it is not the subject
    recognition: Recognition | None = None  # if it is a fix, or merges a pull request that is one
    causes: list[str] = field(default_factory=list)
    picked_from: str | None = None
    reapplies: str | None = None  # the hash of the revert that it undoes, or "" if not given
    trailers: list[CountTrailer] = field(default_factory=list)
    pull_requests: list[titles.LandedRequest] = field(default_factory=list)
    reviewers: int = 0


class Step(NamedTuple):
    """A step is all that the replay needs of one commit.

    `origin` is a checksum of its author, their date and its subject, which a cherry-pick keeps.
    """

    subject: str
    time: int
    name: int
    email: int
    origin: int
    remarks: Remarks
    files: list[FileStep]
    merged: list[MergedFile]
    missing: list[str]  # the paths whose new blob a partial clone lacks


@dataclass(frozen=True)
class Batch:
    """A batch holds the tasks that a worker reads in one go, in groups that are judged together.

    `git` may skip the diffs of files out of scope; `thorough_git` skips none.
    """

    git: Git
    thorough_git: Git
    rules: Rules
    groups: Sequence[Sequence[Task]]


class _Reading(NamedTuple):
    """This is what git says of one task."""

    task: Task
    commit: Commit
    diffs: list[FileDiff]
    merged: list[MergedFile]


def read_steps(batch: Batch) -> list[Step]:
    """Return a step for each of the batch's tasks, in their order."""
    is_test = _remembering(batch.rules.is_test)
    batch = replace(batch, rules=replace(batch.rules, is_test=is_test))
    steps: dict[int, list[Step]] = {}
    waiting = []  # for their changelogs, which one git then reads for all
    for number, readings in _read_groups(batch):
        members = list(map(_member, readings))
        if needs_changelogs(members, batch.rules):
            waiting.append((number, readings, members))
        else:
            steps[number] = _steps(readings, members, batch.rules)
    read_changelogs(batch.git, [each for _, _, members in waiting for each in reversed(members)])
    for number, readings, members in waiting:
        steps[number] = _steps(readings, members, batch.rules)
    ordered = [step for number in sorted(steps) for step in steps[number]]
    _settle_doubtful_repairs(batch, ordered)
    return ordered


def read_members(batch: Batch) -> list[list[Member]]:
    """Return each group's commits as recognition sees them, for fitting its weights."""
    groups = [[*map(_member, readings)] for _, readings in _read_groups(batch)]
    read_changelogs(batch.git, [member for members in groups for member in members])
    return groups[::-1]


def _read_groups(batch: Batch) -> Iterator[tuple[int, list[_Reading]]]:
    """Yield each group's number and readings, the last group first.

    git is quicker that way, since it stores an old blob as a change to a newer one.
    """
    rules, tasks = batch.rules, [task for group in batch.groups for task in group][::-1]
    commits = read_commits(batch.git, [task.comparison.commit for task in tasks])
    in_scope = _remembering(rules.follows)

    def scope_of(task: Task) -> Follows:
        return in_scope if task.only is None else task.only.__contains__

    merges = [task for task in tasks if _is_merge(task)]
    comparisons = [task.comparison for task in merges]
    merged = iter(
        read_merges(
            batch.thorough_git, comparisons, [*map(scope_of, merges)], literal=rules.literal
        )
    )
    diffed = [task for task in tasks if _is_diffed(task)]
    comparisons = [Comparison(t.comparison.commit, t.comparison.parents[:1]) for t in diffed]
    all_diffs = read_diffs_despite_gaps(batch.git, comparisons, [*map(scope_of, diffed)])
    for number in reversed(range(len(batch.groups))):
        readings = [
            _Reading(
                task,
                commits[task.comparison.commit],
                next(all_diffs) if _is_diffed(task) else [],
                next(merged) if _is_merge(task) else [],
            )
            for task in reversed(batch.groups[number])
        ]
        yield number, readings[::-1]
    next(all_diffs, None)  # lets git finish


@lru_cache(maxsize=2)
def _remembering(test: Follows) -> Follows:
    """Return a test of paths with a memory, which a worker keeps from batch to batch."""
    return cache(test)


def _is_merge(task: Task) -> bool:
    return len(task.comparison.parents) > 1 and task.role is not Role.SKIPPED


def _is_diffed(task: Task) -> bool:
    return task.role is Role.FLATTENED or (task.role is not Role.SKIPPED and not _is_merge(task))


def _member(reading: _Reading) -> Member:
    task, is_merge = reading.task, _is_merge(reading.task)
    # A root, such as a shallow clone's oldest commit, seems to write every file.
    is_eligible = task.role not in (Role.AS_NO_FIX, Role.SKIPPED) and bool(task.comparison.parents)
    diffs = () if is_merge else reading.diffs
    name, changes_source = task.comparison.commit, any(map(attrgetter("hunks"), diffs))
    return Member(name, reading.commit.message, diffs, is_merge, is_eligible, changes_source)


def _steps(readings: Sequence[_Reading], members: Sequence[Member], rules: Rules) -> list[Step]:
    found = recognise_fixes(members, rules)
    is_one_fix = len(members) > 1 and len(members) - 1 in found
    return [
        _step(reading, found.get(position), is_one_fix and members[position].is_eligible, rules)
        for position, reading in enumerate(readings)
    ]


def _step(
    reading: _Reading, recognition: Recognition | None, is_part_of_fix: bool, rules: Rules
) -> Step:
    task, commit, diffs, merged = reading
    name, subject = task.comparison.commit, commit.subject
    remarks = _remarks(commit.message, subject)
    remarks.recognition = recognition
    if is_fix := bool(recognition or is_part_of_fix):
        remarks.causes = causes.stated_causes(commit.message)
        remarks.picked_from = causes.picked_from(commit.message)
    is_fix = is_fix and not _is_merge(task)
    is_ignored = rules.ignores(name) or rules.ignores(task.change_set)
    files = file_steps(
        diffs, rules.judge_of, literal=rules.literal, is_fix=is_fix, is_ignored=is_ignored
    )
    if is_ignored:
        merged = [file.as_reformatted() for file in merged]
    origin = zlib.crc32(bare_title(subject) if is_fix else subject.encode()) << 31 ^ zlib.crc32(
        commit.authored
    )
    missing = [diff.new_path for diff in diffs if diff.is_missing and diff.new_path]
    return Step(
        subject, commit.time, commit.name, commit.email, origin, remarks, files, merged, missing
    )


def _remarks(message: str, subject: str) -> Remarks:
    title = titles.title_of(message)
    return Remarks(
        title="" if title == subject else title[:MAX_SUBJECT].replace("\n", " "),
        reapplies=(causes.reverted(message) or "") if causes.is_reapplication(message) else None,
        trailers=count_trailers(message),
        pull_requests=titles.pull_requests(message),
        reviewers=titles.reviewers(message),
    )


def _settle_doubtful_repairs(batch: Batch, steps: Sequence[Step]) -> None:
    """Compare whole blobs for the fixes whose hunks may be only prose, or only layout."""
    doubtful = [files for step in steps if (files := _doubtful_files(step))]
    blobs = {
        blob
        for files in doubtful
        for file, _ in files
        for blob in (file.old_blob, file.new_blob)
        if blob
    }
    if blobs and batch.git.is_partial:
        blobs -= find_missing(batch.git, list(blobs))
    texts = read_texts(batch.git, sorted(blobs))
    for files in doubtful:
        for file, repair in files:
            old, new = texts.get(file.old_blob, b""), texts.get(file.new_blob, b"")
            judge, line = (
                batch.rules.judge_of(file.new_path or file.old_path or ""),
                repair.code_line,
            )
            is_plain = old and line is not None and judge.is_plainly_product(old, line)
            if is_plain or judge.changes_code(old, new):
                break
            repair.sites, repair.moves = [], []


def _doubtful_files(step: Step) -> list[tuple[FileStep, Repair]]:
    """Return a fix's repaired files with their repairs, or none if one surely changes code."""
    files = [(file, file.repair) for file in step.files if file.repair]
    if any(repair.is_certain for _, repair in files):
        return []
    return [(file, repair) for file, repair in files if repair.sites or repair.moves]
