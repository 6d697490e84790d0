"""What each event does to a function, to its defects and to the risk."""

import math

import numpy as np
import pytest

from sdpm_miner import analyze
from sdpm_miner.models.hazard import left_by_inspection
from tests.helpers import sdpm, sdpm_json
from tests.inspecting import CART, RATE, SHIPPING, TAX, THE_RATE, THE_TOTAL, TOTAL

OPEN = ("open", CART, "4", "total")


def reliabilities(shop, *options):
    rows = shop.rows("analyze", "--level", "line", *options)
    return {(row["path"], int(row["line"])): float(row["reliability"]) for row in rows}


def test_the_formula_worked_by_hand():
    left = left_by_inspection([0, 1, 2, 3, 9], 0.6)
    assert left == pytest.approx([1, 0.4, 0.16, 0.1, 0.1])
    assert np.exp(math.log(0.9) * left[1:3]) == pytest.approx([0.95873, 0.98328], abs=5e-6)


@pytest.mark.parametrize("model", ["calibrated", "paper"])
def test_each_inspector_lowers_the_lines_read_once_and_no_others(inspected, model):
    options = "--model", model
    before, changes = reliabilities(inspected, *options), inspected.rows("changes", *options)
    forecast = inspected.json("analyze", *options)["forecast_fixes"]
    for by, power in [("ana", 0.4), (" Ana", 0.4), ("ben", 0.16), ("cy", 0.1)]:
        inspected.clean(by=by)
        expected = {key: r ** (power if key[0] == TAX else 1) for key, r in before.items()}
        assert reliabilities(inspected, *options) == pytest.approx(expected, rel=1e-9)
    assert len(inspected.files()) == 3
    assert inspected.rows("changes", *options) == changes
    assert inspected.json("analyze", *options)["forecast_fixes"] == forecast
    touches = inspected.rows("matrix", *options)
    for (path, line), reliability in expected.items():
        own = [t["reliability"] for t in touches if (t["path"], t["line"]) == (path, str(line))]
        assert math.prod(map(float, own)) == pytest.approx(reliability)


def test_the_efficiency_is_a_setting_and_an_inspector_can_be_left_out(inspected):
    inspected.repo.write({"sdpm.toml": "inspection_efficiency = 0.5\n"})
    before = reliabilities(inspected)[TAX, 2]
    inspected.clean(by="ana")
    inspected.clean(by="ben")
    assert reliabilities(inspected)[TAX, 2] == pytest.approx(before**0.25)
    assert reliabilities(inspected, "--ignore-inspector", "BEN")[TAX, 2] == pytest.approx(
        before**0.5
    )
    assert "No verdict is by 'bem'" in inspected.text("analyze", "--ignore-inspector", "bem")


def test_a_clean_function_leaves_the_queue_and_an_unsure_one_stays_for_others(inspected):
    before = reliabilities(inspected)
    inspected.record("--inspected", THE_TOTAL, "--unsure", "Can items be None?", "--by", "ana")
    assert reliabilities(inspected) == before
    inspected.clean()
    assert inspected.queue() == {"total": "uninspected", "shipping_for": "uninspected"}
    assert list(inspected.queue("--by", "ana")) == ["shipping_for"]
    assert "Can items be None?" in inspected.text("inspect", "--by", "ben")


def test_an_inspector_may_change_their_mind(inspected):
    for _ in range(2):
        inspected.clean()
        assert "rate_of" not in inspected.queue()
        inspected.record("--inspected", THE_RATE, "--unsure", "On second thought", "--by", "ana")
        assert "rate_of" in inspected.queue()


