"""Where a passage lies and what it weighs, worked by hand."""

from math import exp, log
from types import SimpleNamespace

import numpy as np
import pytest

from sdpm_miner.analysis.line_model.factors.local import local_factors, local_weights
from sdpm_miner.analysis.ranking.passages import passages_in, passages_of, place_passages
from sdpm_miner.analysis.ranking.places import describe
from tests.analysis.worked import Analysis, close, four_changes, logs


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    return Analysis(four_changes(tmp_path_factory))


def test_local_factors_count_back_from_the_last_change_to_each_place(analysis):
    """Lists run a1 to a5, b1, b2. The last change to b.py is a year old."""
    snapshot = analysis.paper.snapshot
    factors = {name: list(values) for name, values in local_factors(snapshot, snapshot.is_code)}
    one, four = exp(-1 / 2), exp(-4 / 2)  # what is left after so many years
    assert factors["age"] == close(logs([4.1, 0.1, 1.1, 0.1, 0.1, 0.1, 1.1]))
    assert factors["size"] == close(logs(3 + size for size in (4, 3, 2, 3, 3, 2, 3)))
    touches = [four, 1, four + one, four + 1, four + 1, one + 1, one]
    assert factors["touches"] == close(logs(1 + each for each in touches))
    assert factors["fixes"] == close([0, 0, log(1 + one), 0, 0, log(2), 0])
    assert factors["signature"] == [1, 0, 0, 0, 0, 0, 0]


def test_a_weight_multiplies_the_factors_and_a_comment_has_none(analysis):
    snapshot = analysis.paper.snapshot
    weights = dict.fromkeys(dict(local_factors(snapshot, snapshot.is_code)), 0) | {
        "size": 2,
        "signature": log(3),
    }
    assert list(local_weights(snapshot, weights, snapshot.is_code)) == close(
        [3 * 49, 36, 25, 36, 36, 25, 36, 0]
    )


@pytest.mark.parametrize(("place", "lines"), [(0, (0, 3)), (1, (4, 4)), (2, (5, 6))])
def test_one_place_alone_gets_the_passage_that_it_has_among_all(analysis, place, lines):
    rated = analysis.calibrated({}, 0.1)
    alone, among_all = passages_in(rated, np.array([place])), passages_of(rated)
    assert (alone.first == -1).any()
    assert (alone.first[place], alone.last[place]) == lines
    assert [column[place] for column in alone] == [column[place] for column in among_all]


def test_an_inner_function_ends_the_passage_of_a_function_that_is_asked_for_alone(repo):
    inner = ["    def half(n):", "        return n / 2"]
    repo.commit("Start", {"a.py": ["def f(p):", *inner, "    q = half(p)", "    return q"]})
    passages = passages_in(Analysis(repo).calibrated({}, 0.1), np.array([0]))
    assert (passages.first[0], passages.last[0]) == (3, 4)


def test_the_weights_of_some_places_are_those_that_they_have_among_all(analysis):
    snapshot = analysis.paper.snapshot
    weights = dict.fromkeys(dict(local_factors(snapshot, snapshot.is_code)), 1)
    chosen = snapshot.is_code & (snapshot.line_file == 1)
    among_all = local_weights(snapshot, weights, snapshot.is_code)
    assert list(local_weights(snapshot, weights, chosen)) == list(among_all * chosen)


def test_times_average_compares_lines_of_code(analysis):
    rated = analysis.calibrated({"changes.touches": 1}, 0.1)
    lines = [1 - exp(-rated.level.remaining * touches / 11) for touches in (1, 1, 2, 2, 2, 2, 1)]
    average = sum(lines) / 7
    files = describe(rated, "file", np.arange(2))
    assert [file.lines for file in files] == [5, 3]
    assert [file.times_average for file in files] == close(
        [sum(lines[:5]) / 5 / average, sum(lines[5:]) / 2 / average]
    )


def placed(weights, places=None):
    """In one file. Places 0 and 1 are functions, and 2 is the rest."""
    places = np.array(places or [0] * len(weights))
    snapshot = SimpleNamespace(functions=["f", "g"], paths=["a.py"], line_place=places)
    return place_passages(snapshot, np.array(weights, float))


@pytest.mark.parametrize(
    ("weights", "first", "last", "anchor"),
    [
        ([1, 2, 1], 0, 2, 1),
        ([1] * 15, 0, 9, 0),
        ([1] * 12 + [2, 1, 1], 3, 12, 12),
        ([5] + [1] * 12 + [3, 4], 5, 14, 14),
        ([1, 0] * 12, 0, 18, 0),
        ([1, *[0] * 5, 2], 0, 6, 6),
        ([1, *[0] * 6, 2], 7, 7, 7),
        ([2, 2, *[0] * 6, 3], 0, 1, 0),
        ([0, 1e-30, 2e-30, 0], 1, 2, 2),
    ],
    ids=[
        "a short function is whole",
        "of equals the first",
        "ten lines",
        "by their sum",
        "of code",
        "across five others",
        "but not six",
        "its anchor inside",
        "at any scale",
    ],
)
def test_a_passage_is_the_heaviest_run(weights, first, last, anchor):
    assert [list(each) for each in placed(weights)] == [[n, -1, -1] for n in (first, last, anchor)]


def test_a_passage_stays_inside_its_function_and_out_of_a_nested_one():
    passages = placed([1, 1, 2, 9, 9, 1, 3, 0], [2, 0, 0, 1, 1, 0, 0, 2])
    assert [list(each) for each in passages] == [[5, 3, 0], [6, 4, 0], [6, 3, 0]]
    assert list(passages.of_line(8)) == [2, -1, -1, 1, 1, 0, 0, -1]


def test_without_code_there_is_no_passage():
    assert list(placed([0, 0]).of_line(2)) == [-1, -1]
