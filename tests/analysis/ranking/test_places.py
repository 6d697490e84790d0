"""A place's fingerprint tells it from its namesakes."""

import numpy as np

from sdpm_miner.analysis.ranking.places import describe
from tests.analysis.worked import Analysis

TWINS = "def load():\n    read(1)\n\n\ndef load():\n    read(2)\n\n\nload()\n"


def test_a_fingerprint_is_the_same_whatever_is_listed_with_it(repo):
    repo.commit("Start", {"a.py": TWINS, "b.py": TWINS})
    rating, places = Analysis(repo).paper, np.arange(6)
    together = [each.fingerprint for each in describe(rating, "function", places)]
    alone = [describe(rating, "function", places[[n]])[0].fingerprint for n in places]
    assert alone == together and len(set(together)) == 6
