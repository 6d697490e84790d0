"""This module weighs a candidate's signs, to give the chance that it is a bug fix.

The log of the odds is the weighted sum of the signs. `benchmarks/fit_fixes.py` fits the weights on
labelled commits.
"""

import json
import math
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from sdpm_miner.history.fixes.code_signs import signs_in_code
from sdpm_miner.history.fixes.signs import Candidate, Sign, signs_of

SURE = 0.78  # from this chance on, reports cite and count a fix
POSSIBLE = 0.35  # from this one on, a commit is kept although its message tells of no fix
HOPELESS = -2.5  # log odds that the text of a diff all but never lifts to POSSIBLE
WEIGHTS_FILE = Path(__file__).with_name("weights.json")


def chance_of_fix(candidate: Candidate, is_test: Callable[[str], bool]) -> float:
    """Return the chance that a candidate repairs something that a user could meet.

    What a project lists as a fix, or plainly calls the fix of a failure, is sure whatever its diff.
    """
    score = _score(signs_of(candidate, is_test))
    if candidate.recognised_by or score > HOPELESS:
        score += _score(signs_in_code(candidate.diffs))
    chance = 1 / (1 + math.exp(-max(score, -50)))
    is_plain = chance < SURE and (candidate.is_listed_as_fix or candidate.names_a_failure)
    return SURE if is_plain else chance


def _score(signs: Iterable[Sign]) -> float:
    weight_of = _weights().get
    # Exact, so that the order of a set of words cannot change the result.
    return math.fsum([weight_of(name, 0.0) * value for name, value in signs if value])


@cache
def _weights() -> dict[str, float]:
    weights: dict[str, float] = json.loads(WEIGHTS_FILE.read_bytes())
    return weights
