import pytest

from tests.helpers import FIXTURES, sdpm

# Whatever is wider than its box, or reaches beyond the window.
CUT_OFF = """() => [...document.querySelectorAll("html, .card, .scroll, .excerpt, td, th")]
  .filter((each) => each.checkVisibility())
  .filter((each) => each.scrollWidth > each.clientWidth + 1
    || each.getBoundingClientRect().right > innerWidth)
  .map((each) => each.outerHTML.slice(0, 120))"""


def assert_fits(page):
    for width in (1360, 800, 400):
        page.set_viewport_size({"width": width, "height": 800})
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        assert page.evaluate(CUT_OFF) == [], width
    assert page.locator("td:visible").count()


def test_the_analysis_fits(visit, full_report):
    page = visit(full_report)
    page.click("#backtest summary")
    assert_fits(page)


def test_long_names_and_every_column_fit(visit, report, repo, tmp_path):
    name = "long" * 25
    code = [f"def {name}(item):", f"    return item.{name}"]
    repo.commit(f"Fix {name}", {f"{name}/{name}.py": code})
    coverage = tmp_path / "lcov.info"
    coverage.write_text(f"SF:{name}/{name}.py\nDA:1,1\nDA:2,0\nend_of_record\n")
    assert_fits(visit(report(repo, "--coverage", coverage, "--what-if-test", 0.9)))


@pytest.mark.parametrize(
    "command",
    [
        ("dynamics", "--bugs", FIXTURES / "dynamics" / "jira.csv", "--target", 5),
        ("dynamics", "--scenario", FIXTURES / "dynamics" / "release_plan.toml"),
        ("volatility", "--scenario", FIXTURES / "volatility" / "late_changes.toml"),
        ("complexity", "--components", FIXTURES / "components.csv", "--target-density", 0.5),
    ],
    ids=["bugs", "release plan", "volatility", "complexity"],
)
def test_a_planning_page_fits(visit, tmp_path, command):
    sdpm(*command, "--output", tmp_path / "page.html")
    assert_fits(visit(tmp_path / "page.html"))


def test_a_lifecycle_plan_fits(visit, tmp_path):
    sdpm("lifecycle", "--preset", "waterfall", tmp_path / "plan.toml")
    sdpm("lifecycle", tmp_path / "plan.toml", "--output", tmp_path / "page.html")
    assert_fits(visit(tmp_path / "page.html"))
