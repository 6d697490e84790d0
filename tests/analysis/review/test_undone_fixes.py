import pytest
from jsonschema import Draft202012Validator

from tests.analysis.review.shop import (
    CART,
    FIXED,
    LOG,
    REMOVED,
    REWRITE,
    SUBJECT,
    TAX,
    TEST,
    cart,
    kinds,
    review,
    said,
)
from tests.helpers import sdpm_rows
from tests.reports.test_schema import SCHEMA, closed


def undone(report):
    fixes = (each["evidence"]["undone_fix"] for each in report["findings"])
    return [(fix["subject"], fix["lines"], fix["brings_them_back"]) for fix in fixes if fix]


def test_a_rewritten_fix_is_cited_with_all_its_evidence(shop):
    shop.git("remote", "add", "origin", "https://github.com/acme/shop.git")
    fix, head = shop.git("rev-parse", "HEAD~"), shop.commit("Simplify", REWRITE)
    report = review(shop)
    assert kinds(report) == [("rewrites-fix", "total", 5)]
    [finding] = report["findings"]
    evidence = finding["evidence"]
    assert evidence["undone_fix"] == {
        "commit": fix,
        "date": "2020-10-14",
        "subject": SUBJECT,
        "url": f"https://github.com/acme/shop/commit/{fix}",
        "pull_request": None,
        "pull_request_url": None,
        "tests": [TEST],
        "tests_edited": [],
        "tests_deleted": [],
        "lines": [FIXED.strip()],
        "brings_them_back": False,
    }
    lines = REWRITE["cart.py"].splitlines()
    assert evidence["source"] == [{"line": n, "text": lines[n - 1]} for n in (4, 5, 6)]
    assert (evidence["changed_lines"], evidence["earlier_changes"]) == ([5], 2)
    assert evidence["url"] == f"https://github.com/acme/shop/blob/{head}/cart.py#L5-L5"
    assert evidence["headline"] == "rewrites a recent fix"
    assert [each["commit"] for each in evidence["recent_fixes_in_file"]] == [fix]
    assert (finding["lines"], finding["start_line"], finding["end_line"]) == (1, 3, 8)
    assert finding["reasons"][0].startswith(f"Rewrites code that this fix wrote: {fix[:7]}")
    assert finding["next_step"].startswith(f"That fix came with {TEST}, which this change leaves")
    Draft202012Validator(closed(SCHEMA, ())).validate(report)
    [row] = sdpm_rows("review", shop)
    assert (row["kind"], row["fix"], row["line"]) == ("rewrites-fix", fix, "5")


@pytest.mark.parametrize(
    ("instead", "line"), [("", 4), ("    # if coupon:\n", 5)], ids=["gone", "a comment"]
)
def test_removing_a_fix_is_found_where_it_stood(shop, instead, line):
    report = review(shop, cart(FIXED + "        net -= coupon.amount\n", instead))
    assert kinds(report) == [("rewrites-fix", "total", line)]
    assert report["findings"][0]["reasons"][0].startswith("Removes code that this fix wrote")


def test_a_fix_removed_from_the_end_of_a_function_is_found_in_that_function(shop):
    shop.commit("Fix a leak", {"tax.py": f"def off(file):\n    use(file)\n    close(file)\n{TAX}"})
    shop.git("branch", "-f", "main")
    report = review(shop, {"tax.py": f"def off(file):\n    use(file)\n{TAX}"})
    assert kinds(report) == [("rewrites-fix", "off", 2)]


def test_bringing_back_what_a_fix_removed(shop):
    report = review(shop, cart(LOG, "    net = round(net,0)\n" + LOG, "notify(", "tell(1, "))
    assert kinds(report)[0] == ("rewrites-fix", "total", 7)
    assert undone(report) == [(SUBJECT, ["net = round(net,0)"], True)]
    assert report["findings"][0]["reasons"][0].startswith("Brings back code that this fix removed")


def test_a_line_that_was_already_back_and_only_moves_is_not_brought_back(shop):
    shop.commit("Round again", {"tax.py": TAX.replace("    return", REMOVED + "    return")})
    shop.git("branch", "-f", "main")
    assert undone(review(shop, cart(LOG, REMOVED + LOG) | {"tax.py": TAX})) == []


