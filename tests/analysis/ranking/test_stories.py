"""Which fixes and tests an entry names, and the words for them."""

import pytest

from tests.analysis.records.suites import junit
from tests.helpers import sdpm, sdpm_json
from tests.stories import branchy, simple
from tests.stories import module as plain_module

TEST = {"tests/test_a.py": ["assert True"]}
PAY = ["def pay(order):", "    total = order.net * 2", "    log(order)", "    return total", ""]


def pay(line):
    return [PAY[0], line, *PAY[2:]]


def fixes_by_function(repo):
    rows = sdpm_json("analyze", repo, "--level=passage", "--top=9")["passages"]
    return {row["function"]: [fix["commit"] for fix in row["evidence"]["fixes"]] for row in rows}


def said(repo, *place):
    command = ("explain", *place, "--repo", repo) if place else ("analyze", repo)
    return " ".join(sdpm(*command).stdout.split())


def test_a_fix_is_named_after_its_line_was_rewritten(repo):
    repo.commit("Start", {"a.py": PAY})
    fix = repo.commit("Fix the total", {"a.py": pay("    total = order.net * 3")})
    repo.commit("Use the tariff", {"a.py": pay("    (total,) = TARIFF.lookup([cart], when=now())")})
    assert fixes_by_function(repo) == {"pay": [fix]}
    assert f"Fixed here once: {fix[:7]} 2020-09-15 Fix the total Last changed by" in said(repo)


def test_a_fix_that_only_removed_code_is_named(repo):
    repo.commit("Start", {"a.py": PAY})
    fix = repo.commit("Fix the double entry", {"a.py": [*PAY[:2], *PAY[3:]]})
    assert fixes_by_function(repo) == {"pay": [fix]}


def test_a_fix_inside_a_pull_request_is_named_with_it(repo):
    repo.commit("Start", {"a.py": PAY, **TEST})
    repo.git("switch", "-qc", "topic")
    fix = repo.commit("Fix the total", {"a.py": pay("    total = order.net * 3")})
    repo.commit("More", {"tests/data/order.txt": ["3"], "tests/test_pay.py": ["assert pay"]})
    repo.git("switch", "-q", "main")
    repo.merge("topic", message="Merge pull request #7 from dev/topic\n\nNew tariffs")
    assert fixes_by_function(repo) == {"pay": [fix]}
    assert "Fix the total #7 (with tests/test_pay.py and 1 more)" in said(repo)


@pytest.mark.parametrize("position", [0, 1, 2])
@pytest.mark.parametrize("message", ["Drop it", "Fix a crash by dropping it"])
def test_a_deleted_neighbours_fix_is_not_named(repo, position, message):
    def module(*neighbour):
        functions = [simple("first"), simple("second")]
        functions.insert(position, neighbour)
        return {"a.py": [line for function in functions for line in function]}

    repo.commit("Start", module(*PAY))
    repo.commit("Fix the total", module(*pay("    total = order.net * 3")))
    repo.commit(message, module())
    assert fixes_by_function(repo) == {"first": [], "second": []}
    assert said(repo).count("No known fix has changed today's lines of this function.") == 2


def test_a_functions_fixes_are_named_from_anywhere_in_it(repo):
    def module(value):
        inner = [f"    {line}" for line in simple("inner", value)[:3]]
        return {"a.py": ["import os", "", "def outer():", *inner, "    return inner", "", "x = 1"]}

    repo.commit("Start", module(0))
    fix = repo.commit("Fix the size", module(1))
    for place in ("a.py:7", "a.py:7-8", "a.py::outer"):
        assert f"No known fix here, but 1 elsewhere in the function: {fix[:7]}" in said(repo, place)
    assert "No known fix has changed today's lines of this code." in said(repo, "a.py:7-9")
    assert "No known fix" not in said(repo, "a.py:1")


