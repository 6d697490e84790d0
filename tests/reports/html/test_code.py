"""Code on a page is in colour, stays the user's text, and wraps between names."""

import pytest

from sdpm_miner.reports.html import highlighting
from sdpm_miner.reports.html.highlighting import open_highlighter
from tests.helpers import sdpm

NAME = "MultipartDecoderOfForms._last_partial_boundary_index"
CODE = [
    "class MultipartDecoderOfForms:",
    "\tdef _last_partial_boundary_index(self, data):",
    "\t\tif data == '😀\x1b<b>' or data is None:  # not for",
    "\t\t\treturn self.transfer_encoding_of_request(data[boundary_start:]).partial_boundary_index",
    "\t\treturn 42",
]
# The names that lie on more than one line.
BROKEN_NAMES = """() => {
  const broken = [];
  for (const part of document.querySelectorAll(".excerpt code, .name, .where, td")) {
    const texts = document.createTreeWalker(part, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      for (const name of texts.currentNode.data.matchAll(/\\w+/g)) {
        const range = new Range();
        range.setStart(texts.currentNode, name.index);
        range.setEnd(texts.currentNode, name.index + name[0].length);
        if (new Set([...range.getClientRects()].map((box) => box.y)).size > 1) broken.push(name[0]);
      }
    }
  }
  return broken;
}"""


@pytest.fixture(params=["analyze", "release"])
def page(request, visit, repo, tmp_path):
    repo.commit("Start", {"README.md": "Hello\n"})
    repo.git("tag", "v1.0.0")
    repo.commit("Decode forms", {"src/forms/multipart.py": CODE})
    sdpm(request.param, repo, "--output", tmp_path / "page.html")
    return visit(tmp_path / "page.html", viewport={"width": 400, "height": 800})


def colours(page, scope):
    return {kind: page.locator(f"{scope} .t-{kind}").all_text_contents() for kind in "kscn"}


def masks_of(path, *lines):
    with open_highlighter() as highlighter:
        return highlighter.masks(path, lines)


def test_passages_and_the_source_view_are_coloured_alike(page):
    expected = {
        "k": ["if", "or", "is", "None"],
        "s": [r"'😀\x1b<b>'"],
        "c": ["# not for"],
        "n": [],
    }
    assert colours(page, ".row[data-number='3']") == expected
    assert colours(page, ".row[data-number='5']")["n"] == ["42"]
    if page.locator("#viewer").count():
        page.click(".open")
        page.wait_for_selector("#line-3")
        assert colours(page, "#line-3") == expected


def test_no_name_breaks_on_a_phone(page):
    assert NAME in page.locator(".passage .name").all_text_contents()
    assert page.evaluate(BROKEN_NAMES) == []


def test_each_link_in_the_header_has_its_section(page):
    targets = page.locator("header a").evaluate_all("all => all.map((a) => a.hash)")
    assert "#first" in targets and all(page.locator(each).count() == 1 for each in targets)


@pytest.mark.parametrize(
    ("path", "lines", "last"),
    [
        ("a.py", ['x = """', "if"], "ss"),
        ("a.pl", ["my $x; # if"], "kk     cccc"),
        ("a.mts", ["let x"], "kkk"),
        ("a.m", ["% if"], "cccc"),
        ("bin/run", ["#!/usr/bin/env python", "pass"], "kkkk"),
    ],
)
def test_a_line_is_read_in_its_language_and_context(path, lines, last):
    assert masks_of(path, *lines)[-1] == last


def test_an_unknown_language_stays_plain():
    assert masks_of("a.unheard", "if x") == []


@pytest.mark.parametrize(
    "limit", ["MOST_CHARACTERS", "MOST_CHARACTERS_IN_ALL", "MOST_SECONDS", "MOST_SECONDS_IN_ALL"]
)
def test_past_a_limit_the_code_is_shown_plain(visit, report, repo, monkeypatch, limit):
    repo.commit("Start", {"a.py": CODE})
    monkeypatch.setattr(highlighting, limit, 1e-6)
    page = visit(report(repo), "#file=a.py")
    assert page.text_content("#line-5") == "        return 42"
    assert page.locator(".row").count() and not page.locator("[class^=t-]").count()
