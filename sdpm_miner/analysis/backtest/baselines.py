"""The simple rules that a backtest puts beside the model."""

from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.snapshot import Floats


class Scores(NamedTuple):
    """A ranking of lines, and of functions."""

    lines: Floats
    functions: Floats


def rankings(calibrated: Rating, paper: Rating) -> dict[str, Scores]:
    snapshot = paper.snapshot
    count, file_of = len(snapshot.functions), snapshot.line_file

    def summed(lines: Floats) -> Scores:
        totals = np.bincount(snapshot.line_function + 1, lines * snapshot.is_code, count + 1)
        return Scores(lines, totals[1:].astype(float))

    def by_file(weights: Floats) -> Floats:
        edits = snapshot.edits
        counted = weights[edits["change_set"]] * (edits["added"] + edits["removed"] > 0)
        return np.bincount(edits["file"], counted)[snapshot.file_numbers][file_of].astype(float)

    nothing = np.zeros(len(snapshot))
    function_sizes = summed(nothing + 1).functions
    file_sizes = np.bincount(file_of, snapshot.is_code)[file_of].astype(float)
    progress = 1 - snapshot.ages / max(float(snapshot.ages[0]), 1e-9)
    return {
        "calibrated": summed(calibrated.expected),
        "paper": summed(paper.expected),
        # Lewis and Ou's score, from Google: each fix counts by how late in the history it came.
        "bugspots": summed(by_file(snapshot.is_fix / (1 + np.exp(12 - 12 * progress)))),
        "revisions x size": summed(by_file(np.ones(len(progress))) * file_sizes),
        "longest function first": Scores(
            np.append(function_sizes, 0)[snapshot.line_function], function_sizes
        ),
        "smallest first": Scores(-file_sizes, -function_sizes),
        "random": Scores(nothing, np.zeros(count)),
    }