@pytest.mark.parametrize(("days", "count"), [(330, 1), (400, 0)])
def test_a_fix_counts_for_about_a_year(shop, days, count):
    shop.commit("Simplify", REWRITE, days=days)
    assert len(undone(review(shop))) == count


@pytest.mark.parametrize(
    ("test", "ending", "keys"),
    [
        ("assert 1\n", "edits too: check that its case is still there.", ([TEST], [])),
        (None, "deletes.", ([], [TEST])),
    ],
)
def test_it_says_what_became_of_the_fixs_test(shop, test, ending, keys):
    report = review(shop, REWRITE | {TEST: test})
    [finding] = report["findings"]
    assert finding["next_step"] == f"That fix came with {TEST}, which this change {ending}"
    fix = finding["evidence"]["undone_fix"]
    assert (fix["tests_edited"], fix["tests_deleted"]) == keys
    assert (report["lacks_tests"], report["changed_tests"]) == (False, [TEST])


def test_nobody_is_sent_to_a_test_that_is_gone(shop):
    shop.commit("Prune", {TEST: None})
    shop.git("branch", "-f", "main")
    assert review(shop, REWRITE)["findings"][0]["next_step"].endswith("is no longer there.")


def test_a_fix_without_a_test_is_to_be_checked_by_hand(shop):
    shop.commit("Fix a wrong tax", {"tax.py": TAX.replace("net * rate", "abs(net) * rate")})
    shop.git("branch", "-f", "main")
    shop.write({"tax.py": TAX.replace("net * rate", "net / rate")})
    assert "That fix changed no test, so check its case by hand." in said(shop)


@pytest.mark.parametrize("subject", ["Fix a crash", "Fix the tests"])
def test_neither_a_reformat_nor_a_fix_of_tests_is_cited(shop, subject):
    text = CART.replace("reserve(user.cart)", "reserve( user.cart )")
    text = text.replace("notify(user)", "notify(user, 1)")
    if "tests" in subject:
        text = text.replace("user.cart", "user.cart, 0")
    shop.commit(subject, {"cart.py": text})
    shop.git("branch", "-f", "main")
    report = review(shop, {"cart.py": text.replace("reserve( user.cart", "hold( user.basket")})
    assert undone(report) == []


def test_a_fix_that_moves_to_another_file_is_not_undone(shop):
    function = CART[CART.index("def total") : CART.index("def pay")]
    report = review(shop, cart(function, "") | {"tax.py": f"{TAX}\n{function}"})
    assert undone(report) == [] and report["risk"] != "none"


@pytest.mark.parametrize(("lines", "count"), [(20, 1), (21, 0)])
def test_a_feature_that_goes_takes_its_fixes_along(shop, lines, count):
    def feature(limit):
        return [f"step_{n}(order, {limit if n == 3 else n})" for n in range(lines)]

    shop.commit("Add steps", {"steps.py": ["start()", *feature(3), "stop()"]})
    shop.commit("Fix a wrong limit", {"steps.py": ["start()", *feature(99), "stop()"]})
    shop.git("branch", "-f", "main")
    assert len(undone(review(shop, {"steps.py": ["start()", "stop()"]}))) == count


@pytest.mark.parametrize(("back", "count"), [(1, 0), (2, 1)])
def test_one_line_of_a_long_removal_is_chance(shop, back, count):
    steps = [f"step_{n}(order)" for n in range(4)]
    shop.commit("Add steps", {"steps.py": ["start()", *steps, "stop()"]})
    shop.commit("Fix a wrong second charge", {"steps.py": ["start()", "stop()"]})
    shop.git("branch", "-f", "main")
    assert len(undone(review(shop, {"steps.py": ["start()", *steps[:back], "stop()"]}))) == count


@pytest.mark.parametrize(("first", "count"), [("if order.is_late:", 1), ("with order.lock:", 0)])
def test_a_small_part_of_a_fix_counts_if_its_condition_goes(shop, first, count):
    steps = [f"step_{n}(order)" for n in range(8)]
    guard = [first, "    order.cancel(now)"]
    shop.commit("Add steps", {"steps.py": ["start()", "stop()"]})
    shop.commit("Fix a crash", {"steps.py": ["start()", *guard, *steps, "stop()"]})
    shop.git("branch", "-f", "main")
    assert len(undone(review(shop, {"steps.py": ["start()", *steps, "stop()"]}))) == count


