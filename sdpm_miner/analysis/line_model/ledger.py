"""This module keeps the ledger of a rating: the defects that each change set wrote and fixed."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.adjustments import RECORDS
from sdpm_miner.analysis.line_model.rating import OUTSIDE_INTERVAL, Rating
from sdpm_miner.analysis.mining.periods import Period
from sdpm_miner.analysis.mining.reverted_fixes import reverted_fixes
from sdpm_miner.analysis.pairs import Floats, Integers, distinct_pairs, group_by_pair
from sdpm_miner.history.store.touches import NO_FIX
from sdpm_miner.models.balance import Balance, latent_defects
from sdpm_miner.models.sdpm.reliability import ratio

Mask = NDArray[np.bool_]
FEWEST_FIXES, FEWEST_YEARS = 5, 0.5


class Ledger:
    """A ledger gives the balance of any change sets, in any files.

    It counts only sure fixes, and as fixed only what was not reverted.

    Files have the history's numbers. A fix, and the defect that it mended, count for the file that
    it changed most. What is latent is shared among a change set's files by the lines written.
    """

    def __init__(self, rating: Rating) -> None:
        self._rating, self._snapshot = rating.before_reports, rating.snapshot
        snapshot, causes = rating.snapshot, rating.traces.sure
        self._fix, self._cause = distinct_pairs(
            causes.fix, snapshot.chronicle.of_commit[causes.cause]
        )
        if rating.level:
            self._latent = self._by_history()
        else:  # the paper's figure is of all that got past the checks, found since or not
            estimates = self._rating.estimates
            self._latent = estimates.size * (1 - estimates.reliability)
            self._fix, self._cause = self._fix[:0], self._cause[:0]
        self._failures = [defect.line_chances for defect in rating.failures]
        #: For each sure fix, whether it still stands.
        self.stands = ~reverted_fixes(snapshot)
        has_fixes = len(self._fix) >= FEWEST_FIXES and bool(snapshot.ages[0] >= FEWEST_YEARS)
        #: Whether the rate of defects is known well enough to state what was written.
        self.can_tell = rating.basis != "defaults" or has_fixes

    def _by_history(self) -> Floats:
        rating, snapshot, count = self._rating, self._snapshot, len(self._snapshot.times)
        writers = snapshot.touch_change_set[snapshot.line_touch[snapshot.is_code]]
        latent = latent_defects(
            snapshot.code_sizes * 1.0 * ~snapshot.chronicle.is_repeat,
            np.bincount(writers, minlength=count).astype(float),
            snapshot.ages,
            rating.traces.blamed,
            np.bincount(snapshot.fixes.change_sets, minlength=count).astype(float),
            rating.traces.lag,
        )
        if rating.evidence:
            recorded, plain = (
                np.bincount(snapshot.matrix_change_sets, each.entry_hazard, count)
                for each in (rating, rating.without(*RECORDS))
            )
            latent *= ratio(recorded, plain, 1)
        return latent

    def of_period(self, period: Period, files: Mask | None = None) -> Balance:
        return self.of_change_sets(period.is_new, period.is_new_fix, files)

    def of_change_sets(
        self, chosen: Mask, fixes: Mask | None = None, files: Mask | None = None
    ) -> Balance:
        """Return the balance of some change sets and `fixes`, by default theirs."""
        fixes = chosen[self._snapshot.fixes.change_sets] if fixes is None else fixes
        fixes, known = fixes & self.stands, chosen[self._cause]
        if files is None:
            latent = self._latent[chosen]
        else:
            edits, is_here = self._snapshot.edits, np.append(files, False)[self.fix_files]
            latent = self._edit_latent[chosen[edits["change_set"]] & files[edits["file"]]]
            fixes, known = fixes & is_here, known & is_here[self._fix]
        certain, perhaps = self._failing(chosen, files)
        return Balance(int(fixes.sum()), int(known.sum()) + certain, float(latent.sum()) + perhaps)

    def _failing(self, chosen: Mask, files: Mask | None) -> tuple[int, float]:
        """Return how many defects of failing tests these surely wrote, and how many more likely."""
        snapshot, certain, perhaps = self._snapshot, 0, 0.0
        for by_line in self._failures:
            lines = np.array(list(by_line), np.intp)
            is_theirs = chosen[snapshot.touch_change_set[snapshot.line_touch[lines]]]
            if files is not None:
                is_theirs &= files[snapshot.file_numbers[snapshot.line_file[lines]]]
            chance = float(np.dot(list(by_line.values()), is_theirs))
            if chance > 1 - OUTSIDE_INTERVAL:
                certain += 1
            else:
                perhaps += chance
        return certain, perhaps

    def lines(self, chosen: Mask, files: Mask | None = None) -> int:
        """Return the lines that some change sets wrote."""
        edits = self._snapshot.edits
        counted = (chosen & ~self._snapshot.chronicle.is_repeat)[edits["change_set"]]
        return int(
            edits["added"][counted if files is None else counted & files[edits["file"]]].sum()
        )

    def files_where(self, holds: Callable[[str], bool]) -> Mask:
        return np.array([holds(path) for path in self.paths], bool)

    @cached_property
    def paths(self) -> list[str]:
        """Return each file's path today, or the last that it had."""
        snapshot, edits = self._snapshot, self._snapshot.history.edits
        numbers = np.where(edits["new_path"] >= 0, edits["new_path"], edits["old_path"])
        last = np.zeros(len(snapshot.history.files) + 1, np.intp)  # the last is for NO_FILE
        last[edits["file"]] = numbers
        paths = [snapshot.history.paths[number] for number in last[:-1].tolist()]
        for number, path in zip(snapshot.file_numbers.tolist(), snapshot.paths, strict=True):
            paths[number] = path
        return paths

    @cached_property
    def fix_files(self) -> Integers:
        """Return the file that each fix changed most, or -1 if it changed none in scope."""
        snapshot, edits = self._snapshot, self._snapshot.history.edits
        fixes = snapshot.fixes.of_commit[edits["fix"]]
        rows = (fixes != NO_FIX) & snapshot.chronicle.edit_in_scope
        pairs = group_by_pair(fixes[rows], edits["file"][rows])
        sizes = np.bincount(pairs.of_row, (edits["added"] + edits["removed"])[rows])
        order, files = np.argsort(sizes, kind="stable"), np.full(len(snapshot.fixes), -1)
        files[pairs.first[order]] = pairs.second[order]
        return files

    @cached_property
    def _edit_latent(self) -> Floats:
        edits, sizes = self._snapshot.edits, np.maximum(self._snapshot.sizes, 1)
        shares: Floats = edits["added"] * (self._latent / sizes)[edits["change_set"]]
        return shares
