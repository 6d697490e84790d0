"""This module tells whether a clone is partial, and how its user gets what it lacks."""

import os
import re
import shlex
from pathlib import Path
from typing import NamedTuple

from sdpm_miner.history.git.processes import Git, GitFailed

HUGE_BLOB_BYTES = 100_000
_SIZE_FILTER = re.compile(r"blob:limit=(\d+)([kmg]?)")
_PARTIAL = "a partial clone (--filter, which a sparse checkout implies)"


class PartialClone(NamedTuple):
    """This holds what to say when an object is missing, and whether only huge blobs can be."""

    advice: str
    lacks_only_huge_blobs: bool


def read_partial_clone(clone: Git, objects: Path) -> PartialClone | None:
    """Return what is known of a partial clone, or None for a whole one.

    One that borrows its objects, as with --reference, may have no partial pack of its own.
    """
    alternates = objects / "info" / "alternates"
    lenders = alternates.read_bytes().splitlines() if alternates.is_file() else []
    is_own = _has_partial_pack(objects)
    if not is_own and not lenders:
        return None
    if filters := _filters(clone):
        remote = shlex.quote(next(iter(filters)))
        return PartialClone(
            f"This is {_PARTIAL} and an object is missing. Clone again without a filter or, with "
            f"git 2.36 or later, run `git config --unset remote.{remote}.partialclonefilter` and "
            f"`git fetch --refetch --no-filter {remote}`.",
            all(map(_is_for_huge_blobs, filters.values())),
        )
    if is_own or any(_has_partial_pack(objects / os.fsdecode(each)) for each in lenders):
        return PartialClone(
            f"This clone's objects come from {_PARTIAL} and one is missing. Clone again from a "
            "whole repository, without a filter.",
            False,
        )
    return None


def _has_partial_pack(objects: Path) -> bool:
    return any(objects.glob("pack/*.promisor"))


def _filters(clone: Git) -> dict[str, str]:
    """Return the filter of each remote that has one."""
    try:
        listed = clone.run("config", "--get-regexp", r"^remote\..*\.partialclonefilter$")
    except GitFailed:  # there is none
        return {}
    return dict(re.findall(r"(?m)^remote\.(.*)\.partialclonefilter (.*)", os.fsdecode(listed)))


def _is_for_huge_blobs(filter_: str) -> bool:
    """Tell whether a filter is blob:limit=N, for a large N."""
    limit = _SIZE_FILTER.fullmatch(filter_.lower())
    return bool(limit and int(limit[1]) * 1024 ** " kmg".index(limit[2] or " ") >= HUGE_BLOB_BYTES)
