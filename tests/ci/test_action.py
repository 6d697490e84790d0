"""The steps of action.yml, for each kind of event."""

import json
import re

import pytest

from tests.analysis.records.suites import junit, lcov
from tests.ci.github import Fault
from tests.ci.runner import ACTION, TARGET

GATED = {"fail-above": "0", "comment": "true"}


def functions_found(runner):
    return [each["function"] for each in json.loads(runner.report("json").read_bytes())["findings"]]


def test_no_script_holds_an_expression_and_the_gate_comes_last():
    for step in ACTION["runs"]["steps"]:
        assert "${{" not in step.get("run", "")
    assert ACTION["runs"]["steps"][-1]["id"] == "gate"


def test_every_other_action_is_pinned_by_its_hash():
    used = [step["uses"] for step in ACTION["runs"]["steps"] if "uses" in step]
    assert used and all(re.fullmatch(r"[\w/-]+@[0-9a-f]{40}", each) for each in used)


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


def test_the_gate_stands_whatever_the_api_answers(runner, github):
    github.faults += [Fault("GET", 429, {"Retry-After": 1}), Fault("POST", 422)]
    assert runner.run("pull_request", GATED) == ("gate", 1)
    assert "::warning title=sdpm-miner::The comment is not up to date" in runner.log
    assert github.requests == ["GET", "GET", "POST"]
    github.faults.append(Fault("POST", 403))
    assert runner.run("pull_request", {"comment": "true"}) == ("gate", 0)
    assert "::notice title=sdpm-miner::No comment" in runner.log and not github.comments


def test_two_uses_in_a_workflow_keep_a_comment_each(runner, github):
    for args in ("--top=1", "--path=click.py", "--top=1"):
        assert runner.run("pull_request", GATED | {"args": args}) == ("gate", 1), runner.log
    first, second = github.bodies()
    assert first.endswith(runner.report("md").read_text("utf-8").partition("\n")[2])
    assert "outside" in second and "outside" not in first


def test_tests_may_run_on_the_merge_commit(runner):
    report = lcov(runner.temp / "lcov.info", "app.py", [31, 33, 34, 36, 47], [32])
    assert runner.run("pull_request", {"coverage": str(report)}) == ("gate", 0), runner.log
    findings = json.loads(runner.report("json").read_bytes())["findings"]
    assert [each["line"] for each in findings if each["kind"] == "untested"] == [2]


def test_a_night_without_a_coverage_report_is_recorded_and_reported(runner):
    table = runner.temp / "runs.csv"
    results = str(junit(runner.temp / "junit.xml", one="app.py:33"))
    inputs = {"test-results": results, "coverage": "jacoco.xml", "records": str(table)}
    assert runner.run("schedule", inputs) == ("gate", 0), runner.log
    assert "left no coverage report" in runner.log and "app.py" in table.read_text()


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
