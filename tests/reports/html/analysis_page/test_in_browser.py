import os
import sys

import pytest

from sdpm_miner.reports.html import analysis_page
from sdpm_miner.reports.text import amount
from tests.helpers import sdpm_json
from tests.stories import branchy, module

CHOSEN = ".line[aria-selected=true]"


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def open_file(page, selector):
    page.click(selector)
    page.wait_for_selector("#viewer[open]")


def chosen_line(page):
    return int(page.get_attribute(CHOSEN, "data-number"))


def test_the_summary_and_top_functions_need_no_script(visit, full_report, troubled):
    data = sdpm_json("analyze", troubled, "--top", 15)
    plain = visit(full_report, java_script_enabled=False)
    low, high = map(amount, data["expected_defects_interval"])
    assert texts(plain, ".headline strong")[0] == amount(data["expected_defects"])
    summary = plain.inner_text("#summary")
    assert f"90% interval {low} to {high}" in summary
    assert "what-if" in summary and "got riskier since HEAD~12 (" in summary
    assert texts(plain, "#places .name") == [each["function"] for each in data["functions"]]
    for reasons, each in zip(texts(plain, "#places .prose"), data["functions"], strict=True):
        assert reasons.endswith(each["next_step"] or ".")
    for section in (
        ".excerpt",
        "#riskier table",
        "#matrix .plot",
        "#bands .plot",
        "#backtest .plot",
    ):
        assert plain.locator(section).first.is_visible()
    assert "times the fixes of as many random lines" in plain.inner_text("#backtest")
    assert not plain.is_visible("#filter")
    scripted = visit(full_report)
    assert texts(scripted, "#places td") == texts(plain, "#places td")


def test_sorting_filtering_and_paging(visit, full_report):
    page = visit(full_report)
    page.click("#more")
    assert page.inner_text("#shown") == "96 of 96 functions"
    figures = [float(text) for text in texts(page, "#places td:nth-child(2)")]
    assert figures == sorted(figures, reverse=True)
    page.click("#places th[data-key=defects] button")
    assert float(texts(page, "#places td:nth-child(2)")[0]) == figures[-1] < figures[0]
    page.click("#places th[data-key=name] button")
    assert page.get_attribute("#places th[data-key=name]", "aria-sort") == "ascending"
    page.fill("#filter", "HOT.py hot1")
    assert texts(page, "#places .name") == ["hot1", "hot10", "hot11"]
    page.click("[data-level=file]")
    assert page.inner_text("#shown") == "No file matches."
    page.fill("#filter", "hot")
    assert texts(page, "#places .name") == ["hot.py"]


def test_a_tile_has_the_area_of_its_share(visit, full_report, troubled):
    data = sdpm_json("analyze", troubled, "--level", "file")
    page = visit(full_report)
    whole = page.locator("#treemap").bounding_box()
    for file in data["files"]:
        box = page.locator(f"#treemap a[href='#file={file['path']}']").bounding_box()
        share = box["width"] * box["height"] / (whole["width"] * whole["height"])
        assert share == pytest.approx(file["expected_defects"] / data["expected_defects"], rel=0.01)


def test_a_line_shows_its_history_with_fixes_marked(visit, report, repo):
    first = repo.commit("Start", {"src/a.py": module("a", [0, 0]), "b/b.py": module("b", [0])})
    fix = repo.commit("Fix a wrong total", {"src/a.py": module("a", [1, 0])})
    last = repo.commit("Tune the totals", {"src/a.py": module("a", [2, 2])})
    page = visit(report(repo))
    page.click("#treemap button[title^='src/']")
    assert page.locator("#treemap > *").count() == 1
    open_file(page, "#treemap a")
    assert texts(page, ".line") == module("a", [2, 2])
    page.click("#line-2")
    assert texts(page, ".fixes code") == [fix[:7]]
    assert texts(page, ".fixes .subject") == ["Fix a wrong total"]
    assert texts(page, ".changes code") == [last[:7], first[:7]]
    assert texts(page, ".line.fixed") == [module("a", [2])[1]]
    page.click("#line-6")
    assert texts(page, ".history code") == [last[:7], first[:7]]
    assert not texts(page, ".fixes")
    assert "In a1" in texts(page, "#details h3")
    page.go_back()
    page.wait_for_selector("#viewer", state="hidden")
    page.click("#trail button")
    assert page.locator("#treemap a").count() == 2


