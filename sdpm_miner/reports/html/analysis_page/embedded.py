"""Data packed for the page's scripts: above all each file's lines, risks and histories."""

import base64
import json
import zlib
from typing import Any

import numpy as np
from markupsafe import Markup

from sdpm_miner.analysis.line_model.places import expected_by
from sdpm_miner.analysis.mining.snapshot import Integers, Snapshot
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.history.touches import NO_FIX
from sdpm_miner.reports.text import visible

LONGEST_TEXT = 1_000
MOST_LINES = 50_000  # of one file: a browser takes seconds to show more
LARGEST_SHARE = 0.25  # of the budget, so that one file cannot crowd out the rest
ELEMENT_BYTES = 60


def pack(value: object) -> Markup:
    """Base64 holds no character that means anything to HTML."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return Markup(base64.b64encode(zlib.compress(text.encode())).decode())


def riskiest_sources(survey: Survey, budget: int) -> dict[int, Markup]:
    """By the file's position in the snapshot, as many as fit in `budget` bytes."""
    snapshot, left = survey.rating.snapshot, budget
    by_fix = (snapshot.touch_fix != NO_FIX).astype(int)
    sources = {}
    for file in np.argsort(-expected_by(survey.rating, "file"), kind="stable").tolist():
        if len(survey.sources[snapshot.paths[file]]) > MOST_LINES:
            continue
        packed = pack(_source(survey, file, by_fix))
        if len(packed) > LARGEST_SHARE * budget:
            continue
        if (left := left - len(packed) - ELEMENT_BYTES) < 0:
            break
        sources[file] = packed
    return sources


def _source(survey: Survey, file: int, by_fix: Integers) -> dict[str, Any]:
    """A line names its latest touch, and each touch the one before it, or -1."""
    rating, snapshot = survey.rating, survey.rating.snapshot
    lines = slice(*snapshot.file_starts[file : file + 2])
    touches = _touches_behind(snapshot, snapshot.line_touch[lines])
    previous = snapshot.touch_previous[touches]
    change_sets, positions = np.unique(snapshot.touch_change_set[touches], return_inverse=True)
    chronicle, chosen = snapshot.chronicle, change_sets.tolist()
    return {
        "text": [_shown(line) for line in survey.sources[snapshot.paths[file]]],
        "risk": [float(f"{risk:.3g}") for risk in rating.expected[lines].tolist()],
        "latest": np.searchsorted(touches, snapshot.line_touch[lines]).tolist(),
        "touches": {
            "previous": np.where(previous > 0, np.searchsorted(touches, previous), -1).tolist(),
            "changeSet": positions.tolist(),
            "byFix": by_fix[touches].tolist(),
        },
        "changeSets": {
            "commit": [chronicle.hashes[each][:7] for each in chosen],
            "date": [snapshot.date_of(each) for each in chosen],
            "subject": [_shown(chronicle.subjects[each]) for each in chosen],
            "laterFixes": rating.traces.blamed[change_sets].astype(int).tolist(),
        },
    }


def _touches_behind(snapshot: Snapshot, latest: Integers) -> Integers:
    generations = [np.unique(latest)]
    while len(earlier := snapshot.touch_previous[generations[-1]]):
        generations.append(np.unique(earlier[earlier > 0]))
    return np.unique(np.concatenate(generations))


def _shown(text: str) -> str:
    return visible(text[:LONGEST_TEXT].expandtabs(4)) + "…" * (len(text) > LONGEST_TEXT)
