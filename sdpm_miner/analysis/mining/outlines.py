"""This module outlines diffs, and caches the outlines of past commits from one review to the next.

Their risks cannot be cached: a later commit may change which files count and which were fixes.
"""

import io
import json
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.cache import Cache
from sdpm_miner.history.git.diffs import FileDiff, HunkSpan
from sdpm_miner.history.store.packing import Arrays, pack_texts, unpack_texts
from sdpm_miner.source.lexing.line_roles import fragment_shapes

COMMITS_KEPT = 400  # room for the reviews of a few branches


class Outline(NamedTuple):
    """An outline is a file's diff without its text. `shapes` are those of all added lines."""

    old_path: str | None
    new_path: str | None
    old_blob: str
    new_blob: str
    spans: list[HunkSpan]
    shapes: bytes


def outline_of(diff: FileDiff) -> Outline:
    path = diff.new_path or ""
    shapes = b"".join(fragment_shapes(hunk.added, path) for hunk in diff.hunks if hunk.added)
    spans = [hunk.span for hunk in diff.hunks]
    return Outline(diff.old_path, diff.new_path, diff.old_blob, diff.new_blob, spans, shapes)


class OutlineCache:
    """This holds the `known` outlines of one repository under one set of rules, by commit."""

    def __init__(self, cache: Cache, rules_key: str, root_commit: str) -> None:
        self._cache, self._name = cache, f"outlines-{rules_key}-{root_commit}"
        self.known: Mapping[str, list[Outline]] = cache.load(self._name, _unpack) or {}

    def save(self, used: Mapping[str, list[Outline]]) -> None:
        """Store the outlines that a review used, in front of the others, if any of them is new."""
        if used.keys() - self.known.keys():
            kept = dict(islice({**used, **self.known}.items(), COMMITS_KEPT))
            self._cache.save(self._name, lambda: _pack(kept))


def _pack(outlines: Mapping[str, list[Outline]]) -> Arrays:
    rows = {
        commit: [(*each[:-1], len(each.shapes)) for each in own] for commit, own in outlines.items()
    }
    shapes = b"".join(each.shapes for own in outlines.values() for each in own)
    return {"rows": pack_texts([json.dumps(rows)]), "shapes": np.frombuffer(shapes, np.uint8)}


def _unpack(arrays: Arrays) -> dict[str, list[Outline]]:
    [text], read = unpack_texts(arrays["rows"]), io.BytesIO(arrays["shapes"].data).read
    return {
        commit: [
            Outline._make((*names, [*map(HunkSpan._make, spans)], read(size)))
            for *names, spans, size in rows
        ]
        for commit, rows in json.loads(text).items()
    }
