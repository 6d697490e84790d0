"""Each factor of a change set's risk, worked by hand."""

from math import exp, log

import pytest

from tests.analysis.worked import Analysis, build, close, logs


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    a, b = ["alpha = 1", "beta = 1", "gamma = 1"], ["print(one)", "import_all(two)"]
    fixed_a, fixed_b = ["alpha = 2", *a[1:]], ["print(one, 1)", b[1]]
    grown = {"a.py": ["alpha = 3", a[1]], "c.py": [*fixed_b, "z = 0"], "d.py": ["[9]"]}
    repo = build(
        tmp_path_factory,
        (4, "ann", "Start", {"a.py": a, "b.py": b}),
        (3, "ann", "Fix a crash", {"a.py": fixed_a, "b.py": fixed_b}),
        (2, "ann", "Describe it", {"README.md": ["Words."]}),
        (1, "ann", "Shorten", {"a.py": fixed_a[:2]}),
        (0.5, "ann", "Rename", {"b.py": None, "c.py": fixed_b}),
        (0, "ann", "Grow", grown),
    )
    return Analysis(repo)


@pytest.mark.parametrize(
    ("name", "counts"),
    [("added", [5, 2, 0, 0, 0, 3]), ("removed", [0, 2, 0, 1, 0, 1]), ("files", [2, 2, 0, 1, 0, 3])],
)
def test_counts_are_of_files_in_scope(analysis, name, counts):
    assert analysis.change_factors[name] == close(logs(1 + count for count in counts))


def test_kinds(analysis):
    assert analysis.change_factors["only_removes"] == [0, 0, 1, 1, 1, 0]
    assert analysis.change_factors["is_fix"] == [0, 1, 0, 0, 0, 0]


def test_a_files_earlier_changes_fade_by_the_year(analysis):
    # The first two change sets are half in each file. The last has 2 lines in a, 1 in c and 1 in d.
    c = exp(-4) / 2 + exp(-3) / 2
    a = c + exp(-1)
    last = (2 * log(1 + a) + log(1 + c)) / 4
    expected = [0, log(1 + exp(-1) / 2), 0, log(1 + exp(-3) / 2 + exp(-2) / 2), 0, last]
    assert analysis.change_factors["file_changes"] == pytest.approx(expected, abs=1e-6)


def test_a_files_earlier_fixes_fade_by_the_year(analysis):
    expected = [0, 0, 0, log(1 + exp(-2) / 2), 0, 3 / 4 * log(1 + exp(-3) / 2)]
    assert analysis.change_factors["file_fixes"] == pytest.approx(expected, abs=1e-6)


def test_risk_multiplies_the_factors_and_is_0_where_no_line_changed(analysis):
    risks = analysis.change_risks({"added": 2, "is_fix": log(5)})
    assert risks == close([6**2, 3**2 * 5, 0, 1, 0, 4**2])
