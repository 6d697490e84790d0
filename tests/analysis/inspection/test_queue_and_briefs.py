"""Which functions come next, and what their briefs hold."""

import json
from dataclasses import replace

import pytest

from sdpm_miner.agents import answers
from sdpm_miner.analysis.inspection.rounds import Selection, plan_round
from sdpm_miner.analysis.mining.clone import ask_once, open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.inputs.settings import Settings
from sdpm_miner.source.lexing.test_names import tests_written as names_written
from tests.helpers import sdpm_rows
from tests.histories import function
from tests.inspecting import CART, SHIPPING, TAX, THE_TOTAL, TOTAL


def test_the_order_is_by_risk_for_effort_and_the_figures_are_those_of_analyze(troubled):
    queue, ranked = sdpm_rows("inspect", troubled), sdpm_rows("analyze", troubled)
    figures = {(r["path"], r["function"], r["start_line"]): r["expected_defects"] for r in ranked}
    functions = [row for row in queue if row["function"] != "(top level)"]
    assert len(functions) > 5
    for row in functions:
        own = figures[row["path"], row["function"], row["start_line"]]
        assert float(row["expected_defects"]) == pytest.approx(float(own))
    sizes = [int(row["end_line"]) - int(row["start_line"]) + 1 for row in functions]
    worth = [float(r["expected_defects"]) / (n + 15) for r, n in zip(functions, sizes, strict=True)]
    assert worth == pytest.approx(sorted(worth, reverse=True))


def test_shards_split_the_queue_and_stay_apart_as_verdicts_arrive(inspected):
    inspected.repo.commit("More", {f"m{n}.py": function(f"f{n}", n, 2) for n in range(20)})

    def shards():
        return [set(inspected.queue("--shard", f"{k}/3")) for k in (1, 2, 3)]

    before = shards()
    assert all(before) and sorted(n for each in before for n in each) == sorted(inspected.queue())
    inspected.clean()
    inspected.edit(CART, "weight <=", "weight <")
    assert shards() == [each - {"rate_of"} for each in before]
    assert "K from 1 to N" in inspected.text("inspect", "--shard", "4/3", code=2)


def test_long_top_level_code_comes_in_pieces(inspected):
    script = [f"step{n} = run(step{n - 1}, {n})" for n in range(150)]
    inspected.repo.commit("Add a script", {"deploy.py": script})
    rows = [row for row in inspected.rows("inspect") if row["path"] == "deploy.py"]
    spans = sorted((int(row["start_line"]), int(row["end_line"])) for row in rows)
    assert spans == [(1, 60), (61, 120), (121, 150)]
    inspected.clean("deploy.py:70")
    assert len([row for row in inspected.rows("inspect") if row["path"] == "deploy.py"]) == 2


def test_a_base_keeps_the_functions_that_a_change_touches(inspected):
    inspected.edit(
        CART, "        if weight <= limit:\n            return price", "        return price"
    )
    inspected.edit(CART, "net = sum(", "net  =  sum(", "Simplify")
    inspected.edit(TAX, "    reduced = goods in REDUCED_GOODS\n", "")
    assert set(inspected.queue("--base", inspected.fix)) == {"shipping_for", "rate_of"}
    assert set(inspected.queue("--base", inspected.fix, "--rev", "HEAD")) == {"shipping_for"}
    assert "The change touches line 12." in inspected.text("inspect", "--base", inspected.fix)
    assert "No function that the change touches" in inspected.text(
        "inspect", "--base", "HEAD", "--rev", "HEAD"
    )


def test_a_dismissed_function_is_hidden_and_counted(inspected):
    inspected.repo.write({"sdpm.toml": f'[[dismiss]]\npath = "{TAX}"\nreason = "Frozen."\n'})
    assert "rate_of" not in inspected.queue()
    assert "1 dismissed place is hidden" in inspected.text("inspect")