def test_the_keyboard_reaches_a_line(visit, full_report, troubled):
    lines = sdpm_json("analyze", troubled, "--level", "line", "--top", 2)["lines"]
    page = visit(full_report)
    page.locator("header a").last.focus()
    page.keyboard.press("Tab")  # to the link to the backtest
    for key in ("Tab", "ArrowRight", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    assert (chosen_line(page), page.inner_text("#viewer-title")) == (lines[0]["line"], "hot.py")
    assert "shade-5" in page.get_attribute(CHOSEN, "class")
    for key, line in (("n", lines[1]["line"]), ("End", 48), ("ArrowUp", 47), ("Home", 1)):
        page.keyboard.press(key)
        assert chosen_line(page) == line
    page.keyboard.press("Escape")
    page.wait_for_url("**/*#closed")
    assert page.get_attribute(":focus", "href") == "#file=hot.py"


def test_a_link_opens_a_line_and_a_phone_needs_no_sideways_scrolling(visit, full_report):
    phone = {"viewport": {"width": 360, "height": 700}, "color_scheme": "dark"}
    page = visit(full_report, "#file=calm3.py&line=46", **phone)
    assert (chosen_line(page), page.inner_text("#viewer-title")) == (46, "calm3.py")
    line, frame = page.locator(CHOSEN).bounding_box(), page.locator("#source").bounding_box()
    assert frame["y"] <= line["y"] < frame["y"] + frame["height"]
    page.click("#close")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such names")
def test_hostile_text_stays_text(visit, report, repo):
    markup = "</script><!--<script><img src=x onerror=alert(1)>"
    shown = {
        "__proto__/constructor/toString.py": "__proto__/constructor/toString.py",
        "<img src=x>/a&line=9#\"'%41+.py": "<img src=x>/a&line=9#\"'%41+.py",
        "</script><!--.py": "</script><!--.py",
        "odd\x1b\u2028\n.py": r"odd\x1b\u2028\n.py",
        os.fsdecode(b"caf\xe9.py"): r"caf\xe9.py",
    }
    code = ["def __proto__(item):", f"    return '{markup}\x1b\u202e'"]
    repo.commit(f"Fix {markup}\u2028\x07", dict.fromkeys(shown, code))
    page = visit(report(repo))
    assert texts(page, "#first .name") == ["__proto__"] * 5
    assert texts(page, ".excerpt code")[-1].strip() == rf"return '{markup}\x1b\u202e'"
    assert rf"Fix {markup}\u2028\x07" in texts(page, ".story")[0]
    assert sorted(texts(page, "#places .where")) == sorted(f"{p}:1-2" for p in shown.values())
    for links in (".open", "#places .name", "#treemap a"):
        titles = []
        for position in range(len(shown)):
            open_file(page, f"{links} >> nth={position}")
            titles.append(page.text_content("#viewer-title"))
            assert texts(page, ".line")[1] == rf"    return '{markup}\x1b\u202e'"
            assert texts(page, ".history p")[0] == rf"Fix {markup}\u2028\x07"
            page.keyboard.press("Escape")
            page.wait_for_url("**/*#closed")
        assert sorted(titles) == sorted(shown.values())
    assert page.locator("img").count() == 0


@pytest.mark.parametrize("model", ["calibrated", "paper"])
def test_a_language_without_functions_lists_files(visit, report, repo, model):
    repo.commit("Start", {"schema.sql": ["select 1;", "select 2;"]})
    page = visit(report(repo, "--model", model, "--include", "*.sql", "--backtest"))
    assert texts(page, "[data-level]") == ["Files"]
    assert ("too little history" in page.inner_text("#summary")) == (model == "calibrated")
    assert "bug fixes expected" not in page.inner_text("#summary")
    assert "Too few fixes" in page.inner_text("#backtest")
    open_file(page, "#first a")
    assert texts(page, ".line") == ["select 1;", "select 2;"]


def test_an_empty_scope_and_one_without_code_say_so(visit, report, repo):
    repo.commit("Start", {"README.md": "Hello\n"})
    assert "No source files are in scope." in visit(report(repo)).inner_text("main")
    repo.commit("Add a comment", {"a.py": "# nothing yet\n"})
    assert "There are no lines to recommend." in visit(report(repo)).inner_text("#first")


def test_only_the_riskiest_sources_fit_a_small_budget(visit, report, repo, monkeypatch):
    files = {f"m{size}.py": branchy(f"f{size}", size) for size in range(2, 22)}
    repo.commit("Start", files)
    assert "left-out" not in report(repo).read_text(encoding="utf-8")
    monkeypatch.setattr(analysis_page, "EMBEDDED_BYTES", 12_000)
    page = visit(report(repo))
    assert sum(map(len, texts(page, "script[type]"))) <= 12_000
    held = page.locator("script[id^=source-]").count()
    assert f"only {held} of 20 files" in page.inner_text("#left-out")
    open_file(page, "#places td a")
    assert texts(page, ".line") == files["m21.py"]
    page = visit(report(repo), "#file=m2.py&line=2")
    assert "leaves out this file's source" in page.inner_text("#source")
    assert "In f2" in texts(page, "#details h3")
