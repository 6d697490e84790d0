import re
import shutil

from sdpm_miner.analysis.line_model.rating import rate_request
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.reports.html.analysis_page import embedded, listing
from sdpm_miner.reports.html.analysis_page.matrix import picture_of
from tests.stories import module


def test_the_same_commit_gives_the_same_bytes_from_any_folder(report, troubled, tmp_path):
    first = report(troubled).read_bytes()
    moved = shutil.copytree(troubled.path, tmp_path / "elsewhere")
    assert report(moved).read_bytes() == first


def test_the_picture_marks_exactly_the_touches(repo):
    repo.commit("Start", {"a.py": ["one = 1", "two = 2"]})
    repo.commit("Grow", {"a.py": ["one = 1", "two = 22", "import os"]})
    picture = picture_of(rate_request(Request(repo=repo.path, jobs=1)))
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


def test_the_first_screen_prefers_functions_to_a_long_file(report, repo):
    repo.commit("Start", {"calm.py": [f"NAME_{n} = {n}" for n in range(600)]})
    for scale in (1, 2):  # both are riskier than average
        limits = [f"LIMIT_{n} = {scale}{n}" for n in range(200)]
        repo.commit("Tune", {"limits.py": limits, "a.py": module("a", [scale] * 4)})
    html = report(repo, "--model", "paper").read_text(encoding="utf-8")
    names = re.findall(r'class="name"[^>]*>([^<]*)<', html)
    assert names[:5] == ["a0", "a1", "a2", "a3", "limits.py"]