def test_a_directive_is_no_such_condition(shop):
    steps = [f"  step_{n}(order);" for n in range(8)]
    shop.commit("Add steps", {"a.c": ["void f() {", "}"]})
    shop.commit("Fix a crash", {"a.c": ["void f() {", "#if defined(X)", *steps, "#endif", "}"]})
    shop.git("branch", "-f", "main")
    report = review(shop, {"a.c": ["void f() {", *steps, "}"]})
    assert report["removed_lines"] == 2 and undone(report) == []


def test_a_condition_that_only_loses_its_else_is_not_removed(shop):
    def branches(between):
        return {
            "a.c": f"int f() {{\n  if (a) {{\n    go(1);\n  }}{between} {{\n    go(2);\n  }}\n}}\n"
        }

    shop.commit("Add", branches(" else if (b)"))
    shop.commit("Fix a crash", branches(" else if (b && c)"))
    shop.git("branch", "-f", "main")
    assert undone(review(shop, branches("\n  if (b && c)"))) == []


@pytest.mark.parametrize(("line", "count"), [("return -", 1), ("return ", 0)])
def test_a_line_of_two_tokens_could_stand_anywhere(shop, line, count):
    shop.commit("Fix a wrong sign", {"tax.py": TAX.replace("return net * rate", f"{line}net")})
    shop.git("branch", "-f", "main")
    assert len(undone(review(shop, {"tax.py": TAX.replace("net * rate", "abs(rate)")}))) == count


def test_the_finding_shows_the_line_that_took_the_fixs_place(shop):
    busy = "    tip = first(items) + second(items) if items and coupon else third(net * 2)\n"
    edited = FIXED.replace(":", " and net:")
    [finding] = review(shop, cart(FIXED, busy + busy.replace("tip", "fee") + edited))["findings"]
    assert (finding["line"], finding["evidence"]["changed_lines"]) == (7, [7])


@pytest.mark.parametrize("name", ["#items", "entries"])
def test_a_name_swept_through_a_fixs_line_is_no_rewrite(repo, name):
    def queue(field, copy):
        lines = ["class Queue {", "  constructor() {", f"    this.{field} = [];", "  }"]
        lines += ["  merge(other) {", f"    const all = {copy.format(field)};"]
        lines += [f"    this.{field}.push(...all);", "    log(entries, _items);", "  }", "}"]
        return {"queue.js": lines}

    repo.commit("Start", queue("_items", "other.{}"))
    repo.commit("Fix an infinite loop", queue("_items", "[...other.{}]"), days=30)
    assert review(repo, queue(name, "[...other.{}]"))["findings"] == []
    assert kinds(review(repo, queue(name, "other.{}"))) == [("rewrites-fix", "merge", 6)]


@pytest.mark.parametrize(
    ("line", "is_found"),
    [('__version__ = "2.{}.0"', False), ('LIMIT = "2.{}.0"', True), ("version = low + {}", True)],
)
def test_the_next_version_number_undoes_no_fix(shop, line, is_found):
    shop.commit("Add facts", {"about.py": [line.format(1)]})
    shop.commit("Fix a crash at the start", {"about.py": [line.format(2)]})
    shop.git("branch", "-f", "main")
    assert bool(undone(review(shop, {"about.py": [line.format(3)]}))) == is_found


def test_a_rewrite_is_shown_where_it_stands_beyond_a_blank_line(repo):
    head, tail = ["def read(stream):"], ["", "    log(stream.name)", "    return body"]
    repo.commit("Start", {"a.py": [*head, "    body = stream.read()", *tail]})
    fixed = "    body = stream.read(LIMIT).decode(errors='replace')"
    repo.commit("Fix a crash on a bad body", {"a.py": [*head, fixed, *tail]})
    repo.git("checkout", "-qb", "topic")
    setup = ["    pool = Pool.get(1)", "    pool.reset(now)"]
    rewrite = "    body = pool.read(LIMIT).decode(errors='strict')"
    repo.commit("Pool", {"a.py": [*head, *setup, "", rewrite, *tail[1:]]})
    assert kinds(review(repo)) == [("rewrites-fix", "read", 5)]