def test_a_defect_is_open_beside_the_total_and_counts_for_the_writer_of_its_line(inspected):
    before = inspected.json("analyze")["expected_defects"]
    first, second = inspected.defect(), inspected.defect(THE_TOTAL, 5, "No coupon is checked")
    assert inspected.defect() == first and len(inspected.files()) == 2
    assert inspected.defects() == [OPEN, ("open", CART, "5", "total")]
    assert "total" not in inspected.queue()
    result = inspected.json("analyze")
    assert (result["open_defects"], result["inspected_functions"]) == (2, 1)
    assert result["expected_defects"] < before
    assert [row["later_defects"] for row in inspected.rows("changes")] == ["1", "1"]
    inspected.record("--close", first, "--as", "wont-fix")
    inspected.record("--close", second[:6], "--as", "no-defect")
    assert [row["later_defects"] for row in inspected.rows("changes")] == ["1", "0"]
    assert inspected.json("analyze")["open_defects"] == 0
    assert "divides" not in inspected.text("analyze")


def test_clean_is_refused_until_the_defect_is_closed(inspected):
    defect = inspected.defect()
    command = f"sdpm record --close {defect} --as fixed --to {inspected.folder}"
    assert command in inspected.clean(THE_TOTAL, "ben", code=2).stderr
    inspected.record("--close", defect, "--as", "no-defect")
    inspected.clean(THE_TOTAL, "ben")


def test_verdicts_follow_a_move_a_rename_and_a_reformat(inspected):
    inspected.defect()
    inspected.clean()
    total = TOTAL.replace("total(self, coupon)", "amount(\n        self,\n        coupon,\n    )")
    total = total.replace("        net = sum", "        # Before tax.\n        net = sum")
    rate = RATE.replace('"', "'").replace("    ", "  ")
    files = {CART: f"{SHIPPING}\n\n{rate}", TAX: None, "shop/money.py": f"import os\n\n\n{total}"}
    inspected.repo.commit("Reorganise", files)
    assert inspected.defects() == [("open", "shop/money.py", "11", "amount")]
    assert inspected.queue() == {"shipping_for": "uninspected"}


@pytest.mark.parametrize("is_copy_older", [False, True])
def test_a_copy_beside_the_original_is_not_inspected(inspected, is_copy_older):
    steps = [inspected.clean, lambda: inspected.repo.commit("Copy", {"shop/a.py": RATE})]
    for step in reversed(steps) if is_copy_older else steps:
        step()

    def states():
        return {r["path"]: r["state"] for r in inspected.rows("inspect") if r["path"] != CART}

    assert states() == {"shop/a.py": "uninspected"}
    inspected.edit(TAX, "not in", "in")
    assert states() == {"shop/a.py": "uninspected", TAX: "changed"}


def test_only_the_new_lines_of_a_changed_function_are_unread(inspected):
    inspected.clean(THE_TOTAL)
    inspected.edit(CART, "        return net +", "            return net +", "Indent")
    assert inspected.queue()["total"] == "changed"
    now, plain = reliabilities(inspected), reliabilities(inspected, "--ignore-inspector", "ana")
    assert now[CART, 7] == plain[CART, 7]
    assert now[CART, 6] == pytest.approx(plain[CART, 6] ** 0.4)
    assert inspected.json("analyze")["inspected_functions"] == 0
    brief = inspected.text("inspect", "--place", THE_TOTAL)
    assert "nobody has read line 7" in brief and "| +            return net +" in brief


def test_a_defect_in_changed_code_heads_the_queue_until_somebody_says(inspected):
    defect = inspected.defect(THE_RATE, 4, "Books are not reduced")
    inspected.edit(TAX, "    reduced =", "    goods = goods.lower()\n    reduced =")
    assert inspected.defects() == [("check-again", TAX, "5", "rate_of")]
    assert next(iter(inspected.queue().items())) == ("rate_of", "check-again")
    assert inspected.rows("defects", "--rev", "HEAD")[0]["state"] == "open"
    inspected.record("--reopen", defect)
    assert "Already on record" in inspected.record("--reopen", defect).stdout
    assert inspected.defects() == [("open", TAX, "5", "rate_of")]
    assert inspected.queue()["rate_of"] == "changed"
    assert f"--reopen {defect} --by NAME" in inspected.clean(code=2).stderr
    inspected.record("--reopen", defect, "--by", "ben")
    assert "rate_of" not in inspected.queue()
    assert inspected.json("inspect")["changed_functions"] == 0
    inspected.edit(TAX, "goods.lower()", "goods.casefold()")
    inspected.record("--close", defect, "--as", "fixed", "--note", "Lower case")
    assert [(r["state"], r["why"]) for r in inspected.rows("defects")] == [("fixed", "Lower case")]
    assert inspected.queue()["rate_of"] == "changed"


