import re

import pytest

from sdpm_miner import InputWarning, analyze
from tests.helpers import sdpm, sdpm_json, sdpm_rows
from tests.histories import function
from tests.reports.test_strangers_text import FORGE_LINK, parsed

PATHS = ("main.py", "src/pay/card.py", "src/pay/tax/vat.py", "src/web/page.py")
RULES = ["/src/ @org/core", "/src/pay/ @org/pay bo@example.org", "vat.py @ORG/PAY"]
OWNED = {
    "": PATHS[:1],
    "@org/pay": PATHS[1:3],
    "bo@example.org": PATHS[1:2],
    "@org/core": PATHS[3:],
}
BY_OWNER = ("analyze", "--level", "owner")


@pytest.fixture
def unowned(repo):
    repo.commit("Start", {path: function("f", 0, n + 1) for n, path in enumerate(PATHS)})
    repo.commit("Fix a crash", {PATHS[1]: function("f", 1, 2)}, days=200)
    return repo


@pytest.fixture
def owned(unowned):
    unowned.commit("Name owners", {".github/CODEOWNERS": RULES})
    return unowned


@pytest.mark.parametrize("model", ["calibrated", "paper"])
def test_an_owners_row_is_the_report_on_their_files(owned, model):
    options = (owned, "--model", model, "--what-if-test", 0.9)
    report = sdpm_json(*BY_OWNER, *options)
    assert (report["owners_file"], report["shared_files"]) == (".github/CODEOWNERS", 1)
    rows = report["owners"]
    assert {row["owner"]: row["shared_files"] for row in rows} == dict(
        zip(OWNED, (0, 1, 1, 0), strict=True)
    )
    assert rows == sorted(rows, key=lambda row: -row["expected_defects"])
    for row in rows:
        own = sdpm_json("analyze", *options, *(f"--path={path}" for path in OWNED[row["owner"]]))
        assert (row["lines"], row["files"]) == (own["total_lines"], own["total_files"])
        for key in ("expected_defects", "what_if_defects"):
            assert row[key] == pytest.approx(own[key])
        bounds = [row["expected_defects_low"], row["expected_defects_high"]]
        assert bounds == pytest.approx(own["expected_defects_interval"])


def test_csv_and_the_frame_agree_and_heed_path_and_top(owned):
    rows, frame = sdpm_rows(*BY_OWNER, owned), analyze(owned).owners
    assert list(rows[0])[:3] == ["owner", "lines", "expected_defects"]
    assert list(frame.columns) == list(rows[0])
    assert frame["owner"].tolist() == [row["owner"].removeprefix("'") for row in rows]
    assert sdpm_rows(*BY_OWNER, owned, "--top=2") == rows[:2]
    report = sdpm_json(*BY_OWNER, owned, "--path=src/pay/tax")
    [row] = report["owners"]
    assert (row["owner"], row["files"], report["shared_files"]) == ("@org/pay", 1, 0)
    assert row["expected_defects"] == pytest.approx(report["expected_defects"])


def test_people_are_told_of_shared_files_and_nobody_is_mentioned(owned):
    text = sdpm(*BY_OWNER, owned).stdout
    assert "(no owner)" in text and "1 file has several owners" in text
    assert "several" not in sdpm(*BY_OWNER, owned, "--path=src/web").stdout
    assert "`--top 4` shows 3 more rows" in sdpm(*BY_OWNER, owned, "--top=1").stdout
    _, words, spans = parsed(sdpm(*BY_OWNER, owned, "--format=markdown").stdout)
    assert not FORGE_LINK.search(words) and "several owners" in words
    assert set(OWNED) - {""} <= set(spans)


@pytest.mark.parametrize("name", ["sarif", "gitlab", "rdjsonl", "github"])
def test_a_format_that_needs_a_line_is_refused(tmp_path, name):
    assert "on a line of code" in sdpm(*BY_OWNER, tmp_path, "--format", name, code=2).stderr


