"""The map comes first, and each of its boxes says what it is."""

import pytest

from tests.stories import branchy, module

# The boxes whose label is missing, reaches outside, or is cut to less than some six letters.
UNLABELLED = """() => [...document.querySelectorAll("#treemap > *")].filter((box) => {
  const label = box.querySelector("span");
  if (!label?.textContent) return true;
  const [inner, outer] = [label, box].map((each) => each.getBoundingClientRect());
  const isCut = label.scrollWidth > label.clientWidth || label.scrollHeight > label.clientHeight;
  return inner.right > outer.right || inner.bottom > outer.bottom
    || (isCut && Math.max(inner.width, inner.height) < 48);
}).map((box) => box.title)"""
TREES = {
    "uneven": {f"p{n % 4}/module_{n}.py": branchy(f"f{n}", 1 + 200 // n) for n in range(1, 60)},
    "all tiny": {f"module_{n}.py": module(f"f{n}", [0]) for n in range(400)},
    "one dwarfs": {"src/huge.py": branchy("f", 400), "src/speck.py": ["x = 1"]},
}


@pytest.mark.parametrize("tree", TREES)
def test_every_box_has_a_label_and_every_file_can_be_reached(visit, report, repo, tree):
    repo.commit("Start", TREES[tree])
    file = report(repo)
    for width in (1280, 400):
        page = visit(file, viewport={"width": width, "height": 800})
        page.wait_for_selector("#treemap > *")
        assert page.evaluate(UNLABELLED) == []
        assert files_below(page) == {f"#file={path}" for path in TREES[tree]}


def files_below(page):
    """Open each box that holds others, and return the files that show on the way."""
    assert page.evaluate(UNLABELLED) == []
    links = page.locator("#treemap a").evaluate_all("all => all.map((a) => a.hash)")
    found = {link.replace("%2F", "/") for link in links}
    closed, depth = page.locator("#treemap button:not(.heading)"), page.locator("#trail *").count()
    for position in range(closed.count()):
        closed.nth(position).dispatch_event("click")
        found |= files_below(page)
        page.locator("#trail button").nth(max(depth - 1, 0)).dispatch_event("click")
    return found


@pytest.mark.parametrize("width", [1280, 400])
def test_the_map_starts_on_the_first_screen(visit, report, troubled, width):
    page = visit(report(troubled), viewport={"width": width, "height": 800})
    assert page.locator("#treemap").bounding_box()["y"] < 700
    order = page.locator("main > section").evaluate_all("all => all.map((each) => each.id)")
    assert order[:3] == ["summary", "map", "first"]