def test_branches_merge_without_conflict_and_a_dispute_is_open(inspected):
    repo, inspected.folder = inspected.repo, inspected.repo.path / "inspections"
    defect = inspected.defect()
    repo.commit("Inspect")
    repo.git("checkout", "-qb", "topic")
    inspected.record("--close", defect, "--as", "fixed")
    inspected.record("--reopen", defect)
    inspected.clean()
    repo.commit("Reopen")
    repo.git("checkout", "-q", "main")
    inspected.record("--close", defect, "--as", "wont-fix")
    inspected.clean()
    repo.commit("Close")
    repo.merge("topic")
    assert inspected.defects() == [OPEN]
    assert "two branches disagree" in inspected.text("defects")
    inspected.record("--close", defect, "--as", "fixed")
    assert inspected.defects() == [("fixed", *OPEN[1:])]


def test_a_verdict_on_uncommitted_code_holds_wherever_that_code_is(inspected):
    inspected.edit(TAX, "not in", "in")
    inspected.clean()
    assert inspected.json("analyze")["inspected_functions"] == 0
    inspected.repo.commit("Much later", {TAX: f"import os\n\n\n{RATE.replace('not in', 'in')}"})
    assert inspected.json("analyze")["inspected_functions"] == 1
    assert inspected.json("analyze", "--rev", "HEAD^")["inspected_functions"] == 0


def test_the_defect_of_a_function_that_is_gone_is_to_be_checked_again(inspected):
    defect = inspected.defect()
    inspected.repo.commit("Drop the cart", {CART: SHIPPING})
    assert inspected.defects() == [("check-again", CART, "4", "Cart.total")]
    assert "its function is gone" in inspected.text("defects")
    assert "1 defect has lost its function" in inspected.text("inspect")
    assert "is gone" in inspected.record("--reopen", defect, code=2).stderr
    inspected.record("--close", defect, "--as", "fixed")
    assert f"was {CART}:4" in inspected.text("defects")


def test_settings_name_the_folder_even_in_a_bare_clone(inspected, tmp_path):
    repo, inspected.folder = inspected.repo, inspected.repo.path / "inspections"
    repo.write({"sdpm.toml": 'inspections = ["inspections"]\n'})
    assert sdpm("record", repo, "--inspected", THE_RATE, "--clean", "--by", "ana").stderr == ""
    repo.commit("Inspect")
    repo.git("clone", "-q", "--bare", ".", tmp_path / "bare")
    assert sdpm_json("analyze", tmp_path / "bare")["inspected_functions"] == 1


def test_the_python_api_has_the_queue_and_the_defects(inspected):
    inspected.defect()
    profile = analyze(inspected.repo, inspections=inspected.folder, jobs=1)
    for frame, command in ((profile.queue, "inspect"), (profile.defects, "defects")):
        rows = inspected.rows(command)
        assert list(frame.columns) == list(rows[0])
        assert list(frame.iloc[:, 0]) == [next(iter(row.values())) for row in rows]
    assert analyze(inspected.repo, jobs=1).defects.empty


def test_a_located_finding_follows_its_function_to_another_file(inspected, tmp_path):
    table = tmp_path / "findings.csv"
    table.write_text(f"change_set,defect,reviewer,path,line\n{inspected.first},D1,ana,{CART},4\n")
    inspected.repo.commit("Move the cart", {CART: SHIPPING, TAX: f"{RATE}\n\n{TOTAL}"})
    before, after = reliabilities(inspected), reliabilities(inspected, "--inspections", table)
    rise = {key: math.log(after[key]) / math.log(before[key]) for key in before}
    assert rise[TAX, 11] == pytest.approx(max(rise.values())) and rise[TAX, 11] > rise[CART, 4]
