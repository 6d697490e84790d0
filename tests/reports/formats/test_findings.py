"""The five formats for review tools."""

import io
import json
import re
from dataclasses import replace

import jsonschema
import pytest

from sdpm_miner.analysis.ranking.places import LEVELS, Place
from sdpm_miner.analysis.ranking.reasons import Complex, FileFixed, NotRun
from sdpm_miner.analysis.ranking.trend import Rise
from sdpm_miner.cli.output import BOT_FORMATS, report_of
from sdpm_miner.errors import InputWarning
from sdpm_miner.reports.findings import Findings
from tests.helpers import sdpm, sdpm_json
from tests.histories import fix_prone, function, module

REVIEW = ("review", "--base", "main")
PLACE = Place(0, "a.py", "f", 1, 9, 9, 0.5, 0.1, 2, (Complex(9, True),), NotRun(2), "a.py", 4, "ab")


def reports(folder, *args, code=0):
    """Every format, from one run."""
    sdpm(*args, *(f"--output={name}={folder / name}" for name in BOT_FORMATS), code=code)
    return {name: (folder / name).read_text("utf-8") for name in BOT_FORMATS}


def render(findings, format_):
    stream = io.StringIO()
    report_of(findings, format_)(stream)
    return stream.getvalue()


def anchors(texts):
    """By format: the path, line and level of each finding."""
    sarif = []
    for result in json.loads(texts["sarif"])["runs"][0]["results"]:
        [location] = (each["physicalLocation"] for each in result["locations"])
        [line] = set(location["region"].values())
        sarif.append((location["artifactLocation"]["uri"], line, result["level"]))
    commands = re.findall(r"^::(\w+) file=(.*),line=(\d+),endLine=\3,title=", texts["github"], re.M)
    return {
        "sarif": sarif,
        "gitlab": [
            (each["location"]["path"], each["location"]["lines"]["begin"], each["severity"])
            for each in json.loads(texts["gitlab"])
        ],
        "rdjsonl": [
            (each["location"]["path"], each["location"]["range"]["start"]["line"], each["severity"])
            for each in map(json.loads, texts["rdjsonl"].splitlines())
        ],
        "github": [(path, int(line), level) for level, path, line in commands],
    }


@pytest.mark.parametrize(
    ("gate", "code", "levels"),
    [
        ([], 0, ["note", "info", "INFO", "notice"]),
        (["--fail-above=100"], 0, ["note", "info", "INFO", "notice"]),
        (["--fail-above=0"], 1, ["error", "major", "ERROR", "error"]),
    ],
)
def test_a_review_is_a_note_on_a_changed_line_unless_the_gate_fails(
    repo, tmp_path, gate, code, levels
):
    texts = reports(tmp_path, *REVIEW, fix_prone(repo, "src/app.py"), *gate, code=code)
    found = anchors(texts)
    line = found["sarif"][0][1]
    assert module(parse=3)[line - 1] != module(parse=2)[line - 1]
    assert list(found.values()) == [[("src/app.py", line, level)] for level in levels]
    assert texts["markdown"].startswith("<!-- sdpm-miner:review -->\n")
    assert re.search(rf"\*\*`src/app.py:{line}(-\d+)?`\*\* in `parse`", texts["markdown"])
    for text in texts.values():
        assert "Fix a crash on empty input" in text
    assert ("gate failed" in texts["markdown"]) == ("gate failed" in texts["github"]) == bool(code)


def test_every_format_fits_its_schema(repo, tmp_path, public_data):
    sarif, gitlab, diagnostic = (
        json.loads((public_data / "schemas" / f"{name}.json").read_bytes())
        for name in ("sarif-schema-2.1.0", "gitlab-codeclimate", "rdjson-Diagnostic")
    )
    fix_prone(repo, "app.py", "a b/é: [x].py")
    runs = [reports(tmp_path, "analyze", repo, "--level", level) for level in LEVELS]
    runs.append(reports(tmp_path, *REVIEW, repo, "--fail-above=0", code=1))
    assert all(all(anchors(texts).values()) for texts in runs)
    runs.append(reports(tmp_path, "review", repo, "--base=HEAD"))
    validator = jsonschema.validators.validator_for(sarif)(sarif)
    for texts in runs:
        validator.validate(json.loads(texts["sarif"]))
        for issue in json.loads(texts["gitlab"]):
            jsonschema.validate(issue, gitlab)
        for line in texts["rdjsonl"].splitlines():
            jsonschema.validate(json.loads(line), diagnostic)


