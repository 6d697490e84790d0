import json

import pytest

from tests.analysis.records.suites import junit, lcov
from tests.analysis.review.shop import LOG, REWRITE, SUBJECT, TAX, cart, kinds, review, said
from tests.helpers import sdpm
from tests.stories import branchy

BOTH = cart("notify(user)", "notify(user, 1)", "charge(user)", "charge(user, 2)", "paid = 1", "x")


def test_a_failing_test_is_found_on_the_nearest_changed_line_of_its_function(shop, tmp_path):
    run = junit(tmp_path / "j", ["fine"], one="cart.py:15", two="cart.py:15", far="tax.py:3", no="")
    report = review(shop, BOTH, "--test-results", run)
    assert kinds(report)[0] == ("failing-test", "pay", 14)
    [failure] = report["findings"][0]["evidence"]["failing_tests"]
    assert failure.pop("chance") > 0.95 and report["risk"] == "high"
    assert failure == {"line": 15, "tests": ["one", "two"], "message": "Boom", "ends_here": True}
    text = said(shop, "--test-results", run)
    assert (
        "one and 1 more test fail at line 15 (over 95% that the fault is in this code): Boom"
        in text
    )
    assert "2 more tests fail, with no changed function among the first suspects." in text


def test_only_changed_lines_are_called_untested(shop, tmp_path):
    report = lcov(tmp_path / "c", "cart.py", covered=[4, 13, 18], untested=[5, 6, 14, 15])
    findings = review(shop, BOTH, "--coverage", report)["findings"]
    [finding] = [each for each in findings if each["function"] == "pay"]
    assert [each["kind"] for each in findings].count("untested") == 1
    assert (finding["kind"], finding["line"]) == ("untested", 14)
    assert finding["evidence"]["untested_lines"] == [14]
    assert finding["reasons"][0] == "No test runs the changed line 14"


def test_the_kinds_of_one_function_come_in_order_with_their_own_fingerprints(shop, tmp_path):
    coverage = lcov(tmp_path / "c", "cart.py", covered=[4], untested=[5])
    options = ("--coverage", coverage, "--test-results", junit(tmp_path / "j", one="cart.py:8"))
    report = review(shop, REWRITE, *options)
    assert kinds(report) == [(k, "total", 5) for k in ("failing-test", "rewrites-fix", "untested")]
    assert len({each["fingerprint"] for each in report["findings"]}) == 3
    shop.write({"sdpm.toml": '[[dismiss]]\npath = "cart.py"\nfunction = "total"\nreason = "Old"\n'})
    report = review(shop, None, *options)
    assert (kinds(report), report["dismissed_findings"]) == ([("failing-test", "total", 5)], 2)


def test_path_chooses_findings_and_says_what_it_leaves_out(shop):
    whole = review(shop, REWRITE)
    assert review(shop, None, "--path=cart.py") == whole
    report = review(shop, None, "--path=tax.py")
    assert (report["findings"], report["findings_outside_paths"]) == ([], 1)
    text = said(shop, "--path=tax.py")
    assert "1 finding lies outside --path" in text and "stands out" not in text


@pytest.mark.parametrize("option", ["--model=paper", "--literal"])
def test_other_models_find_the_same(shop, option):
    assert kinds(review(shop, REWRITE, option)) == [("rewrites-fix", "total", 5)]


@pytest.fixture
def long_history(shop):
    """Twenty-five change sets, all but the first of one plain line."""
    shop.commit("Grow", {"big.py": [*branchy("big", 300), *branchy("other", 300)]})
    for number in range(22):
        shop.commit("Add", {f"part{number}.py": [f"part_{number} = 1"]})
    shop.git("branch", "-f", "main")
    return shop


def test_a_high_risk_without_a_fix_to_cite_has_no_finding(long_history):
    report = review(long_history, {f"new{n}.py": branchy(f"new{n}", 60) for n in range(5)})
    assert (report["risk"], report["findings"]) == ("high", [])


def test_a_risky_passage_cites_the_fix_in_its_function(long_history):
    long_history.commit("Shrink", {"big.py": None})
    for number in range(20):
        long_history.commit("Add", {f"more{number}.py": [f"more_{number} = 1"]})
    long_history.git("branch", "-f", "main")
    logic = "".join(f"{line}\n" for line in branchy("total", 8)[2:-2])
    [finding] = review(long_history, cart(LOG, LOG + logic))["findings"]
    assert (finding["kind"], finding["function"]) == ("risky-passage", "total")
    assert finding["fix"] == long_history.git("rev-parse", f":/{SUBJECT}")
    assert finding["evidence"]["undone_fix"] is None
    assert finding["line"] in finding["evidence"]["changed_lines"]
    assert f"was fixed before: {finding['fix'][:7]} 2020-10-14 {SUBJECT}" in said(long_history)


def test_a_fix_that_is_older_than_the_function_is_not_called_its_own(long_history):
    head = "def total(items, coupon):\n"
    split = head + "    return f(items)\n\ndef other(a):\n    return a\n\n"
    split += "def amount_due(*, items=(), coupon=None, when=0):\n"
    long_history.commit("Split", {"big.py": None, **cart(head, split)})
    for number in range(20):
        long_history.commit("Add", {f"more{number}.py": [f"more_{number} = 1"]})
    long_history.git("branch", "-f", "main")
    logic = "".join(f"{line}\n" for line in branchy("total", 8)[2:-2])
    long_history.write(cart(head, split, LOG, LOG + logic))
    text = said(long_history)
    assert "amount_due risky new code, in a function with lines that needed a fix" in text
    assert "Some of its lines were fixed before this function's header was written" in text


def test_a_bots_message_stays_while_other_code_changes(shop):
    def messages():
        lines = sdpm("review", shop, "--format=rdjsonl").stdout.splitlines()
        return [json.loads(line)["message"] for line in lines]

    shop.commit("Simplify", REWRITE)
    [before] = messages()
    shifted = {"cart.py": "# Carts.\n" + REWRITE["cart.py"], "tax.py": TAX.replace("*", "/")}
    shop.commit("More", shifted, days=40)
    assert before in messages()
