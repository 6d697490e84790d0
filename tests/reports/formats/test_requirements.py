"""What review tools ask of a report beyond its schema."""

import json

from tests.helpers import sdpm
from tests.histories import fix_prone, function, module

PATH = "a b/x,y: 100%.py"


def review(repo, format_):
    return sdpm("review", repo, "--base=main", f"--format={format_}").stdout_bytes


def test_each_format_spells_a_path_as_its_tool_reads_it(repo):
    fix_prone(repo, PATH)
    assert b" file=a b/x%2Cy%3A 100%25.py,line=" in review(repo, "github")
    [result] = json.loads(review(repo, "sarif"))["runs"][0]["results"]
    location = result["locations"][0]["physicalLocation"]
    assert location["artifactLocation"]["uri"] == "a%20b/x%2Cy%3A%20100%25.py"
    assert json.loads(review(repo, "rdjsonl"))["location"]["path"] == PATH


def test_gitlabs_report_is_a_bare_array_with_every_field(repo):
    report = review(fix_prone(repo, PATH), "gitlab")
    assert report.startswith(b"[")
    [issue] = json.loads(report)
    assert all(issue[key] for key in ("description", "check_name", "fingerprint", "severity"))
    assert issue["location"]["path"] == PATH and issue["location"]["lines"]["begin"] >= 1


def test_a_diagnostic_stays_the_same_while_its_lines_do(repo):
    """reviewdog would post a changed one as a new comment."""
    before = review(fix_prone(repo), "rdjsonl")
    repo.commit("Add a helper", {"other.py": function("helper", branches=1)}, days=20)
    assert before and before in review(repo, "rdjsonl")


def test_an_alerts_anchor_stays_when_other_code_changes(repo):
    """GitHub knows an alert by the text at its anchor, and would lose a dismissal."""

    def anchor():
        results = json.loads(sdpm("analyze", repo, "--format=sarif").stdout)["runs"][0]["results"]
        [result] = [each for each in results if "parse" in each["message"]["text"]]
        return result["locations"], result["partialFingerprints"]

    fix_prone(repo)
    before = anchor()
    repo.commit("Fix the rendering", {"app.py": module(parse=3, render=1)}, days=400)
    assert anchor() == before
