"""A fix that came into a function with an older line is not said to have been made there."""

from tests.analysis.ranking.test_stories import said
from tests.helpers import sdpm, sdpm_json

BODY = ["    total = order.net * order.rate", "    audit.record(order, total)", "    return total"]
FIXED = ["    total = order.net * order.rate + order.fee", *BODY[1:]]
OLDER = "before this function's header was written, so perhaps in other code:"


def extract(repo):
    """Fix `pay`, move its body to a new function, and return the fix."""
    repo.commit("Start", {"a.py": ["def pay(order):", *BODY]})
    fix = repo.commit("Fix the total", {"a.py": ["def pay(order):", *FIXED]})
    moved = {"b.py": ["def amount_due(order, *, when=None):", *FIXED]}
    repo.commit("Split", {"a.py": ["def pay(order):", "    charge(amount_due(order))"], **moved})
    return fix


def reasons(repo, level):
    rows = sdpm_json("analyze", repo, f"--level={level}")[f"{level}s"]
    return next(" ".join(row["reasons"]) for row in rows if row["path"] == "b.py")


def test_a_fix_from_before_the_function_is_told_apart(repo):
    fix = extract(repo)
    text = said(repo, "b.py::amount_due")
    assert f"Fixed once {OLDER} {fix[:7]}" in text and f"{OLDER} {fix[:7]}" in said(repo)
    assert "Fixed here" not in text and "No known fix" not in text
    assert "1 bug fix changed it or the code that it came from (" in reasons(repo, "function")


def test_its_own_fixes_are_counted_without_it(repo):
    older = extract(repo)
    lines = ["def amount_due(order, *, when=None):", *FIXED[:2], "    return round(total)"]
    own = repo.commit("Fix the rounding", {"b.py": lines})
    text = said(repo, "b.py::amount_due")
    assert f"Fixed here once: {own[:7]}" in text and f"Fixed once {OLDER} {older[:7]}" in text


def test_a_renamed_and_moved_function_keeps_its_fixes(repo):
    repo.commit("Start", {"a.py": ["def pay(order):", *BODY]})
    fix = repo.commit("Fix the total", {"a.py": ["def pay(order):", *FIXED]})
    repo.commit("Rename", {"a.py": ["def pay_for(order):", *FIXED]})
    repo.commit("Move", {"a.py": ["x = 1"], "b.py": ["def pay_for(order):", *FIXED]})
    assert f"Fixed here once: {fix[:7]}" in said(repo) and OLDER not in said(repo)
    assert "1 bug fix changed it (" in reasons(repo, "function")


def test_a_new_inner_function_takes_no_fix_from_the_outer_one(repo):
    repo.commit("Start", {"a.py": ["def pay(order):", *BODY]})
    fix = repo.commit("Fix the total", {"a.py": ["def pay(order):", *FIXED]})
    inner = ["    def later():", *(f"    {line}" for line in FIXED)]
    repo.commit("Defer", {"a.py": ["def pay(order):", *inner, "    queue.put(later)"]})
    assert f"elsewhere in the function: {fix[:7]}" in said(repo, "a.py:6")
    assert f"{OLDER} {fix[:7]}" in said(repo, "a.py:3")


def test_a_brief_tells_an_older_fix_apart_and_gives_it_last(repo):
    older = extract(repo)
    lines = ["def amount_due(order, *, when=None):", *FIXED[:2], "    return round(total)"]
    own = repo.commit("Fix the rounding", {"b.py": lines})
    text = " ".join(sdpm("inspect", repo, "--place", "b.py::amount_due").stdout.split())
    assert f"Past fix 1 of 2: {own[:7]}" in text and f"2 of 2, {OLDER} {older[:7]}" in text


def test_a_new_function_below_a_rewrite_takes_none_of_its_fixes(repo):
    repo.commit("Start", {"a.py": ["def pay(order):", *BODY]})
    fix = repo.commit("Fix the total", {"a.py": ["def pay(order):", *BODY[:2], "    yield 1"]})
    new = ["def ship(box):", *(f"    step_{n}(box)" for n in range(8))]
    rewritten = ["def pay(order):", BODY[0], "    return audit.record(order, total)"]
    repo.commit("Ship", {"a.py": [*rewritten, "", *new]})
    assert fix[:7] in said(repo, "a.py::pay") and fix[:7] not in said(repo, "a.py::ship")


def test_a_count_that_leaves_older_fixes_out_says_at_least(repo):
    extract(repo)
    lines = ["def amount_due(order, *, when=None):", *FIXED[:2], "    return round(total)"]
    repo.commit("Fix the rounding", {"b.py": lines})
    assert "but at least 1 elsewhere in the function" in said(repo, "b.py:3")
