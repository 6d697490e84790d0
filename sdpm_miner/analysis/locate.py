"""This module answers `locate`: the functions that probably make some tests fail."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.mining.gaps import working_snapshot
from sdpm_miner.analysis.mining.since import find_baseline, read_since
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.ci_sources import report_sources
from sdpm_miner.analysis.survey import read_sources
from sdpm_miner.analysis.suspects.changes import Baseline, edits_baseline
from sdpm_miner.analysis.suspects.records import Suspicion
from sdpm_miner.errors import InputError


class Accused(NamedTuple):
    """This is a place, with its chance of any of the faults and its suspicions, the worst first."""

    place: int
    chance: float
    suspicions: Sequence[Suspicion]


@dataclass(frozen=True)
class Inquiry:
    """An inquiry holds a rating with failing tests, and each suspected place once."""

    rating: Rating
    accused: Sequence[Accused]  # the likeliest first
    sources: Mapping[str, list[str]]  # the text of their files
    revision: str
    since: str | None  # the commit at which the user says that the tests passed
    has_uncommitted_edits: bool


def locate(workspace: Workspace, since: str | None, *, with_edits: bool) -> Inquiry:
    """Answer `locate`. The tests passed at the revision or date `since`, if one is given."""
    if not report_sources(workspace, "test_results"):
        raise InputError(
            "There are no test results to explain. Give their JUnit XML with --test-results; "
            "`pytest --junitxml=junit.xml` writes one."
        )
    base = None if since is None else read_since(workspace, since)
    snapshot = working_snapshot(workspace, with_edits=with_edits)
    passed_at = find_baseline(workspace, snapshot, base, since) if base and since else None
    baseline = Baseline(passed_at, True) if passed_at else edits_baseline(workspace, snapshot)
    rating = rate(workspace, snapshot, baseline=baseline)
    accused = _accused(rating)
    paths = {path_of(snapshot, each) for each in accused}
    sources, has_edits = (
        read_sources(workspace, snapshot, paths),
        snapshot.commit != workspace.commit,
    )
    return Inquiry(rating, accused, sources, workspace.commit, passed_at, has_edits)


def path_of(snapshot: Snapshot, accused: Accused) -> str:
    return snapshot.paths[int(snapshot.line_file[accused.suspicions[0].line])]


def _accused(rating: Rating) -> list[Accused]:
    by_place: dict[int, list[Suspicion]] = {}
    for defect in rating.failures:
        for suspect in defect.suspects:
            by_place.setdefault(suspect.place, []).append(Suspicion(defect, suspect))
    accused = [
        Accused(
            place,
            1 - math.prod(1 - each.suspect.chance for each in found),
            sorted(found, key=lambda each: -each.suspect.chance),
        )
        for place, found in by_place.items()
    ]
    return sorted(accused, key=lambda each: -each.chance)
