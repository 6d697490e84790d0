"""The files that users copy: their schemas, and their own commands on real checkouts."""

import base64
import json
import os
import re
import shlex
import sys

import pytest
import yaml
from check_jsonschema import main as check_jsonschema
from click.testing import CliRunner

from tests.ci.github import TOKEN
from tests.ci.runner import ACTION, EXAMPLES, ROOT, TARGET, Runner
from tests.helpers import Repo

WORKFLOWS = [EXAMPLES / f"{name}.yml" for name in ("nightly", "pull-request", "many-repositories")]
GITLAB = yaml.safe_load((EXAMPLES / "gitlab-ci.yml").read_text())
FIRST_ON_NODE_24 = {
    "cache": 5,
    "checkout": 5,
    "setup-python": 6,
    "upload-artifact": 6,
}


@pytest.mark.parametrize(
    ("schema", "files"),
    [
        ("github-actions", [ROOT / "action.yml"]),
        ("github-workflows", WORKFLOWS),
        ("gitlab-ci", [EXAMPLES / "gitlab-ci.yml"]),
    ],
)
def test_the_files_fit_their_schemas(schema, files):
    args = ["--builtin-schema", f"vendor.{schema}", *map(str, files)]
    result = CliRunner().invoke(check_jsonschema, args)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("path", [ROOT / "action.yml", *WORKFLOWS], ids=lambda path: path.stem)
def test_no_action_runs_on_node_20(path):
    used = re.findall(r"uses: actions/([\w-]+)\S*@(?:\w+ # )?v(\d+)", path.read_text())
    assert used and all(int(version) >= FIRST_ON_NODE_24[name] for name, version in used)


def steps_of(path):
    [job] = yaml.safe_load(path.read_text())["jobs"].values()
    return job["steps"]


@pytest.mark.parametrize("path", WORKFLOWS, ids=lambda path: path.stem)
def test_a_workflow_asks_for_little_and_uses_the_action_as_it_is(path):
    checkout, *steps = steps_of(path)
    [inputs] = [step["with"] for step in steps if "sdpm-miner" in step.get("uses", "")]
    assert checkout["with"]["fetch-depth"] == 0 and not checkout["with"]["persist-credentials"]
    assert inputs.keys() <= ACTION["inputs"].keys()
    assert set(re.findall(r"sdpm\.outputs\.([\w-]+)", path.read_text())) <= ACTION["outputs"].keys()
    needed = {"contents": "write" if "records" in inputs else "read"}
    needed |= {"pull-requests": "write"} if "comment" in inputs else {}
    assert yaml.safe_load(path.read_text())["permissions"] == needed


@pytest.mark.parametrize(("own", "default"), [("sha1", "sha256"), ("sha256", "sha1")])
def test_the_nightly_table_grows_on_a_branch_of_its_own(github, tmp_path, own, default):
    runner = Runner(Repo(tmp_path / "origin", f"--object-format={own}"), tmp_path, github)
    steps = {step.get("id"): step for step in steps_of(EXAMPLES / "nightly.yml")}
    for night, row in enumerate(["first\n", "second\n", ""]):
        runner.check_out(tmp_path / f"checkout {night}", "refs/heads/main", "*")
        runner.values = {"runner.temp": str(tmp_path / f"temp {night}")}
        env = {"RUNNER_TEMP": runner.values["runner.temp"], "REMOTE": str(runner.origin)}
        env["GIT_DEFAULT_HASH"] = default
        table = runner.expand(steps["sdpm"]["with"]["records"])
        record = f"printf %s {shlex.quote(row)} >> {shlex.quote(table)}"
        for script in (steps["fetch"]["run"], record, steps["keep"]["run"]):
            done = runner.shell(script, env)
            assert done.returncode == 0, done.stderr
    assert runner.origin.git("show", "sdpm-records:tests.csv") == "first\nsecond"
    assert runner.origin.git("rev-list", "--count", "sdpm-records") == "2"


def test_the_nightly_jobs_token_goes_to_the_server_that_runs_it(runner, github):
    steps = {step.get("id"): step for step in steps_of(EXAMPLES / "nightly.yml")}
    runner.run("schedule", {}, ONLY_LIST="1")
    env = {name: runner.expand(value) for name, value in steps["keep"]["env"].items()}
    assert env["REMOTE"].startswith(github.url)
    runner.shell(steps["fetch"]["run"], {})
    assert runner.shell(steps["keep"]["run"], env).returncode == 0, "there is no table to keep"
    (runner.temp / "records" / "tests.csv").write_text("first\n")
    assert "Authentication failed" in runner.shell(steps["keep"]["run"], env).stderr
    login = base64.b64encode(f"x-access-token:{TOKEN}".encode()).decode()
    assert github.credentials[-1] == f"Basic {login}"


def test_the_gitlab_job_starts_no_pipeline_that_lacks_the_projects_tests():
    """Only these keys bring a merge request's pipeline about, and `.post` alone makes none."""
    assert list(GITLAB) == ["sdpm"]
    assert not GITLAB["sdpm"].keys() & {"rules", "only", "except", "extends"}
    assert GITLAB["sdpm"]["stage"] == ".post"


def run_gitlab_job(runner, sdpm, **variables):
    script = "\n".join([f"sdpm() {{ {sdpm}; }}", *GITLAB["sdpm"]["script"]])
    env = {name: "" for name in os.environ if name.startswith("CI_")}
    done = runner.shell(script, env | {"CI_DEFAULT_BRANCH": TARGET, "PYTHONPATH": ROOT} | variables)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("pipeline", ["merge request", "branch", "default branch"])
def test_the_gitlab_job_writes_its_artifacts(runner, pipeline):
    variables, paths = {
        "merge request": ({"CI_MERGE_REQUEST_DIFF_BASE_SHA": runner.base}, {"app.py"}),
        "branch": ({"CI_COMMIT_BRANCH": "topic"}, {"app.py"}),
        "default branch": ({"CI_COMMIT_BRANCH": TARGET}, set()),
    }[pipeline]
    assert run_gitlab_job(runner, f'"{sys.executable}" -P -m sdpm_miner "$@"', **variables)
    quality = runner.checkout.path / GITLAB["sdpm"]["artifacts"]["reports"]["codequality"]
    assert {issue["location"]["path"] for issue in json.loads(quality.read_bytes())} == paths
    assert quality.with_name("report.md").read_text().startswith("<!--")


@pytest.mark.parametrize(("tag", "command"), [("", "review"), ("v1", "analyze")])
def test_the_gitlab_job_passes_reports_of_tests_and_coverage_as_typed(runner, tag, command):
    reports = {"COVERAGE_REPORTS": "*.py b.info", "TEST_REPORTS": "a/*.xml"}
    call = run_gitlab_job(runner, "printf '<%s>' \"$@\"", CI_COMMIT_TAG=tag, **reports)
    assert call.startswith(f"<{command}>")
    assert "<--coverage><*.py><--coverage><b.info><--test-results><a/*.xml>" in call


def test_the_pre_commit_hook_shows_a_review_and_passes_no_file_names():
    [hook] = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    assert hook["entry"] == "sdpm review"
    assert hook["verbose"] and not hook["pass_filenames"]
    assert f"id: {hook['id']}" in (ROOT / "docs" / "ci.md").read_text()


def test_the_reviewdog_example_has_its_token_and_keeps_findings_on_removed_lines():
    manual = (ROOT / "docs" / "ci.md").read_text()
    [example] = [each for each in manual.split("```")[1::2] if "reviewdog" in each]
    assert "REVIEWDOG_GITHUB_API_TOKEN" in example and "-filter-mode=nofilter" in example
