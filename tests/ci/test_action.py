"""The steps of action.yml, for each kind of event."""

import json
import os
import re
import shutil
import subprocess

import pytest

from tests.analysis.records.suites import junit
from tests.ci.runner import ACTION, STEPS, TARGET

GATED = {"fail-above": "0", "comment": "true"}


def functions_found(runner):
    return [each["function"] for each in json.loads(runner.report("json").read_bytes())["findings"]]


def test_no_script_holds_an_expression_and_the_gate_comes_last():
    for step in ACTION["runs"]["steps"]:
        assert "${{" not in step.get("run", "") + step.get("with", {}).get("script", "")
    assert ACTION["runs"]["steps"][-1]["id"] == "gate"


@pytest.mark.parametrize(("gate", "code", "level"), [("", 0, "notice"), ("0", 1, "error")])
def test_a_pull_request_is_reviewed_and_published_before_the_gate(runner, gate, code, level):
    inputs = {"fail-above": gate, "args": "--exclude\n  $(touch ran) *\n\n--top=1\n--jobs=2"}
    assert runner.run("pull_request", inputs | {"comment": "true"}) == ("gate", code), runner.log
    report = json.loads(runner.report("json").read_bytes())
    [finding] = report["findings"]
    assert (finding["function"], report["gate_failed"]) == ("parse", bool(code))
    assert finding["line"] < 10, "lines count as in the pull request, without the target's heading"
    assert f"::{level} file=app.py,line={finding['line']}," in runner.log
    assert runner.summary.read_text() == runner.report("md").read_text()
    assert list((runner.temp / "sdpm-cache" / "default").glob("history-*"))
    assert runner.would_comment()


def test_pull_request_target_reviews_the_tip_and_not_the_checkout(runner, tmp_path):
    runner.check_out(tmp_path / "same repository", f"refs/heads/{TARGET}", "*")
    assert runner.run("pull_request_target", GATED) == ("gate", 1), runner.log
    assert "parse" in functions_found(runner) and runner.would_comment()

    runner.check_out(tmp_path / "fork", f"refs/heads/{TARGET}", "main*")
    assert runner.run("pull_request_target", GATED) == ("run", 2)
    assert "does not fetch from a fork" in runner.log


def test_a_merge_queue_gets_the_gate_and_no_comment(runner):
    assert runner.run("merge_group", GATED) == ("gate", 1), runner.log
    assert "parse" in functions_found(runner) and not runner.would_comment()


def test_a_rerun_after_the_merge_gives_the_same_review_and_leaves_the_comment(runner):
    runner.checkout.git("update-ref", f"refs/remotes/origin/{TARGET}", runner.merge)
    assert runner.run("pull_request", GATED) == ("gate", 1), runner.log
    assert "parse" in functions_found(runner) and not runner.would_comment()
    runner.run("pull_request", GATED | {"base": f"origin/{TARGET}"}, ONLY_LIST="1")
    assert "already merged" in runner.log and not runner.would_comment()


def test_a_target_that_has_been_deleted_is_known_by_its_hash(runner):
    runner.checkout.git("update-ref", "-d", f"refs/remotes/origin/{TARGET}")
    assert runner.run("pull_request", {}, ONLY_LIST="1") == ("gate", 0)
    assert f"<--base={runner.base}>" in runner.log


def test_a_nightly_run_analyzes_a_checkout_of_another_owner(runner):
    container = {"GIT_TEST_ASSUME_DIFFERENT_OWNER": "1"}
    assert "dubious ownership" in runner.shell("git status", container).stderr
    assert runner.run("schedule", {"since-days": "7"}, **container) == ("gate", 0), runner.log
    report = json.loads(runner.report("json").read_bytes())
    assert report["since"]["revision"] == runner.values["steps.clone.outputs.commit"]
    assert "parse" in runner.report("html").read_text("utf-8") and "parse" in runner.log
    assert "::warning" not in runner.log


@pytest.mark.parametrize("event", ["push", "schedule", "workflow_dispatch"])
def test_a_gate_that_cannot_apply_is_not_dropped_in_silence(runner, event):
    assert runner.run(event, GATED, ONLY_LIST="1") == ("gate", 0)
    assert "<analyze>" in runner.log and not runner.would_comment()
    assert "::warning title=sdpm-miner::No gate was applied" in runner.log


def test_a_push_is_gated_against_the_base_that_is_given(runner):
    assert runner.run("push", GATED | {"command": "review", "base": "HEAD~"}) == ("gate", 1)
    assert "parse" in functions_found(runner) and not runner.would_comment()


def test_python_finds_its_library_and_keeps_the_jobs_own(runner):
    assert runner.shell(f'"{runner.python}" -I -m pip', {}).returncode == 127
    assert runner.run("push", {}, ONLY_LIST="1", LD_LIBRARY_PATH="/own") == ("gate", 0)
    assert runner.values["steps.install.outputs.libraries"] == f"{runner.temp}/tool/lib:/own"