def test_a_brief_has_the_fix_with_its_message_its_hunk_here_and_its_test(inspected):
    text = (inspected.repo.path / CART).read_text().replace("coupon.rate, 2", "coupon.rate, 3")
    inspected.repo.commit("Fix wrong rounding", {CART: text.replace("<= limit", "< limit")})
    moved = text[: text.index("def shipping_for")]
    inspected.repo.commit("Move", {CART: SHIPPING, "shop/money.py": moved})
    (row,) = inspected.json("inspect", "--place", "shop/money.py::total")["functions"]
    assert row["brief"]["source"] == moved.partition("\n")[2].rstrip()
    fixes = {fix["subject"]: fix for fix in row["brief"]["fixes"]}
    crash, rounding = fixes["Fix a crash on an expired coupon"], fixes["Fix wrong rounding"]
    assert crash["message"] == "Its rate is None."
    assert crash["tests"] == ["tests/test_cart.py::test_expired"]
    assert "-        if coupon:\n+        if coupon and coupon.is_valid:" in crash["hunk"]
    assert "coupon.rate, 3" in rounding["hunk"] and "limit" not in rounding["hunk"]


def test_a_brief_names_untested_lines(inspected, tmp_path):
    (tmp_path / "lcov.info").write_text(f"SF:{CART}\nDA:3,1\nDA:6,0\nend_of_record\n")
    said = inspected.text("inspect", "--place", THE_TOTAL, "--coverage", tmp_path / "lcov.info")
    assert "No test runs line 6." in said


@pytest.mark.parametrize("lines, width", [(900, 20), (12, 400), (60, 60)])
def test_a_brief_fits_in_ten_thousand_bytes_and_says_what_it_left_out(inspected, lines, width):
    def body(step):
        return "".join(
            f"        v{n} = call({step}, '{'é ' * (width // 2)}')\n" for n in range(lines)
        )

    for step in range(5):
        message = f"Fix a crash\n\n{('It broke. ' * 40 + chr(10)) * 30}" if step else "Grow"
        inspected.repo.commit(
            message, {CART: TOTAL.replace("        mean", body(step) + "        mean")}
        )
    for by in ("ana", "ben", "cy"):
        inspected.record("--inspected", THE_TOTAL, "--unsure", "ü" * 9000, "--by", by)
    page = inspected.text("inspect", "--place", THE_TOTAL, "--format", "markdown")
    brief = inspected.json("inspect", "--place", THE_TOTAL)["functions"][0]["brief"]
    assert 3000 < len(page.encode()) <= 10_000 and len(json.dumps(brief)) <= 10_000
    assert "Left out:" in page and "> " in page and brief["source"]
    shows_all = brief["source"].count("\n") == lines + 5
    assert shows_all != any("in the file before a verdict" in each for each in brief["left_out"])


@pytest.mark.parametrize(
    "text, name",
    [
        ("@mark.slow\nasync def test_a(x):\n    HERE", "test_a"),
        ("@mark.parametrize(\n    HERE\n)\ndef test_a(x):\n    pass", "test_a"),
        ("func TestA(t *testing.T) {\n\tHERE\n}", "TestA"),
        ("describe('x', () => {\n  it('adds up', () => {\n    HERE\n  })\n})", "adds up"),
        ("  it 'adds up' do\n    HERE\n  end", "adds up"),
        ("  @Test\n  public void addsUp() {\n    HERE\n  }", "addsUp"),
        ("#[test]\nfn adds_up() {\n    HERE\n}", "adds_up"),
        ("TEST(Cart, AddsUp) {\n  HERE\n}", "Cart.AddsUp"),
        ("def test_a():\n    pass\n\ndef helper():\n    HERE", None),
    ],
)
def test_tests_are_named_in_each_framework(text, name):
    lines = text.split("\n")
    written = [number for number, line in enumerate(lines) if "HERE" in line]
    assert names_written(lines, written) == [name] * bool(name)


def test_an_open_clone_briefs_as_a_fresh_one_does_edit_after_edit(inspected):
    def briefs(workspace):
        made = plan_round(workspace, Selection(), rows=9, briefs=9)
        return answers.briefs_page(made, can_record=True).text, made.queue.expected.tolist()

    inspected.clean()
    request = Request(inspected.repo.path, options=Settings(inspections=(inspected.folder,)))
    edits = [(CART, "weight <=", "weight <"), (TAX, "goods in", "goods not in")]
    edits += [(CART, "def shipping_for", "\n\ndef postage_for"), (TAX, "goods not in", "goods in")]
    with open_clone(request) as clone:
        seen = [clone.ask(briefs).value]
        for edit in edits:
            inspected.edit(*edit)
            seen.append(clone.ask(briefs).value)
            assert seen[-1] == ask_once(replace(request, use_cache=False), briefs) != seen[-2]
    assert all("test_expired" in text for text, _ in seen)
