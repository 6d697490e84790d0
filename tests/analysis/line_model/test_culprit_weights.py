"""Each factor of a suspect, worked by hand."""

from math import sqrt
from unittest.mock import patch

import numpy as np
import pytest

from sdpm_miner.analysis.line_model import culprit_scores
from sdpm_miner.analysis.line_model.culprit_scores import Clues, Suspects, grounds_of, likeliest
from sdpm_miner.analysis.line_model.culprits import telling_clues
from sdpm_miner.history.steps.splices import Clue
from tests.analysis.worked import YEAR, Analysis, build, close, logs

A1, A2, A3, A5, B1 = 0, 1, 2, 4, 5  # lines of the snapshot


def lines(name, *values):
    return [f"{name}_{number} = load({value})" for number, value in enumerate(values, 1)]


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    """Commit 0 writes six lines, 1 edits a1, 2 edits a1 and a2 and adds a5. 3 and 4 are fixes."""
    repo = build(
        tmp_path_factory,
        (4, "ann", "Start", {"a.py": lines("a", 0, 0, 0, 0), "b.py": lines("b", 0, 0)}),
        (3, "ann", "Tune", {"a.py": lines("a", 1, 0, 0, 0), "README.md": ["Words."]}),
        (2, "ann", "Grow", {"a.py": lines("a", 2, 2, 0, 0, 2)}),
        (1, "ann", "Fix a crash", {"b.py": lines("b", 3, 0)}),
        (0, "ann", "Fix a leak", {"b.py": lines("b", 3, 4)}),
    )
    return Analysis(repo).paper.snapshot


@pytest.fixture(scope="module")
def clues(snapshot):
    rows = [
        (0, A1, Clue.CHANGED, 1),
        (0, A3, Clue.BESIDE, 2),
        (0, A2, Clue.NEAR, 3),
        (0, A5, Clue.NEAR, 1),
        (1, A3, Clue.CHANGED, 4),
        (1, A2, Clue.NEAR, 1),
        (1, B1, Clue.MOVED, 2),
        (1, B1, Clue.BESIDE, 1),
    ]
    fix, line, kind, count = np.array(rows).T
    return Clues(fix, snapshot.line_touch[line], kind, count)


def test_suspects_touched_the_lines_last_or_earlier(snapshot, clues):
    found = Suspects(grounds_of(snapshot, clues))
    assert (list(found.fix), list(found.commit)) == ([0, 0, 0, 1, 1, 1], [0, 1, 2, 0, 2, 3])


def test_each_factor(snapshot, clues):
    expected = {
        "changed": [0, 0, 1, 1, 0, 0],
        "changed_share": [0, 0, 1, 1, 0, 0],
        "beside": [1, 0, 0, 0, 0, 1],
        "beside_share": [1, 0, 0, 0, 0, 1],
        "moved": [0, 0, 0, 0, 0, 1],
        "moved_share": [0, 0, 0, 0, 0, 1],
        "near": [0, 0, 1, 0, 1, 0],
        "near_share": [0, 0, 1, 0, 1, 0],
        "earlier": [1, 1, 0, 1, 0, 0],
        "earlier_share": [1 / 2, 1 / 2, 0, 1, 0, 0],
        "latest": [0, 0, 1, 0, 0, 1],
        "latest_changed": [0, 0, 1, 1, 0, 0],
        "latest_direct": [0, 0, 1, 0, 0, 1],
        "age": logs(1 + years * YEAR for years in (3, 2, 1, 4, 2, 1)),
        "wrote_anew": [1, 0, 1 / 5, 1, 0, 0],
        "added": logs(1 + count for count in (6, 1, 3, 6, 3, 1)),
        "files": logs(1 + count for count in (2, 1, 1, 2, 1, 1)),
        "undone": [0, 0, sqrt(1 / 3), sqrt(4 / 6), 0, 0],
        "only_around": [0, 0, 0, 0, 1, 0],
    }
    factors = {
        name: list(map(float, each))
        for name, each in Suspects(grounds_of(snapshot, clues)).factors()
    }
    assert factors == {name: close(values) for name, values in expected.items()}


def test_a_commit_is_undone_at_most_wholly(snapshot, clues):
    clue = Clues(*np.array([[1], [snapshot.line_touch[B1]], [Clue.CHANGED], [4]]))
    assert list(dict(Suspects(grounds_of(snapshot, clue)).factors())["undone"]) == [0, 1]


@pytest.mark.parametrize(
    ("weights", "causes"),
    [({}, [2, 3]), ({"age": 1}, [0, 0]), ({"changed": 2, "age": -0.5}, [2, 0])],
)
def test_the_highest_score_takes_the_blame_and_of_equals_the_latest(
    snapshot, clues, weights, causes
):
    weights = dict.fromkeys(dict(Suspects(grounds_of(snapshot, clues)).factors()), 0) | weights
    with patch.object(culprit_scores, "fitted", lambda: {"suspects": weights}):
        assert [list(each) for each in likeliest(grounds_of(snapshot, clues))] == [[0, 1], causes]


def test_three_earlier_touches_are_suspects(tmp_path_factory):
    tunings = [(6 - n, "ann", "Tune", {"a.py": lines("a", n)}) for n in range(6)]
    repo = build(tmp_path_factory, *tunings, (0, "ann", "Fix a crash", {"a.py": lines("a", 9)}))
    snapshot = Analysis(repo).paper.snapshot
    assert list(Suspects(grounds_of(snapshot, telling_clues(snapshot))).commit) == [2, 3, 4, 5]
