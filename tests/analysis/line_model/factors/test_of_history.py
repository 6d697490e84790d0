"""Each factor of history, worked by hand. Lists run a1 to a5, b1, b2, as in `four_changes`."""

from math import exp, log, sqrt

import pytest

from tests.analysis.worked import Analysis, against_mean, build, close, four_changes, logs, peak


@pytest.fixture(scope="module")
def factors(tmp_path_factory):
    return Analysis(four_changes(tmp_path_factory)).factors


def by_line(first, second, fix, last):
    """Each line's sum over the change sets that touched it."""
    return [first, last, first + fix, first + last, first + last, second + fix, second]


def pool(values, sizes, prior):
    """For consecutive groups of these sizes."""
    mean, pooled = sum(values) / len(values), []
    for size in sizes:
        group = values[len(pooled) : len(pooled) + size]
        pooled += [(sum(group) + prior * mean) / (size + prior)] * size
    return pooled


FILES, PLACES = (5, 2), (4, 1, 2)
USUAL = [1 / 5 / sqrt(4), 1 / 3 / sqrt(3), 1 / 2 / sqrt(2), 1 / sqrt(3)]
FRESH = [exp(-8), exp(-4), exp(-2), 1]
VISIT = [1 / 5 / (4 + 3), 1 / 3 / (3 + 3), 1 / 2 / (2 + 3), 1 / (3 + 3)]
FIXED = by_line(0, 0, 1 / 2 / (2 + 2), 0)


def file_means(values):
    """What a reach longer than the files gives."""
    return pool(values, FILES, prior=0)


def test_a_touch_counts_by_its_age_and_the_root_of_its_change_sets_size(factors):
    assert factors["changes.line"] == close(against_mean(by_line(*USUAL)))


def test_origin_risk_sets_the_fixes_traced_against_those_due(factors):
    exposures = [4 * (1 - exp(-2)), 3 * (1 - exp(-1)), 2 * (1 - exp(-0.5)), 0]
    due = [exposure / sum(exposures) for exposure in exposures]
    # The fix changed a line of each of the first two, so each is half suspected.
    risks = [2.5 / (2 + due[0]), 2.5 / (2 + due[1]), 2 / (2 + due[2]), 1]
    risky = by_line(*(usual * risk for usual, risk in zip(USUAL, risks, strict=True)))
    assert factors["origin.risk"] == close(
        log(one / usual) for one, usual in zip(risky, by_line(*USUAL), strict=True)
    )


def test_ages_and_touches(factors):
    assert factors["changes.age"] == close(logs([4.1, 0.1, 1.1, 0.1, 0.1, 1.1, 2.1]))
    assert factors["changes.file_age"] == close(logs([4.2] * 5 + [2.2] * 2))
    assert factors["changes.touches"] == close(logs([1, 1, 2, 2, 2, 2, 1]))


def test_fresh_changes_spread_two_lines_twice_and_stop_at_the_files_ends(factors):
    values = by_line(FRESH[0] / 2, FRESH[1] / sqrt(3), FRESH[2] / sqrt(2), FRESH[3] / sqrt(3))
    a, b = values[:5], values[5:]
    for _ in range(2):
        a = [sum(a[:3]) / 3, sum(a[:4]) / 4, sum(a) / 5, sum(a[1:]) / 4, sum(a[2:]) / 3]
    assert factors["changes.fresh_beside"] == close(against_mean(a + [sum(b) / 2] * 2))


def test_fresh_changes_are_pooled_in_a_function(factors):
    expected = against_mean(pool(by_line(*FRESH), PLACES, prior=3))
    assert factors["changes.fresh_function"] == close(expected)


def test_a_change_set_is_shared_among_its_places_then_their_lines(factors):
    # The fix is half in each file. The comment takes a third of the second change set.
    a, b = 1 / 5 + 1 / 4 + 1, 1 / 3 * 2 / 3 + 1 / 4
    assert factors["changes.around"] == close(against_mean([a / 5] * 5 + [b / 2] * 2))


def test_seams_are_counted_within_a_file(factors):
    # The last change sets are 0 3 2 3 3, and 2 1.
    assert factors["changes.patchwork"] == close([3 / 5] * 5 + [1 / 2] * 2)


def test_only_the_last_change_tells_whether_a_test_came_with_it(factors):
    assert factors["changes.behaviour"] == close([0] * 5 + [1 / 2] * 2)


def test_only_a_lines_first_touch_is_an_insertion(factors):
    inserted = [VISIT[0], VISIT[3], VISIT[0], VISIT[0], VISIT[0], VISIT[1], VISIT[1]]
    assert factors["changes.insertions"] == close(against_mean(file_means(inserted)))


def test_changes_are_pooled_in_a_folder(factors):
    assert factors["folder.changes"] == close(against_mean(pool(by_line(*VISIT), FILES, 100)))


def test_authors(factors):
    assert factors["authors.count"] == close([log(1 + 2)] * 7)
    assert factors["authors.newcomers"] == close(against_mean(file_means(by_line(*VISIT))))