@pytest.mark.parametrize("command", ["analyze", "review"])
def test_sarif_has_what_github_asks_for(command):
    log = json.loads(render(Findings(command, "Title", [], [PLACE]), "sarif"))
    assert log["version"] == "2.1.0" and log["$schema"].endswith("sarif-schema-2.1.0.json")
    [run] = log["runs"]
    [rule], [result] = run["tool"]["driver"]["rules"], run["results"]
    assert rule["id"] == result["ruleId"]
    for key in ("shortDescription", "fullDescription", "help"):
        assert 0 < len(rule[key]["text"]) <= 1024
    assert result["message"]["text"] == (
        "0.5 expected defects in f. Complexity 9. Add a test that runs the 2 untested lines."
    )
    assert result["partialFingerprints"] == {"sdpmPlace/v1": "ab"}
    assert "security-severity" not in rule["properties"]


def test_empty_reports_are_whole(repo, tmp_path):
    repo.commit("Start", {"README.md": "One\n"})
    repo.commit("Reword", {"README.md": "Two\n"})
    for args in (["analyze"], ["review", "--base=HEAD~"]):
        texts = reports(tmp_path, *args, repo)
        assert json.loads(texts["sarif"])["runs"][0]["results"] == json.loads(texts["gitlab"]) == []
        assert texts["rdjsonl"] == texts["github"] == ""
        assert texts["markdown"].startswith("<!--") and "####" not in texts["markdown"]


def fingerprints(repo, *args):
    issues = json.loads(sdpm(*args, repo, "--top=1000", "--format=gitlab").stdout)
    lines = {issue["fingerprint"]: issue["location"]["lines"]["begin"] for issue in issues}
    assert len(lines) == len(issues) > 0
    return lines


@pytest.mark.parametrize("args", [REVIEW, *(("analyze", "--level", level) for level in LEVELS)])
def test_fingerprints_are_unique_and_stay_as_lines_shift(repo, args):
    fix_prone(repo, "app.py", "lib/app.py")
    twins = [*module(parse=3), *function("render")]
    repo.commit("Define it twice", {"app.py": twins, "lib/app.py": twins})
    before = fingerprints(repo, *args)
    shifted = ["# A heading", "", *twins]
    repo.commit("Add a heading", {"app.py": shifted, "lib/app.py": shifted}, days=0)
    assert fingerprints(repo, *args) == {key: line + 2 for key, line in before.items()}


def test_the_comment_lists_what_got_riskier(repo):
    fix_prone(repo)
    repo.commit("Add more", {"app.py": [*module(parse=3), *function("fresh")]})
    text = sdpm("analyze", repo, "--since=HEAD~", "--format=markdown").stdout
    assert [row["function"] for row in sdpm_json("analyze", repo, "--since=HEAD~")["riskier"]]
    assert re.search(
        r"#### Got riskier\n\n1\. \*\*`fresh`\*\* at `app.py:19-26`: .*, all new", text
    )
    assert "Got riskier" not in sdpm("analyze", repo, "--format=markdown").stdout


@pytest.mark.parametrize("name", ["f", "`" * 100_000, "\x01\U0001f600" * 50_000], ids=len)
def test_the_comment_fits_however_much_there_is(name):
    place = replace(
        PLACE, function=name, path=name, reasons=(FileFixed(2, name[:2] + " x_" * len(name)),)
    )
    count = 2000 if name == "f" else 40
    findings = Findings("analyze", "Title", ["Summary."], [place] * count, [Rise(place, 1)] * count)
    text = render(findings, "markdown")
    assert 50_000 < len(text.encode()) <= 65_536
    left_out = [int(n.replace(",", "")) for n in re.findall(r"^([\d,]+) more do not", text, re.M)]
    assert len(left_out) == 2 and max(left_out) < count
    assert sum(left_out) + len(re.findall(r"^\d+\. ", text, re.M)) == 2 * count


def test_annotations_stop_at_githubs_limit():
    with pytest.warns(InputWarning, match="the last 2 are left out"):
        text = render(Findings("analyze", "Title", [], [PLACE] * 12), "github")
    assert len(text.splitlines()) == 10


def test_a_failed_gate_is_annotated_without_any_finding():
    findings = Findings("review", "Risk: high", ["Above 90% of all."], [], failed=True)
    assert render(findings, "github") == "::error title=Risk%3A high::Above 90%25 of all.\n"