def test_without_the_file_in_the_revision_there_is_one_row_and_a_warning(owned):
    assert ".github/CODEOWNERS, CODEOWNERS, docs/CODEOWNERS or .gitlab/CODEOWNERS" in (
        sdpm(*BY_OWNER, owned, "--rev=HEAD~").stderr
    )
    report = sdpm_json(*BY_OWNER, owned, "--rev=HEAD~")
    [row] = report["owners"]
    assert (row["owner"], row["lines"], report["owners_file"]) == ("", report["total_lines"], None)
    with pytest.warns(InputWarning, match="No file has an owner"):
        assert analyze(owned, "HEAD~").owners["owner"].tolist() == [""]


@pytest.mark.parametrize(
    ("site", "folders", "heading", "expected"),
    [
        ("github.com", [".github/", "", "docs/"], "", ".github/CODEOWNERS, read by GitHub"),
        ("github.com", ["", "docs/", ".gitlab/"], "[Web]", "of CODEOWNERS, read by GitHub"),
        ("gitlab.com", [".github/", "docs/", ".gitlab/"], "", "docs/CODEOWNERS, read by GitLab"),
        ("gitlab.com", [".github/"], "", "GitLab does not read .github/CODEOWNERS"),
        ("example.org", [".gitlab/"], "", ".gitlab/CODEOWNERS, read by GitLab"),
        ("example.org", ["docs/"], "", "docs/CODEOWNERS, read by GitHub"),
        ("example.org", [""], "[Web]", "of CODEOWNERS, read by GitLab"),
    ],
)
def test_the_host_and_its_file(unowned, site, folders, heading, expected):
    unowned.git("remote", "add", "origin", f"git@{site}:org/shop.git")
    unowned.commit("Name owners", {f"{each}CODEOWNERS": [heading, "* @a"] for each in folders})
    assert expected in sdpm(*BY_OWNER, unowned).output


@pytest.mark.parametrize(
    ("folder", "content", "owner", "warning"),
    [
        (".github", b"\xef\xbb\xbf* @a\r\n!b\r\n", "@a", ".github/CODEOWNERS, line 2"),
        (".github", b"* @a\n\0\1\2", "", "not a text file"),
        (".github", b"* @a\n#".ljust(3 * 2**20), "", "not under 3 MB"),
        (".gitlab", b"* @a\n#".ljust(3 * 2**20), "@a", ""),
    ],
    ids=["from Windows", "binary", "too large", "large on GitLab"],
)
def test_odd_files(unowned, folder, content, owner, warning):
    unowned.commit("Name owners", {f"{folder}/CODEOWNERS": content})
    assert [row["owner"] for row in sdpm_json(*BY_OWNER, unowned)["owners"]] == [owner]
    assert warning in sdpm(*BY_OWNER, unowned).stderr


def test_a_directory_gets_its_figures_with_subfolders_after_its_own(unowned):
    unowned.commit("Add a namesake", {"src/payroll/wage.py": function("f", 0, 3)})
    by_folder = ("analyze", unowned, "--level=directory")
    report = sdpm_json(*by_folder, "--what-if-test=0.9")
    rows = {row["path"]: row for row in report["directories"]}
    assert rows.keys() == {".", "src/pay", "src/pay/tax", "src/payroll", "src/web"}
    new = ["expected_defects_with_subfolders", "lines_with_subfolders"]
    assert list(rows["."])[-3:] == ["what_if_defects", *new]
    own = sum(row["expected_defects"] for row in rows.values())
    assert own == pytest.approx(report["expected_defects"])
    for path, row in rows.items():
        whole = sdpm_json("analyze", unowned, "--path", path)
        expected = [whole["expected_defects"], whole["total_lines"]]
        assert [row[key] for key in new] == pytest.approx(expected)
    first, second = sdpm(*by_folder).stdout.split("whose code is all in subfolders")
    assert re.search(rf" {rows['src/pay'][new[1]]}  src/pay\n", first)
    assert re.search(rf" {report['total_lines'] - rows['.']['lines']}  src\n", second)
    assert "all in subfolders" not in sdpm(*by_folder, "--path=src/pay").stdout
