"""A pull request as one change set on top of its merge base."""

from dataclasses import dataclass, replace

import numpy as np

from sdpm_miner.analysis.line_model.change_risk import change_risks
from sdpm_miner.analysis.line_model.places import Place, describe, grouping, select
from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.line_model.reasons import Reasons, count_of
from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.gaps import warn_of_gaps
from sdpm_miner.analysis.mining.measure_cache import measure_files
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace, open_workspace
from sdpm_miner.errors import InputError
from sdpm_miner.history.lineage import NO_PATH
from sdpm_miner.history.scratch_objects import ScratchObjects
from sdpm_miner.source import shape

COMPARED_CHANGE_SETS = 1000
# A changed place is worth a reviewer's time on any one of these grounds.
PAST_FIXES = 2
RECENT_FIX_YEARS = 1.0
HIGH_COMPLEXITY = 15
LARGE_CHANGE_LINES, RISKY_PERCENTILE = 15, 70
LEAST_SHARE = 0.15  # of the expected defects of the worst changed place


@dataclass(frozen=True)
class Review:
    """`percentile` is the share, from 0 to 100, of the `compared` past change sets with less risk.

    A finding's lines and figures are those of the changed lines, and it is anchored on one of them.
    """

    rating: Rating
    base: str
    head: str
    size: int
    removed: int
    files: int
    changes_code: bool
    percentile: float
    compared: int
    needed_a_fix: float | None  # among past change sets of about this risk
    expected_defects: float
    findings: list[Place]


def review(request: Request, base: str) -> Review:
    with open_workspace(request) as workspace:
        repository, head = workspace.repository, workspace.commit
        merge_base = repository.merge_base(repository.resolve(base, "--base"), head)
        if merge_base is None:
            raise InputError(
                f"--base '{base}' shares no history with the head. Name the branch that the pull "
                "request targets, such as origin/main, in a full clone."
            )
        history, miner = workspace.mine(merge_base)
        if head == merge_base:
            scratch = ScratchObjects(repository.git, like=head)
            tree = repository.git.run("rev-parse", f"{head}^{{tree}}").decode().strip()
            head = scratch.commit(tree, head)
        miner.propose(history, head)
        snapshot = Snapshot(workspace, history, miner)
        warn_of_gaps(workspace, snapshot)
        rating = rate(workspace, snapshot)
        is_own = snapshot.touch_change_set[snapshot.line_touch] == len(snapshot.times) - 1
        changed = is_own & snapshot.is_code
        changes_code = bool(changed.any()) or _removes_code(workspace, snapshot, merge_base)

    risks = change_risks(snapshot, fitted()["change_sets"])
    past = np.flatnonzero(snapshot.changes_lines[:-1])[-COMPARED_CHANGE_SETS:]
    rank = (risks[past] < risks[-1]).sum() + ((risks[past] == risks[-1]).sum() + 1) / 2
    percentile = 100 * float(rank) / (len(past) + 1) if changes_code else 0.0
    edits = snapshot.edits
    return Review(
        rating=rating,
        base=merge_base,
        head=head,
        size=int(snapshot.sizes[-1]),
        removed=int(snapshot.by_change_set(edits["removed"])[-1]),
        files=int(snapshot.by_change_set(edits["added"] + edits["removed"] > 0)[-1]),
        changes_code=changes_code,
        percentile=percentile,
        compared=len(past),
        needed_a_fix=_share_that_needed_a_fix(rating, risks) if changes_code else None,
        expected_defects=float(rating.expected[is_own].sum()),
        findings=_findings(rating, changed, percentile),
    )


def _removes_code(workspace: Workspace, snapshot: Snapshot, base: str) -> bool:
    """Whether removed lines were code, and not only comments or docstrings."""
    edits, history = snapshot.history.edits, snapshot.history
    own = edits["commit"] == len(history.commits) - 1
    own &= snapshot.chronicle.edit_in_scope
    if not edits["removed"][own].any():
        return False
    counts = []
    for commit, side in ((base, "old_path"), (snapshot.commit, "new_path")):
        paths = [history.paths[path] for path in edits[side][own].tolist() if path != NO_PATH]
        blobs = {path: workspace.tree(commit)[path] for path in paths}
        measures = measure_files(blobs, snapshot.miner, workspace.cache, history.commits[0])
        records = np.frombuffer(b"".join(each.shapes for each in measures.values()), np.uint16)
        counts.append(np.count_nonzero(records[:: len(shape.FIELDS)]))
    return bool(counts[0] > counts[1])


