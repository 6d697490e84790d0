"""Each factor of shape, worked by hand."""

from math import log

import pytest

from tests.analysis.worked import Analysis, against_mean, build, close, logs, peak

A = [  # numbered as lines of code, which imports are not
    "import os",
    "",
    "def f(a, b):",  # 0
    "    if a < b and b:",  # 1
    "        return a.strip()",  # 2
    "    return g(h(a) + b)",  # 3
]
B = [
    "from m import n",
    "x = [",  # 4
    '    "s",',  # 5
    '    "tt",',  # 6
    "]",  # 7
    "y = x",  # 8
]


def factors_of(tmp_path_factory, files):
    return Analysis(build(tmp_path_factory, (0, "ann", "Start", files))).factors


@pytest.fixture(scope="module")
def factors(tmp_path_factory):
    return factors_of(tmp_path_factory, {"a.py": A, "b.py": B})


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("tokens", [8, 7, 6, 10, 3, 2, 2, 1, 3]),
        ("characters", [12, 15, 16, 18, 5, 4, 5, 1, 5]),
        ("calls", [1, 0, 1, 2, 0, 0, 0, 0, 0]),
    ],
)
def test_counts(factors, name, counts):
    assert factors[f"shape.{name}"] == close(logs(1 + count for count in counts))


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("list_item", {5, 6}),
        ("logic", {1}),
        ("arithmetic", {3}),
        ("comparison", {1}),
        ("member", {2}),
        ("string", {5, 6}),
        ("text_handling", {2}),
        ("after_blank", {0}),
        ("signature", {0}),
        ("function_end", {3}),
        ("after_return", {3}),  # and not the first line of the next file
        ("to_do", set()),
    ],
)
def test_marks(factors, name, lines):
    assert factors[f"shape.{name}"] == [line in lines for line in range(9)]


def test_twins_differ_only_in_their_words(factors):
    assert factors["shape.twins"] == close(logs([1] * 5 + [2, 2, 1, 1]))


def test_a_functions_complexity_and_the_position_in_it(factors):
    # 4 lines, 3 paths, 30 tokens after `def`, 2 parameters, 1 level of nesting.
    composite = 0.3 * 4 / 10 + 0.3 * 3 / 3 + 0.2 * 30 / 70 + 0.1 * 2 / 2 + 0.1 * 1 / 1
    assert factors["complexity.composite"] == close([*[log(1 + composite)] * 4, *[0] * 5])
    assert factors["shape.far_into_function"] == close([0, 1 / 4, 2 / 4, 3 / 4, *[0] * 5])


def test_the_share_of_a_file_that_is_in_functions(factors):
    prior = 20 * 4 / 9
    expected = [(4 + prior) / (4 + 20)] * 4 + [prior / (5 + 20)] * 5
    assert factors["shape.file_of_functions"] == close(expected)


def test_tokens_and_copies_spread_three_lines_twice(tmp_path_factory):
    lines = [f"name_{number} = 1" for number in range(21)]
    lines[10] = "p = q + 1"
    others = ["q = p - 2", "p = q", "p = r + 1", "1 + 2", "3 + 4"]  # only the first is a copy
    files = {"a.py": lines, "b.py": others[:1], "c.py": others[1:], "d.py": ["w + 1", "w - 2"]}
    factors = factors_of(tmp_path_factory, files)
    peaks = [peak(distance, 3) for distance in range(-10, 11)]
    assert factors["shape.tokens_around"][:21] == close(log(3) + log(5 / 3) * p for p in peaks)
    assert factors["shape.copies"] == close(
        [log(2) * p for p in peaks] + logs([2, 1, 1, 1, 1, 2, 2])
    )


def test_comments_in_functions_reach_seven_lines_and_to_dos_five(tmp_path_factory):
    body = [f"    step({number})" for number in range(20)]
    a = ["def f():", *body[:9], "    # TODO: hurry", "    # Or not.", *body[9:], "    end() # HACK"]
    files = {"a.py": a, "b.py": ["y = 1  # Outside functions."], "c.py": ["z = 1  # TODO"]}
    factors = factors_of(tmp_path_factory, files)
    numbers = [*range(1, 11), *range(13, 25)]  # of the lines of code
    comments = [(4 <= n <= 18) + (5 <= n <= 19) + (n >= 17) for n in numbers]
    assert factors["shape.needs_comments"] == close(logs(1 + each for each in [*comments, 0, 0]))
    assert factors["shape.to_do"] == [*(6 <= n <= 16 or n >= 19 for n in numbers), False, True]


def test_a_fix_counts_for_the_lines_of_its_kind(tmp_path_factory):
    kinds = ["x,", 'x % "s"', "x if y else z", "return x", "x = y", "else:", "] + x"]
    kinds += ["x(y)", "77"]
    repo = build(
        tmp_path_factory,
        (1, "ann", "Start", {"a.py": ["total + 1", "x.y < z", *kinds]}),
        (0, "ann", "Fix a crash", {"a.py": ["total + 2", "x.y < z", *kinds]}),
    )
    fixed = 1 / (1 + 2)
    prior = 300 * fixed / 11
    expected = [(fixed + prior) / (2 + 300)] * 2 + [prior / (1 + 300)] * 9
    factors = Analysis(repo).factors
    assert factors["shape.kind_often_fixed"] == close(against_mean(expected))
    assert factors["fixes.names"][-1] == 0, "77 has no name"
    # The only name in `x,` is on seven other lines, none of them fixed.
    assert factors["fixes.names"][2] == pytest.approx(log((0.1 + 10 / (7 + 10)) / 1.1))
