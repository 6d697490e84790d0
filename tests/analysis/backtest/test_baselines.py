"""Each rule, worked by hand. Lines run: f (2), a blank, g (4, with a comment); then b.py (2)."""

from math import exp

import pytest

from tests.analysis.worked import Analysis, build, close


def a_py(f, g):
    return ["def f():", f"    return {f}", "", "def g():", "    # Why.", f"    x = {g}", "    h(x)"]


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    b = ["limit = 1", "print(limit)"]
    repo = build(
        tmp_path_factory,
        (4, "ann", "Start", {"a.py": a_py(1, 1), "old.py": [*b, "assert ready"]}),
        (2, "ann", "Fix a crash", {"a.py": a_py(2, 1)}),
        (1, "ann", "Fix a leak", {"old.py": b}),
        (0.5, "ann", "Rename", {"old.py": None, "b.py": b}),
        (0.25, "ann", "Tune", {"a.py": a_py(2, 2)}),
        (0, "ann", "Fix a hang", {"a.py": a_py(2, 3)}),
    )
    return Analysis(repo)


@pytest.fixture(scope="module")
def calibrated(analysis):
    return analysis.calibrated({"shape.tokens": 1}, default_yearly_fixes=0.1)


A_FIXES = 1 / (1 + exp(6)) + 1 / 2  # half way through the history, and at its end
B_FIXES = 1 / (1 + exp(3))


@pytest.mark.parametrize(
    ("rule", "lines", "functions"),
    [
        ("bugspots", [A_FIXES] * 7 + [B_FIXES] * 2, [2 * A_FIXES, 3 * A_FIXES]),
        # A rename is no revision, and size is lines of code.
        ("revisions x size", [4 * 5] * 7 + [2 * 2] * 2, [2 * 20, 3 * 20]),
        ("longest function first", [2, 2, 0, 3, 3, 3, 3, 0, 0], [2, 3]),
        ("smallest first", [-5] * 7 + [-2] * 2, [-2, -3]),
        ("random", [0] * 9, [0, 0]),
    ],
)
def test_a_rules_scores(analysis, calibrated, rule, lines, functions):
    scores = analysis.rankings(calibrated)[rule]
    assert (list(scores.lines), list(scores.functions)) == (close(lines), close(functions))


def test_a_model_scores_a_function_by_its_lines_of_code(analysis, calibrated):
    for name, rating in {"calibrated": calibrated, "paper": analysis.paper}.items():
        scores, line = analysis.rankings(calibrated)[name], list(rating.expected)
        assert list(scores.lines) == line
        assert list(scores.functions) == close([line[0] + line[1], line[3] + line[5] + line[6]])