def _share_that_needed_a_fix(rating: Rating, risks: np.ndarray) -> float | None:
    """Among the fifth of past change sets nearest in risk, that have had a year to show it."""
    snapshot = rating.snapshot
    settled = np.flatnonzero(snapshot.changes_lines & (snapshot.ages >= 1))[-COMPARED_CHANGE_SETS:]
    if len(settled) < 100 or not risks[-1] or not rating.traces.blamed.any():
        return None
    distance = np.abs(np.log(risks[settled] / risks[-1]))
    nearest = settled[np.argsort(distance, kind="stable")[: len(settled) // 5]]
    return float((rating.traces.blamed[nearest] > 0).mean())


def _findings(rating: Rating, changed: np.ndarray, percentile: float) -> list[Place]:
    snapshot = rating.snapshot
    place_of_line, count = grouping(snapshot, "function")
    expected = np.bincount(place_of_line, rating.expected * changed, count)
    sizes = np.bincount(place_of_line, changed, count).astype(int)
    order = np.argsort(-expected, kind="stable")
    groups = order[(sizes[order] > 0) & (expected[order] >= LEAST_SHARE * expected.max(initial=0))]
    if not len(groups):
        return []
    whole = select(place_of_line, count, groups)
    only_changed = np.where(changed, whole, -1)
    evidence = _Evidence(rating, Reasons(rating, whole, len(groups)), percentile)
    peaks = Reasons(rating, only_changed, len(groups)).peak_lines
    low, high = rating.intervals(only_changed, len(groups))
    findings = []
    for position, place in enumerate(describe(rating, "function", groups)):
        lines = int(sizes[place.group])
        if grounds := evidence.of(position, place.group, lines):
            findings.append(
                replace(
                    place,
                    lines=lines,
                    expected_defects=float(expected[place.group]),
                    low=float(low[position]),
                    high=float(high[position]),
                    reasons=grounds[0],
                    next_step=grounds[1],
                    line=int(snapshot.line_numbers[peaks[position]]),
                )
            )
    return findings


class _Evidence:
    """A place's past before this change, which is what a reviewer cannot see in the diff."""

    def __init__(self, rating: Rating, reasons: Reasons, percentile: float) -> None:
        self._snapshot, self._percentile = rating.snapshot, percentile
        change_sets = self._snapshot.matrix_change_sets
        earlier = change_sets < len(self._snapshot.times) - 1
        self._fixes = reasons.tally(earlier & self._snapshot.matrix_by_fix)
        self._changes = reasons.tally(earlier & (self._snapshot.ages <= 1)[change_sets])

    def of(self, position: int, place: int, lines: int) -> tuple[list[str], str] | None:
        snapshot = self._snapshot
        fixes, latest = self._fixes.counts[position], self._fixes.latest[position]
        is_function = place < len(snapshot.functions)
        complexity = snapshot.functions[place].complexity if is_function else 0
        # A file's top level gathers every fix that needed an import, so there its past says little.
        fix_prone = (
            is_function or place - len(snapshot.functions) not in snapshot.function_file
        ) and (fixes >= PAST_FIXES or (fixes > 0 and snapshot.ages[latest] <= RECENT_FIX_YEARS))
        large = lines >= LARGE_CHANGE_LINES and self._percentile >= RISKY_PERCENTILE
        if not (fix_prone or large or complexity >= HIGH_COMPLEXITY):
            return None
        reasons = [f"{count_of(lines, 'line')} of code changed here"]
        short = snapshot.chronicle.hashes[latest][:7]
        if fixes:
            when = f"{'latest ' * (fixes > 1)}{short} on {snapshot.date_of(latest)}"
            reasons.append(f"{count_of(fixes, 'earlier bug fix', 'earlier bug fixes')} ({when})")
        if (changes := self._changes.counts[position]) > 1:
            reasons.append(f"changed {changes} times in the year before")
        if complexity >= HIGH_COMPLEXITY // 2:
            reasons.append(f"complexity {complexity}")
        if fix_prone:
            return reasons, f"Check that the case fixed in {short} still holds, and has a test."
        if complexity >= HIGH_COMPLEXITY:
            return reasons, "Check the branches that this change adds or reaches, and their tests."
        return reasons, "Read this part closely, and check that tests cover its error paths."
