import pytest

from sdpm_miner.reports.text import amount
from tests.helpers import sdpm, sdpm_json
from tests.stories import branchy, module

SITE = "https://github.com/team/shop"
TRACE = """<testsuite name="pytest"><testcase classname="tests.test_tax" name="test_rate">
<failure message="KeyError: &lt;b&gt;rate">Traceback (most recent call last):
  File "lib/tax.py", line 6, in tax1
KeyError</failure></testcase>
<testcase classname="tests.test_other" name="test_lost"><failure message="no"/></testcase>
</testsuite>"""


def cart(rate):
    return [
        "import os",
        "class Cart:",
        "    def total(self, coupon):",
        "        net = sum(self.prices)",
        "        if coupon and coupon.valid:",
        f"            net -= round(net * coupon.rate, {rate})",
        "        return net",
    ]


@pytest.fixture
def shop(repo):
    files = {"lib/tax.py": module("tax", [0, 0]), "lib/ship.py": branchy("ship", 2)}
    repo.commit("Start", {"src/cart.py": cart(0), **files})
    repo.git("checkout", "-qb", "topic")
    repo.fix = repo.commit("Fix the rounding, see https://example.org/x", {"src/cart.py": cart(2)})
    repo.git("checkout", "-q", "main")
    repo.merge("topic", message="Merge pull request #7 from dev/topic")
    repo.commit("Round finer", {"src/cart.py": cart(3)})
    repo.git("remote", "add", "origin", SITE.replace("//", "//dev:hunter2@") + ".git")
    return repo


def texts(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_text_contents()]


def addresses(page, selector):
    return page.locator(selector).evaluate_all("all => all.map((a) => a.getAttribute('href'))")


def test_the_short_list_is_the_terminals(visit, report, shop):
    terminal = " ".join(sdpm("analyze", shop, "--top", 3).stdout.split())
    page = visit(report(shop, "--top", 3), java_script_enabled=False)
    assert page.inner_text("h1") in terminal
    names, places, figures = (texts(page, f".passage {x}") for x in (".name", ".where", ".chip"))
    assert len(names) == 3 and "Cart.total" in names
    for number, heading in enumerate(zip(places, names, figures, strict=True), 1):
        assert f"{number}. {' '.join(heading)}" in terminal
    for said in texts(page, ".story p, .story li, .excerpt code"):
        assert said in terminal
    assert texts(page, ".row.fixed") == [cart(3)[5].strip()]


def test_links_lead_only_to_the_remote(visit, report, shop):
    file = report(shop, "--path", "src")
    page, head = visit(file), shop.git("rev-parse", "HEAD")
    start, end = texts(page, ".passage .where")[0].partition(":")[2].split("-")
    assert addresses(page, ".host") == [f"{SITE}/blob/{head}/src/cart.py#L{start}-L{end}"]
    fix_links = [f"{SITE}/commit/{shop.fix}", f"{SITE}/pull/7"]
    assert addresses(page, ".story li a") == fix_links
    page.click(".open")
    page.click("#line-6")
    assert texts(page, ".fixes .subject") == ["Fix the rounding, see https://example.org/x"]
    assert addresses(page, ".fixes a") == fix_links
    assert texts(page, ".changes .subject") == ["Round finer", "Start"]
    assert all(each.startswith(("#", f"{SITE}/")) for each in addresses(page, "a"))
    assert "hunter2" not in file.read_text(encoding="utf-8")


@pytest.mark.parametrize("model", ["calibrated", "paper"])
def test_an_import_is_not_painted(visit, report, shop, model):
    page = visit(report(shop, "--model", model), "#file=src/cart.py&line=1")
    assert "shade-0" in page.get_attribute("#line-1", "class")
    assert "shade-0" not in page.get_attribute("#line-6", "class")


def with_enough_fixes(shop):
    for rate in [*range(4, 16), 3]:
        shop.commit("Fix a wrong total", {"src/cart.py": cart(rate)}, days=30)


