import json

import pytest

from tests.analysis.records.suites import junit, lcov
from tests.analysis.review.shop import REWRITE, TAX, cart, kinds, review, said
from tests.helpers import sdpm
from tests.stories import branchy

BOTH = cart("notify(user)", "notify(user, 1)", "charge(user)", "charge(user, 2)", "paid = 1", "x")


def test_a_failing_test_is_found_on_the_nearest_changed_line_of_its_function(shop, tmp_path):
    run = junit(tmp_path / "j", ["fine"], one="cart.py:15", two="cart.py:15", far="tax.py:3", no="")
    report = review(shop, BOTH, "--test-results", run)
    assert kinds(report)[0] == ("failing-test", "pay", 14)
    [failure] = report["findings"][0]["evidence"]["failing_tests"]
    assert failure == {"line": 15, "tests": ["one", "two"], "message": "Boom"}
    text = said(shop, "--test-results", run)
    assert "one and 1 more test fail at line 15: Boom" in text
    assert "2 tests fail with a trace that ends outside the changed functions." in text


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


def test_a_high_risk_names_three_passages_at_most_and_says_what_they_hold(long_history):
    report = review(long_history, {f"new{n}.py": branchy(f"new{n}", 60) for n in range(5)})
    assert report["risk"] == "high" and 1 <= len(report["findings"]) <= 3
    for finding in report["findings"]:
        evidence = finding["evidence"]
        lines = evidence["changed_lines"]
        assert finding["kind"] == "risky-passage" and evidence["earlier_changes"] == 0
        assert lines == list(range(finding["line"] - 5, finding["line"] + 6))
        text = str(evidence["source"])
        holds = f"{text.count(' if ')} conditions and {text.count('adjust(')} calls"
        assert finding["reasons"][0].endswith(holds)


def test_a_high_risk_that_only_moves_code_still_names_a_changed_line(long_history):
    lines = branchy("big", 300)
    pairs = [lines[n : n + 2] for n in range(2, 602, 2)]
    turned = [*lines[:2], *(line for pair in pairs[::-1] for line in pair), *lines[602:]]
    report = review(long_history, {"big.py": [*turned, *branchy("other", 300)]})
    [finding] = report["findings"]
    assert (report["risk"], finding["function"]) == ("high", "big")
    assert finding["line"] in finding["evidence"]["changed_lines"]


def test_a_functions_own_name_is_no_call(shop):
    plain = [f"    part_{n} = 1" for n in range(100)]
    shop.commit("Add", {"a.py": ["a = 1"]})
    shop.commit("Add", {"b.py": ["b = 1"]})
    shop.git("branch", "-f", "main")
    logic = ["def small(a):", "    if a.b and a.c + 1 > a.d:", "        a = go(a.e) + stop(a.f)"]
    files = {"new.py": logic, "notes.py": [f"#{line}" for line in plain]}
    [finding] = review(shop, files)["findings"]
    assert finding["reasons"] == [
        "Among this change's riskiest lines, with 1 condition and 2 calls"
    ]
    assert finding["evidence"]["headline"] == "in a high-risk change"


def test_a_bots_message_stays_while_other_code_changes(shop):
    def messages():
        lines = sdpm("review", shop, "--format=rdjsonl").stdout.splitlines()
        return [json.loads(line)["message"] for line in lines]

    shop.commit("Simplify", REWRITE)
    [before] = messages()
    shifted = {"cart.py": "# Carts.\n" + REWRITE["cart.py"], "tax.py": TAX.replace("*", "/")}
    shop.commit("More", shifted, days=40)
    assert before in messages()
