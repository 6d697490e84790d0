import re
import shutil

from sdpm_miner.analysis.line_model.rating import rate_revision
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.reports.html import analysis_page
from sdpm_miner.reports.html.analysis_page import embedded, listing
from sdpm_miner.reports.html.analysis_page.matrix import picture_of
from tests.stories import module


def test_the_same_commit_gives_the_same_bytes_from_any_folder(report, troubled, tmp_path):
    """A clone without a remote is named by its own folder, but by nothing above that."""
    first = report(troubled).read_bytes()
    assert report(shutil.copytree(troubled.path, tmp_path / "far" / "repo")).read_bytes() == first
    assert troubled.path.parent.name.encode() not in first


def test_with_a_remote_not_even_the_folder_counts(report, repo, tmp_path):
    repo.commit("Start", {"a.py": module("a", [0])})
    repo.git("remote", "add", "origin", "https://example.org/team/shop.git")
    first = report(repo).read_bytes()
    assert b"<h1>Remaining defects in team/shop at" in first
    assert report(shutil.copytree(repo.path, tmp_path / "elsewhere")).read_bytes() == first


def test_the_picture_marks_exactly_the_touches(repo):
    repo.commit("Start", {"a.py": ["one = 1", "two = 2"], "other.py": ["three = 3"]})
    repo.commit("Grow", {"a.py": ["one = 1", "two = 22", "import os"]})
    rating = ask_once(Request(repo=repo.path, jobs=1), rate_revision)
    picture = picture_of(rating, rating.snapshot.line_file == 0)
    cells = re.findall(r"M(\d+) (\d+)", "".join(picture.shades))
    assert sorted(cells) == [("0", "0"), ("0", "1"), ("1", "1"), ("1", "2")]
    assert picture.bands == [(0, 100, "a.py")]


def test_the_page_says_what_it_leaves_out(report, repo, monkeypatch):
    repo.commit("Start", {"long.py": module("a", range(9)), "short.py": module("b", [0])})
    monkeypatch.setattr(listing, "MOST_ROWS", 3)
    monkeypatch.setattr(embedded, "MOST_LINES", 10)
    html = report(repo).read_text(encoding="utf-8")
    assert "the riskiest 3 of 10 functions" in html
    assert "only 1 of 2 files" in html
    assert re.findall(r'id="source-(\d+)"', html) == ["1"]


def test_the_picture_shortens_a_path_by_whole_names(repo):
    folders = ("src/werkzeug/datastructures", "src/werkzeug/middleware")
    repo.commit(
        "Start", {f"{each}/{n}.py": module("a", [0]) for each in folders for n in range(20)}
    )
    rating = ask_once(Request(repo=repo.path, jobs=1), rate_revision)
    picture = picture_of(rating, rating.snapshot.line_file >= 0)
    assert [label for *_, label in picture.bands] == ["…/datastructures/", "…/middleware/"]


def test_the_source_gives_way_to_a_long_list(report, troubled, monkeypatch):
    whole = report(troubled, "--top", 50).stat().st_size
    monkeypatch.setattr(analysis_page, "PAGE_BYTES", whole - 1000)
    file = report(troubled, "--top", 50)
    assert file.stat().st_size <= whole - 1000
    assert 'id="left-out"' in file.read_text(encoding="utf-8")
