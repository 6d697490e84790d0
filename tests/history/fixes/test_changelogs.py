import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdpm_miner.history.fixes.changelogs import Heading, is_changelog, read_news

ITEM = "- A sum of exactly 100 gets its discount.\n"


def news(template, path="CHANGES.md"):
    """The template has {} where the commit adds ITEM."""
    return read_news(path, template.format("").encode(), template.format(ITEM).encode())


@pytest.mark.parametrize(
    ("template", "heading"),
    [
        ("## 1.1\n\n### Added\n\n- Fees.\n\n### Fixed\n\n{}", Heading.FIXED),
        ("## 1.1\n\n### Added\n\n{}\n### Fixed\n\n- A crash.\n", Heading.OTHER),
        ("## 1.1\n### Security\n- An older one.\n{}", Heading.FIXED),
        ("## 1.1\n### Bug fixes\n#### Cart\n- One.\n#### Tax\n{}", Heading.FIXED),
        ("## 1.1\n### Bug fixes\n- One.\n### Packaged with\n{}", Heading.UNKNOWN),
        ("## 1.1\n### Features and fixes\n{}", Heading.UNKNOWN),
        ("1.1\n===\n\nBugs fixed\n----------\n\n{}", Heading.FIXED),
        ("1.1\n===\n\n**Bugfixes**\n\n{}", Heading.FIXED),
        ("1.1\n===\nBug fixes:\n\n{}", Heading.FIXED),
        ("Version 2.1.3\n-------------\n\nUnreleased\n\n{}", Heading.PATCH_RELEASE),
        ("Version 2.1.0\n-------------\n\n{}", Heading.UNKNOWN),
        ("## 1.2\n{}\n## 1.1\n### Fixed\n- A crash.\n", Heading.UNKNOWN),
        ("{}", Heading.UNKNOWN),
    ],
)
def test_an_item_stands_under_the_nearest_heading_that_tells(template, heading):
    assert news(template) == (ITEM.strip(), 1, {heading})
    assert news(template.replace("\n", "\r\n")).headings == {heading}


@pytest.mark.parametrize(
    ("path", "heading"),
    [
        ("changelog/123.bugfix.rst", Heading.FIXED),
        ("CHANGES/123.feature.rst", Heading.OTHER),
        ("changelog.d/fixed/discount.md", Heading.FIXED),
        (".changeset/fix-tall-trees.md", Heading.UNKNOWN),
    ],
)
def test_a_fragments_name_gives_its_heading(path, heading):
    assert is_changelog(path)
    assert news("{}", path).headings == {heading}


def test_which_paths_are_changelogs():
    assert all(map(is_changelog, ["NEWS", "pkg/CHANGELOG.md", "History.md", "docs/changes.rst"]))
    assert is_changelog("docs/versionhistory.rst")
    assert not any(map(is_changelog, ["src/history.py", "news/views.py", "exchanges.md"]))


def test_a_reworded_item_is_no_news():
    old = f"### Fixed\n{ITEM}".encode()
    assert read_news("NEWS", old, old.replace(b"gets", b"has")).items == 0


@given(st.integers(0, 900), st.integers(0, 900))
def test_an_item_is_found_wherever_it_stands_in_a_long_file(above, below):
    before, after = (
        "".join(f"- Older item {side}{n}.\n" for n in range(count))
        for side, count in (("a", above), ("b", below))
    )
    assert news(f"### Fixed\n{before}{{}}{after}") == (ITEM.strip(), 1, {Heading.FIXED})