def test_explain_lists_the_fixes_that_the_short_list_only_counts(repo, tmp_path):
    lines = branchy("f")
    repo.commit("Start", {"a.py": lines, **TEST})
    for line, subject in ((2, "Fix the first limit"), (32, "Fix the last limit")):
        lines[line] = lines[line].replace(">", ">=")
        repo.commit(subject, {"a.py": lines})
    run = junit(tmp_path / "run.xml", one="a.py:3")  # which draws the passage there
    short = sdpm("analyze", repo, "--test-results", run).stdout
    assert "1 more fix changed other lines of f." in short and "Fix the last limit" not in short
    assert "Fixed once elsewhere in the function:" in (text := said(repo, "a.py:3"))
    assert "Fix the last limit" in text


@pytest.mark.parametrize(
    ("path", "author", "days", "lacks_test"),
    [
        ("a.py", "dev", 0.001, False),
        ("a.py", "dev", 5, True),
        ("a.py", "other", 0.001, True),
        ("a.rs", "dev", 5, False),
    ],
    ids=["rebased with it", "later", "someone else's", "tests may be inline"],
)
def test_changed_no_test_is_said_only_when_sure(repo, path, author, days, lacks_test):
    def source(value):
        return {path: simple("f", value) if path == "a.py" else ["fn f() {", f"g({value});", "}"]}

    repo.commit("Start", source(0) | TEST)
    repo.commit("Fix the size", source(1), days=9)
    repo.commit("Cover it", {"tests/test_b.py": ["assert f"]}, author=author, days=days)
    assert ("Fix the size (changed no test)" in said(repo)) == lacks_test


def test_most_recently_is_said_only_of_the_most_recent(repo):
    repo.commit("Start", {"a.py": simple("f")})
    for value in range(1, 5):
        repo.commit("Fix the size", {"a.py": simple("f", value)})
    assert "Fixed here 4 times, most recently:" in said(repo)
    repo.commit("Fix a crash", {"a.py": simple("f", 5)})
    repo.git("commit", "--amend", "-qm", "Fix the tests")
    (repo.path / "sdpm.toml").write_text(f'fixes = ["{repo.git("rev-parse", "HEAD")}"]')
    assert "Fixed here 5 times, including:" in said(repo)


def test_failures_in_one_function_are_one_defect(repo, tmp_path):
    repo.commit("Start", {"a.py": branchy("f"), **TEST})
    run = junit(tmp_path / "run.xml", one="a.py:3", two="a.py:33")
    text = sdpm("analyze", repo, "--test-results", run).stdout
    assert "shows 1 defect" in text and "one and 1 more test fail, perhaps because of line" in text
    run = junit(tmp_path / "run.xml", one="a.py:3", two="a.py:3")
    assert (
        "one and 1 more test fail at line 3" in sdpm("analyze", repo, "--test-results", run).stdout
    )


@pytest.mark.parametrize("gone", [1, 2])
def test_a_removal_is_a_change(repo, gone):
    lines = ["def pay(order):", "    check(order)", "    log(order)", "    net = order.net * 2"]
    repo.commit("Start", {"a.py": [*lines, "    return net"]})
    repo.commit("Round it", {"a.py": [*lines, "    return round(net)"]})
    del lines[gone]
    last = repo.commit("Drop the check", {"a.py": [*lines, "    return round(net)"]})
    assert f"Last changed by {last[:7]}" in said(repo)
    assert "hanged 3 times in the last year" in said(repo)


@pytest.mark.parametrize("size", [2, 30])
def test_a_guard_that_goes_and_leaves_its_body_is_a_change(repo, size):
    head, body = ["def pay(order):", "    log(order)"], [f"    step{n}(order)" for n in range(size)]
    guarded = ["    if order.is_open:", *(f"    {line}" for line in body)]
    repo.commit("Start", {"a.py": [*head, *guarded]})
    last = repo.commit("Pay any order", {"a.py": [*head, *body]})
    assert f"Last changed by {last[:7]}" in said(repo, "a.py:1-4")


def test_a_removed_function_or_comment_changes_no_other(repo):
    commented = [simple("first")[0], "    # The size(s) in all.", *simple("first")[1:]]
    start = repo.commit("Start", {"a.py": [*commented, *simple("gone"), *simple("last")]})
    repo.commit("Tidy", {"a.py": [*simple("first"), *simple("last")]})
    assert said(repo).count(f"Last changed by {start[:7]}") == 2