def test_a_path_narrows_the_whole_page(visit, report, shop):
    with_enough_fixes(shop)
    data = sdpm_json("analyze", shop, "--path", "lib")
    page = visit(report(shop, "--path", "lib", "--since", "HEAD~1"))
    figures = [amount(data[key]) for key in ("expected_defects", "forecast_fixes")]
    assert texts(page, ".headline strong")[:2] == figures
    assert "in 16 lines of 2 files" in texts(page, ".headline")[0]
    assert "in the whole repository" in texts(page, ".headline")[0]
    assert "cart" not in page.inner_html("main").lower().partition("<script")[0]
    assert "16 lines" in page.inner_text("#matrix")
    assert sum(map(int, texts(page, "#bands td[data-label=Functions]"))) == 3
    assert page.locator("script[id^=source-]").count() == page.locator("#treemap a").count() == 2
    page.click("#places a:text-is('tax1')")
    page.wait_for_selector("#viewer[open]")
    assert page.locator(".line").all_text_contents() == module("tax", [0, 0])


def test_dismissed_places_are_hidden_and_counted(visit, report, shop):
    shop.commit("Settle", {"sdpm.toml": '[[dismiss]]\npath = "lib/tax.py"\nreason = "read"\n'})
    page = visit(report(shop))
    assert sorted(texts(page, ".passage .name")) == ["Cart.total", "ship"]
    assert page.inner_text("#dismissed") == "2 dismissed places are hidden."
    assert "2 dismissed functions are hidden." in page.inner_text("#places")


def test_what_is_risky_and_untested(visit, report, shop, tmp_path):
    with_enough_fixes(shop)
    coverage = tmp_path / "lcov.info"
    coverage.write_text(
        "SF:src/cart.py\nDA:4,1\nDA:5,1\nDA:6,0\nDA:7,1\nend_of_record\n"
        "SF:lib/tax.py\nDA:2,1\nDA:3,1\nDA:6,1\nDA:7,1\nend_of_record\n"
    )
    lines = sdpm_json("analyze", shop, "--coverage", coverage, "--level", "line")["lines"]
    (untested,) = (amount(line["expected_defects"]) for line in lines if line["covered"] is False)
    page = visit(report(shop, "--coverage", coverage))
    assert texts(page, ".headline strong")[2] == untested
    assert "No test runs 1 " in page.inner_text("#effects")
    assert texts(page, ".row.untested") == [cart(3)[5].strip()]
    cells = zip(texts(page, "#places .name"), texts(page, "#places td:nth-child(4)"), strict=True)
    expected = {"Cart.total": f"{untested} in 1 line", "tax0": "0", "tax1": "0", "ship": "unknown"}
    assert dict(cells) == expected
    page.click("#to-untested")
    assert texts(page, "#places .name") == ["Cart.total"]
    page.click("#places .name")
    page.click(".line.untested")
    assert "No test runs this line." in page.inner_text("#details")
    assert page.locator(".line.covered").count() == 3


def test_a_failing_test_comes_first_with_its_message(visit, report, shop, tmp_path):
    results = tmp_path / "junit.xml"
    results.write_text(TRACE)
    page = visit(report(shop, "--test-results", results))
    [message] = texts(page, ".passage:first-child .failure")
    assert message.startswith("tests.test_tax::test_rate fails at line 6 (")
    assert message.endswith("that the fault is in this code): KeyError: <b>rate")
    assert page.get_attribute(".row.failing", "data-number") == "6"
    assert texts(page, "#unplaced li") == ["tests.test_other::test_lost"]
    assert texts(page, ".headline")[-1] == "2 of 2 tests fail"
    assert texts(page, "#places .prose")[0].startswith("tests.test_tax::test_rate fails")
    page.click(".open")
    assert page.inner_text("#details .failure") == message