@pytest.mark.parametrize(
    ("event", "commands"), [("schedule", ["record", "analyze"]), ("pull_request", ["review"])]
)
def test_reports_of_tests_and_coverage_are_passed_as_typed(runner, event, commands):
    inputs = {"coverage": "*.py\n\n a b.info\n", "test-results": "a/*.xml\nb", "records": "t.csv"}
    assert runner.run(event, inputs, ONLY_LIST="1") == ("gate", 0)
    calls = dict(re.findall(r"^<(\w+)>(.*)", runner.log, re.MULTILINE))
    assert list(calls) == commands
    results = "<--test-results=a/*.xml><--test-results=b>"
    coverage = "<--coverage=*.py><--coverage=a b.info>"
    records = "<--inspections=t.csv>" * ("record" in commands)  # else there is no such table
    assert calls.pop(commands[-1]).startswith(f"{results}{records}{coverage}")
    assert all(call == f"{results}<--to=t.csv><--><.>" for call in calls.values())


def test_bad_input_stops_the_run(runner):
    for inputs, message in [
        ({"command": "$(touch ran)"}, "must be analyze or review"),
        ({"command": "review"}, "needs the input 'base'"),
        ({"command": "review", "base": "--help; touch ran"}, "Unknown revision"),
        ({"since-days": "a[$(touch ran)]"}, "whole number"),
    ]:
        assert runner.run("workflow_dispatch", inputs) == ("run", 2)
        assert message in runner.log and not runner.summary.exists()


# Stands in for actions/github-script: its objects, and a record of the calls made.
FAKE_GITHUB = """
const { comments, refusal } = JSON.parse(process.env.CASE);
const record = (name) => async (call) => {
  if (refusal) throw { status: refusal };
  console.log(name, call.comment_id ?? call.issue_number, call.body.includes("New"));
};
const issues = { updateComment: record("update"), createComment: record("create") };
const github = { paginate: async () => comments, rest: { issues } };
const context = { repo: {}, issue: { number: 1 } };
const core = { notice: () => console.log("notice") };
(async () => { SCRIPT })().catch(() => console.log("failure"));
"""
MARKER = "<!-- sdpm-miner:review -->"
OURS = {"id": 7, "user": {"login": "github-actions[bot]"}, "body": f"{MARKER}\nOld"}
OTHERS = [OURS | {"user": {"login": "dev"}}, OURS | {"body": "Coverage"}, OURS | {"user": None}]


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
@pytest.mark.parametrize(
    ("findings", "comments", "refusal", "calls"),
    [
        ([{}], OTHERS, None, "create 1 true"),
        ([{}], [*OTHERS, OURS | {"id": 8}], None, "update 8 true"),
        ([], [OURS], None, "update 7 true"),
        ([], OTHERS, None, ""),
        ([{}], [], 403, "notice"),
        ([{}], [], 500, "failure"),
    ],
)
def test_one_comment_is_kept_up_to_date(tmp_path, findings, comments, refusal, calls):
    (tmp_path / "report.md").write_text(f"{MARKER}\nNew")
    (tmp_path / "report.json").write_text(json.dumps({"findings": findings, "gate_failed": False}))
    script = FAKE_GITHUB.replace("SCRIPT", STEPS["comment"]["with"]["script"])
    env = {"REPORTS": tmp_path, "CASE": json.dumps({"comments": comments, "refusal": refusal})}
    output = subprocess.check_output(["node", "-e", script], env=os.environ | env, text=True)
    assert output.strip() == calls


def test_a_nightly_run_records_its_failure_and_counts_it_once(runner):
    table = runner.temp / "runs.csv"
    inputs = {"test-results": str(junit(runner.temp / "junit.xml", ["fine"], one="app.py:33"))}
    totals = []
    for records in ("", str(table), str(table)):
        assert runner.run("schedule", inputs | {"records": records}) == ("gate", 0), runner.log
        report = json.loads(runner.report("json").read_bytes())
        totals.append(report["expected_defects"])
    assert "already recorded" in runner.log
    assert totals == pytest.approx([totals[0]] * 3)
    assert report["test_results"]["known_defects"] == report["records"]["test_run_defects"] == 1


@pytest.mark.parametrize("event", ["schedule", "pull_request"])
def test_a_table_of_records_is_read_only_once_it_exists(runner, event):
    table = runner.temp / "runs.csv"
    assert runner.run(event, {"records": str(table)}) == ("gate", 0), runner.log
    assert "does not exist yet" in runner.log and not table.exists()
    table.touch()
    assert runner.run(event, {"records": str(table)}, ONLY_LIST="1") == ("gate", 0)
    assert f"<--inspections={table}>" in runner.log