def test_a_move_is_not_the_last_change(repo):
    short, long = (
        "int one(int a) { return a + 1; }",
        ["int two(int a)", "{", "  return a * 2;", "}"],
    )
    repo.commit("Start", {"a.c": [short, "", "int stay;", "", *long], "b.c": ["int other;"]})
    move = repo.commit("Split", {"a.c": ["int stay;"], "b.c": [*long, "int other;", short]})
    assert "one" in said(repo) and f"Last changed by {move[:7]}" not in said(repo)


def test_a_fix_whose_lines_are_gone_counts_as_a_change(repo):
    repo.commit("Start", {"a.py": PAY})
    repo.commit("Fix the double entry", {"a.py": [*PAY[:2], *PAY[3:]]}, days=400)
    repo.commit("Triple", {"a.py": [PAY[0], "    total = order.net * 3", *PAY[3:]]})
    assert "Changed twice in the last year" in said(repo)


def test_an_entry_without_a_fix_gives_its_factor(repo):
    repo.commit("Start", {"a.py": branchy("big"), "b.py": plain_module("calm", [0] * 30)})
    assert "No known fix has changed today's lines of this function. Why it ranks here: " in said(
        repo
    )
    assert "It ranks here for " in sdpm("analyze", repo, "--top=1", "--format=rdjsonl").stdout


def test_a_possible_fix_makes_the_count_a_lower_bound(repo):
    repo.commit("Start", {"a.py": PAY})
    repo.commit("Fix the total", {"a.py": (fixed := pay("    total = order.net * 3"))})
    repo.commit("Fix the signature of pay", {"a.py": ["def pay(order: Order) -> int:", *fixed[1:]]})
    assert "Fixed here at least once:" in said(repo)


def test_joined_strings_are_not_called_arithmetic(repo):
    joins = [f'    text += "-{flag} " + quote({flag})' for flag in "abcd"]
    repo.commit("Start", {"a.py": ["def f(text):", *joins], "b.py": plain_module("g", [0] * 30)})
    assert "logical or arithmetic operators on at least 4 lines" in said(repo)


@pytest.mark.parametrize("beside", [[], [""], ["    // Only now is it paid."]])
def test_a_fix_that_only_moved_a_line_is_named_whatever_it_wrote_beside_it(repo, beside):
    head, steps = ["void pay(int order) {", "    if (order) {"], ["        charge(order);", "    }"]
    end = ["    close(order);", "}"]
    repo.commit("Start", {"a.c": [*head, "        notify(order);", *steps, *end]})
    moved = [*head, *steps, "    notify(order);", *beside, *end]
    fix = repo.commit("Fix a crash when an order is paid", {"a.c": moved})
    assert f"Fixed here once: {fix[:7]}" in said(repo, "a.c:5")


def test_a_list_of_requirements_is_no_test_of_a_fix(repo):
    repo.commit("Start", {"a.py": simple("f")})
    more = {"tests/test_a.py": ["x = 1"], "test-requirements.txt": ["pytest"]}
    repo.commit("Fix a crash", {"a.py": simple("f", 1), **more})
    assert "(with tests/test_a.py)" in said(repo)


def test_a_failure_raises_the_lowest_total_however_spread_its_suspects_are(repo, tmp_path):
    repo.commit("Start", {f"m{n}.py": simple(f"one_{n}") for n in range(80)} | TEST)
    run = junit(tmp_path / "run.xml", one="tests/test_a.py:1")
    before, after = (sdpm_json("analyze", repo, *more) for more in ((), ("--test-results", run)))
    key = "expected_defects_interval"
    assert after[key][0] == pytest.approx(before[key][0] + 1)


def test_the_test_that_is_named_after_the_file_is_cited_first(repo):
    repo.commit("Start", {"pool.py": simple("f")})
    tests = {f"tests/test_{name}.py": ["x = 1"] for name in ("main", "pool")}
    repo.commit("Fix a crash", {"pool.py": simple("f", 1), **tests})
    assert "(with tests/test_pool.py and 1 more)" in said(repo)
