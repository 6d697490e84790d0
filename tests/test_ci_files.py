"""action.yml and docs/examples: their schemas, and their own commands on real checkouts."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
import yaml
from check_jsonschema import main as check_jsonschema
from click.testing import CliRunner

from tests.helpers import Repo
from tests.histories import fix_prone, module

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "docs" / "examples"
WORKFLOWS = [EXAMPLES / f"{name}.yml" for name in ("nightly", "pull-request", "many-repositories")]
ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
STEPS = {step["id"]: step for step in ACTION["runs"]["steps"] if "id" in step}
TARGET = "main$(touch${IFS}ran)"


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


def test_no_script_holds_an_expression_and_the_gate_comes_last():
    for step in ACTION["runs"]["steps"]:
        assert "${{" not in step.get("run", "") + step.get("with", {}).get("script", "")
    assert ACTION["runs"]["steps"][-1]["id"] == "gate"


@pytest.mark.parametrize("path", WORKFLOWS, ids=lambda path: path.stem)
def test_a_workflow_asks_for_little_and_uses_the_action_as_it_is(path):
    workflow = yaml.safe_load(path.read_text())
    [job] = workflow["jobs"].values()
    checkout, action, *_ = job["steps"]
    assert checkout["with"]["fetch-depth"] == 0 and not checkout["with"]["persist-credentials"]
    assert action["with"].keys() <= ACTION["inputs"].keys()
    assert set(re.findall(r"sdpm\.outputs\.([\w-]+)", path.read_text())) <= ACTION["outputs"].keys()
    comment = {"pull-requests": "write"} if action["with"].get("comment") else {}
    assert workflow["permissions"] == {"contents": "read", **comment}


class Runner:
    """Runs the action's shell steps after the installation, in a pull request's checkout."""

    def __init__(self, origin, folder):
        fix_prone(origin)
        decoy = "open('ran', 'w')\n"
        decoys = dict.fromkeys(["click.py", "lizard.py", "sdpm_miner/__init__.py"], decoy)
        self.tip = origin.commit("Add modules with familiar names", decoys)
        origin.git("switch", "-qc", TARGET, "main")
        self.base = origin.commit("Add a heading", {"app.py": [*["#"] * 30, *module(parse=2)]})
        origin.git("switch", "-q", "--detach")
        origin.git("update-ref", "refs/pull/1/merge", origin.merge("topic"))
        self.checkout = Repo(folder / "checkout")
        refs = "+refs/heads/*:refs/remotes/origin/*", "+refs/pull/1/merge:refs/remotes/pull/1/merge"
        self.checkout.git("fetch", "-q", str(origin), *refs)
        self.checkout.git("checkout", "-q", "--force", "refs/remotes/pull/1/merge")
        assert self.checkout.git("for-each-ref", "refs/heads") == ""
        self.temp = folder / "runner temp"
        self.temp.mkdir()
        self.summary = self.temp / "summary"

    def run(self, inputs, pull_request=True):
        """The last step that ran, and its result. `log` has what all of them printed."""
        defaults = {name: each["default"] for name, each in ACTION["inputs"].items()}
        self.values = {f"inputs.{name}": value for name, value in (defaults | inputs).items()} | {
            "runner.temp": str(self.temp),
            "steps.install.outputs.python": sys.executable,
            "github.event.pull_request.base.ref": TARGET * pull_request,
            "github.event.pull_request.head.sha": self.tip * pull_request,
        }
        self.log = ""
        for name in [name for name, step in STEPS.items() if "run" in step and name != "install"]:
            outputs = self.temp / "outputs"
            outputs.write_text("")
            env = {key: self._expand(value) for key, value in STEPS[name]["env"].items()}
            env |= {"GITHUB_OUTPUT": outputs, "GITHUB_STEP_SUMMARY": self.summary}
            done = self.shell(STEPS[name]["run"], env | {"RUNNER_TEMP": self.temp})
            self.log += done.stdout + done.stderr
            for key, value in re.findall(r"(.*?)=(.*)", outputs.read_text()):
                self.values[f"steps.{name}.outputs.{key}"] = value
            if done.returncode:
                break
        assert self.checkout.git("status", "--porcelain", "--ignored") == ""
        return name, done.returncode

    def shell(self, script, env):
        command = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", script]
        return subprocess.run(
            command, cwd=self.checkout, env=os.environ | env, capture_output=True, text=True
        )

    def report(self, extension):
        return Path(self._expand(ACTION["outputs"]["reports"]["value"]), f"report.{extension}")

    def _expand(self, text):
        return re.sub(r"\$\{\{ (\S+) \}\}", lambda match: self.values[match[1]], text)


@pytest.fixture
def runner(repo, tmp_path):
    return Runner(repo, tmp_path)


@pytest.mark.parametrize(("gate", "code", "level"), [("", 0, "notice"), ("0", 1, "error")])
def test_the_action_reviews_a_pull_request_and_publishes_before_the_gate(runner, gate, code, level):
    inputs = {"fail-above": gate, "args": "--exclude\n  $(touch ran) *\n\n--top=1\n--jobs=2"}
    assert runner.run(inputs) == ("gate", code), runner.log
    report = json.loads(runner.report("json").read_bytes())
    [finding] = report["findings"]
    assert (finding["function"], report["gate_failed"]) == ("parse", bool(code))
    assert finding["line"] < 10, "lines count as in the pull request, without the target's heading"
    assert f"::{level} file=app.py,line={finding['line']}," in runner.log
    assert runner.summary.read_text() == runner.report("md").read_text()
    assert list((runner.temp / "sdpm-cache" / "default").glob("history-*"))


def test_the_action_analyzes_outside_a_pull_request(runner):
    assert runner.run({"since-days": "7"}, pull_request=False) == ("gate", 0), runner.log
    report = json.loads(runner.report("json").read_bytes())
    assert report["since"]["revision"] == runner.values["steps.clone.outputs.commit"]
    assert "parse" in runner.report("html").read_text("utf-8") and "parse" in runner.log


def test_the_action_stops_on_bad_input(runner):
    for inputs, message in [
        ({"command": "$(touch ran)"}, "must be analyze or review"),
        ({"command": "review"}, "needs the input 'base'"),
        ({"command": "review", "base": "--help; touch ran"}, "Unknown revision"),
        ({"since-days": "a[$(touch ran)]"}, "whole number"),
    ]:
        assert runner.run(inputs, pull_request=False) == ("run", 2)
        assert message in runner.log and not runner.summary.exists()


def test_the_gitlab_jobs_write_their_artifacts(runner):
    jobs = yaml.safe_load((EXAMPLES / "gitlab-ci.yml").read_text())
    quality = runner.checkout.path / jobs[".sdpm"]["artifacts"]["reports"]["codequality"]
    env = {
        "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
        "CI_MERGE_REQUEST_DIFF_BASE_SHA": runner.base,
    }
    for name, paths in {"sdpm-review": ["app.py"], "sdpm-analyze": []}.items():
        done = runner.shell("\n".join(jobs[name]["script"]), env)
        assert done.returncode == 0, done.stderr
        assert [issue["location"]["path"] for issue in json.loads(quality.read_bytes())] == paths
        assert quality.with_name("report.md").read_text().startswith("<!--") and done.stdout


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