def test_a_fix_is_shared_among_its_lines_and_pooled_in_file_and_folder(factors):
    assert factors["fixes.line"] == close(logs([0.2, 0.2, 3.7, 0.2, 0.2, 3.7, 0.2]))
    assert factors["file.fixes"] == close(against_mean(pool(FIXED, FILES, 20)))
    assert factors["folder.fixes"] == close(against_mean(pool(FIXED, FILES, 200)))


def test_fixes_reach_other_lines_through_their_names(factors):
    def name(fixed_lines, other_lines):
        """A fixed line has 3.5 times the mean. A name on no other line gives 0."""
        return log((0.1 + (3.5 * fixed_lines + 10) / (other_lines + 10)) / 1.1)

    expected = [
        name(2, 3) / 3,  # def f p
        name(2, 3) / 2,  # assert p
        (name(1, 3) + name(0, 1)) / 2,  # p q
        name(1, 1) / 2,  # return q
        0,  # z
        name(1, 3) / 2,  # u p
        0,  # v
    ]
    assert factors["fixes.names"] == close(expected)
    assert factors["fixes.names_in_function"] == close(pool(expected, PLACES, prior=3))


def test_a_small_fix_weighs_more_on_its_line_and_a_folder_holds_several_files(tmp_path_factory):
    def files(a, b):
        return {"x/a.py": [f"alpha = {a}"], "x/b.py": [f"beta = {b}"], "y/c.py": [f"gamma = {b}"]}

    repo = build(
        tmp_path_factory,
        (2, "ann", "Start", files(1, 1)),
        (1, "ann", "Fix a crash", files(2, 1)),
        (0, "ann", "Fix a leak", files(2, 2)),
    )
    factors, fixed = Analysis(repo).factors, [1 / 2 / (1 + 2), 1 / (2 + 2), 1 / (2 + 2)]
    assert factors["fixes.line"] == close(against_mean(fixed))
    assert factors["file.fixes"] == close(against_mean(pool(fixed, (1, 1, 1), 20)))
    assert factors["folder.fixes"] == close(against_mean(pool(fixed, (2, 1), 200)))


@pytest.fixture(scope="module")
def one_insertion(tmp_path_factory):
    """An old hand wrote 200 lines a year ago. A newcomer puts one in the middle, with a test."""
    lines = [f"limit = {number}" for number in range(200)]
    grown = [*lines[:100], "check(everything)", *lines[100:]]
    notes = [
        (1, author, "Take notes", {"NOTES": f"{number}"})
        for number, author in enumerate(["ann"] * 4 + ["bob"] * 3)
    ]
    repo = build(
        tmp_path_factory,
        (1, "ann", "Start", {"a.py": lines}),
        *notes,
        (0, "bob", "Add a new step", {"a.py": grown, "tests/test_a.py": ["assert True"]}),
    )
    return Analysis(repo).factors


DISTANCES = range(-100, 101)


@pytest.mark.parametrize(
    ("name", "reach", "old", "new"),
    [
        ("changes.fresh_beside", 2, exp(-2) / sqrt(200), 1),
        ("changes.insertions", 7, 1 / 2 / (200 + 3), 1 / (1 + 3)),
        ("changes.around", 20, 1 / 2 / 200, 1),
        ("authors.newcomers", 25, 0, 1 / (1 + 3)),  # five change sets against four
    ],
)
def test_how_far_a_change_is_felt(one_insertion, name, reach, old, new):
    expected = [old + (new - old) * peak(distance, reach) for distance in DISTANCES]
    assert one_insertion[name] == close(against_mean(expected))


def test_how_far_seams_and_tests_are_felt(one_insertion):
    seams = [peak(distance, 5) + peak(distance - 1, 5) for distance in DISTANCES]
    assert one_insertion["changes.patchwork"] == close(seams)
    assert one_insertion["changes.behaviour"] == close(peak(each, 10) for each in DISTANCES)


def test_without_fixes_no_line_stands_out(one_insertion):
    assert one_insertion["fixes.line"] == close([log(0.2)] * 201)
    assert one_insertion["fixes.names"] == one_insertion["origin.risk"] == close([0] * 201)


def test_authors_are_recent_and_changed_lines_in_fewer_than_ten_files(tmp_path_factory):
    def files(count, value):
        return {f"m{n}.py": [f"limit_{n} = {value}"] for n in range(count)}

    last = ["one_more = [1, 2, 3]"]
    repo = build(
        tmp_path_factory,
        (4, "ann", "Start", files(10, 0) | {"x.py": last, "z.py": ["kept = 1", "print(gone)"]}),
        (3, "bob", "Too long ago", files(1, 1)),
        (2.9, "cat", "Nine files", files(9, 2)),
        (2, "dan", "Ten files", files(10, 3)),
        (1, "eve", "Two files", files(2, 4)),
        (1, "eve", "Again", files(1, 5)),
        (0, "fay", "Rename and shorten", {"x.py": None, "y.py": last, "z.py": ["kept = 1"]}),
    )
    authors = [2, 2, *[1] * 7, 0, 0, 1]  # m0 to m9, y, z
    assert Analysis(repo).factors["authors.count"] == close(log(1 + each) for each in authors)
