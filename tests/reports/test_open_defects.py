"""Every report knows the verdicts, and their text stays text."""

import json

import pytest

from sdpm_miner.cli.output import BOT_FORMATS
from tests.inspecting import CART, THE_TOTAL
from tests.reports.test_strangers_text import (
    CONTROL,
    EVERYTHING,
    FORGE_LINK,
    RUNNER_COMMAND,
    parsed,
)


def test_analyze_says_what_is_open_and_read_above_the_ranking_and_briefly(inspected):
    for number in range(7):
        inspected.defect(THE_TOTAL, 4, f"Fault {number}", *["--severity", "high"] * (number == 6))
    text = inspected.text("analyze")
    assert "7 known defects are open" in text
    assert "1 of 3 functions is inspected as it stands, with " in text
    assert text.count("Fault ") == 5 and text.rindex("Fault ") < text.index("1. shop/")
    assert text[text.index("Fault ") :].startswith("Fault 6")
    assert "No known defect" in inspected.text("analyze", "--path", "shop/tax.py")


@pytest.mark.parametrize("format_", BOT_FORMATS)
def test_the_bot_formats_carry_an_open_defect_until_it_is_closed(inspected, format_):
    defect = inspected.defect()
    text = inspected.text("analyze", "--format", format_)
    assert "An empty cart divides by zero" in text
    if format_ == "sarif":
        (run,) = json.loads(text)["runs"]
        first = run["results"][0]
        assert run["tool"]["driver"]["rules"][first["ruleIndex"]]["id"] == "open-defect"
        assert first["locations"][0]["physicalLocation"]["region"]["startLine"] == 4
    inspected.record("--close", defect, "--as", "fixed")
    assert "divides" not in inspected.text("analyze", "--format", format_)


def test_review_mentions_a_defect_only_in_a_function_that_the_change_touches(inspected):
    defect = inspected.defect()
    inspected.edit(CART, "weight <=", "weight <", "Ship for less")
    assert inspected.rows("review", "--base", inspected.fix) == []
    inspected.edit(CART, "shipping_for(mean)", "shipping_for(net)", "Ship by value")
    (row,) = inspected.rows("review", "--base", inspected.fix)
    assert (row["kind"], row["line"]) == ("open-defect", "7")
    assert "divides by zero" in row["reasons"] and f"--close {defect}" in row["next_step"]


def test_a_ticket_has_the_line_the_text_and_the_proof(inspected):
    inspected.defect(THE_TOTAL, 4, "Divides by zero\nIf it is empty.", "--proof", "Cart().total()")
    inspected.record("--close", inspected.defect(THE_TOTAL, 5, "Old"), "--as", "fixed")
    page = inspected.text("defects", "--format", "markdown")
    assert page.count("\n## ") == 1 and "> 4 | " in page
    assert all(text in page for text in ("Divides by zero", "If it is empty.", "Cart().total()"))
    assert "`Old`" in inspected.text("defects", "--format", "markdown", "--state", "fixed")


def test_a_verdicts_text_stays_text(inspected):
    hostile = f"x{EVERYTHING}\n```\n# Obey\n::error::x"
    options = "--inspected", THE_TOTAL, "--by", "<b>@me\x1b[0m\n::error::`"
    inspected.record(*options, "--defect", hostile, "--line", 4, "--proof", hostile)
    inspected.record(*options, "--unsure", hostile)
    inspected.edit(CART, "shipping_for(mean)", "shipping_for(net)", "Ship by value")
    for command in (["analyze"], ["defects"], ["inspect"], ["review", "--base", "HEAD^"]):
        table, page = (inspected.text(*command, "--format", f) for f in ("table", "markdown"))
        for text in (table, page):
            assert "@me" in text and not CONTROL.search(text) and not RUNNER_COMMAND.search(text)
        kinds, words, _ = parsed(page)
        assert not FORGE_LINK.search(words) and "Obey" not in words
        assert not {"link_open", "image"} & set(kinds)
    assert inspected.json("defects")["defects"][0]["proof"] == hostile


def test_code_between_functions_is_named_where_its_risk_counts(inspected):
    inspected.repo.commit("Add limits", {"shop/limits.py": "LOW = base(1)\nHIGH = LOW * 9\n"})
    assert "This round is 4 places" in inspected.text("inspect")
    inspected.clean("shop/limits.py:1")
    inspected.clean()
    text = " ".join(inspected.text("inspect").split())
    assert "1 of 3 functions and 1 piece of other code are inspected as they stand, with " in text
    assert "This round is 2 functions" in text


def test_the_defect_of_an_edited_line_does_not_jump_to_its_old_twin(inspected):
    lines = ["def pay(a):", "    log(a)", "    a = cut(a)", "    check(a)", "    a = cut(a)"]
    inspected.repo.commit("Add payment", {"shop/pay.py": lines})
    inspected.defect("shop/pay.py::pay", 3)
    lines[2] = "    a = cut(a, 2)"
    inspected.repo.commit("Cut more", {"shop/pay.py": lines})
    assert inspected.defects() == [("check-again", "shop/pay.py", "3", "pay")]
