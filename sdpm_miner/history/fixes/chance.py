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
from sdpm_miner.history.fixes.signs import Candidate, Sign, signs_in_files, wording_of

SURE = 0.78  # from this chance on, reports cite and count a fix
POSSIBLE = 0.35  # from this one on, a commit is kept although its message tells of no fix
# To save time, reading stops at log odds that the remaining signs all but never overturn.
HOPELESS_BY_WORDING, HOPELESS_BY_FILES, SETTLED = -0.5, -1.2, 3.0
WORD_VALUES = {"title": 1.0, "verb": 1.0, "body": 0.5}
WEIGHTS_FILE = Path(__file__).with_name("weights.json")


def chance_of_fix(candidate: Candidate, is_test: Callable[[str], bool]) -> float:
    """Return the chance that a candidate repairs something that a user could meet.

    What a project lists as a fix, or plainly calls the fix of a failure, is sure whatever its diff.
    """
    if candidate.gives_no_hint:
        return 0.0
    chance = 1 / (1 + math.exp(-max(_log_odds(candidate, is_test), -50)))
    is_plain = chance < SURE and (candidate.is_listed_as_fix or candidate.names_a_failure)
    return SURE if is_plain else chance


def _log_odds(candidate: Candidate, is_test: Callable[[str], bool]) -> float:
    said, (signs, words) = candidate.recognised_by, wording_of(candidate)
    score = _score(signs)
    for place, present in words:
        weights = _weights()[place]
        score += WORD_VALUES[place] * math.fsum([weights[w] for w in present if w in weights])
    if not said and score < HOPELESS_BY_WORDING:
        return -math.inf
    score += _score(signs_in_files(candidate, is_test))
    if not said and score < HOPELESS_BY_FILES:
        return -math.inf
    return score if score >= SETTLED else score + _score(signs_in_code(candidate.diffs))


def _score(signs: Iterable[Sign]) -> float:
    """Return an exact sum, so that the order of a set cannot change the result."""
    weight_of = _weights()["signs"].get
    return math.fsum([weight_of(name, 0.0) * value for name, value in signs if value])


@cache
def _weights() -> dict[str, dict[str, float]]:
    """Return the weights of the "signs", and of the words in each place."""
    weights: dict[str, dict[str, float]] = json.loads(WEIGHTS_FILE.read_bytes())
    return weights
