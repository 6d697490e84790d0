"""This module holds the simple rules that a backtest puts beside the model."""

from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.pairs import Floats

BUGSPOTS_STEEPNESS = 12  # from Lewis and Ou's score, used at Google


class Scores(NamedTuple):
    """Scores rank the lines and the functions. The highest is read first."""

    lines: Floats
    functions: Floats


def rankings(calibrated: Rating, paper: Rating) -> dict[str, Scores]:
    """Return the scores that the two models and each rule give, by name."""
    snapshot = paper.snapshot
    count, file_of = len(snapshot.functions), snapshot.line_file

    def summed(lines: Floats) -> Scores:
        """Return these scores of lines, and for each function their sum over its code."""
        totals = np.bincount(snapshot.line_function + 1, lines * snapshot.is_code, count + 1)
        return Scores(lines, totals[1:].astype(float))

    def by_file(weights: Floats) -> Floats:
        """Return, for each line, the summed weights of the change sets that edited its file."""
        edits = snapshot.edits
        counted = weights[edits["change_set"]] * (edits["added"] + edits["removed"] > 0)
        return np.bincount(edits["file"], counted)[snapshot.file_numbers][file_of].astype(float)

    nothing = np.zeros(len(snapshot))
    function_sizes = summed(nothing + 1).functions
    file_sizes = np.bincount(file_of, snapshot.is_code)[file_of].astype(float)
    progress = 1 - snapshot.ages / max(float(snapshot.ages[0]), 1e-9)
    # A fix counts by how late in the history it came: a half at the end, next to nothing early on.
    bugspots = snapshot.is_fix / (1 + np.exp(BUGSPOTS_STEEPNESS - BUGSPOTS_STEEPNESS * progress))
    return {
        "calibrated": summed(calibrated.expected),
        "paper": summed(paper.expected),
        "bugspots": summed(by_file(bugspots)),
        "revisions x size": summed(by_file(np.ones(len(progress))) * file_sizes),
        "longest function first": Scores(
            np.append(function_sizes, 0)[snapshot.line_function], function_sizes
        ),
        "smallest first": Scores(-file_sizes, -function_sizes),
        "random": Scores(nothing, np.zeros(count)),
    }
