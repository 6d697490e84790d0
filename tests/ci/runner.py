"""A stand-in for a CI runner: a real checkout, and the steps of action.yml run on it."""

import os
import re
import subprocess
import sys
from pathlib import Path

import yaml

from tests.ci.github import REPOSITORY, TOKEN
from tests.helpers import Repo
from tests.histories import fix_prone, module

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "docs" / "examples"
ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
STEPS = {step["id"]: step for step in ACTION["runs"]["steps"] if "id" in step}
TARGET = "main$(touch${IFS}ran)"

# Like setup-python's, it starts only if it can find its library. Its pip installs nothing, and
# with ONLY_LIST set it lists the arguments that sdpm would get.
PYTHON = """#!/bin/bash
[[ :$LD_LIBRARY_PATH: == *":{home}/lib:"* ]] || exit 127
case $3 in
  venv) mkdir -p "$4/bin" && ln -sf "$0" "$4/bin/python"; exit;;
  pip) exit;;
esac
[ "$2" = -m ] || exec "{python}" "$@"
[ -n "$ONLY_LIST" ] || PYTHONPATH="{root}" exec "{python}" -P "${{@:2}}"
printf '<%s>' "${{@:4}}"; echo
for each; do [[ $each != --output=*.md ]] || touch "${{each#*=}}"; done
"""


class Runner:
    """It has checked out the merge commit of a pull request from `topic`, which is `tip`."""

    def __init__(self, origin, folder, github):
        self.origin, self.github = fix_prone(origin), github
        decoy = "open('ran', 'w')\n"
        decoys = dict.fromkeys(["click.py", "lizard.py", "sdpm_miner/__init__.py"], decoy)
        self.tip = origin.commit("Add modules with familiar names", decoys)
        origin.git("switch", "-qc", TARGET, "main")
        self.base = origin.commit("Add a heading", {"app.py": [*["#"] * 30, *module(parse=2)]})
        origin.git("switch", "-q", "--detach")
        self.merge = origin.merge("topic")
        origin.git("update-ref", "refs/pull/1/merge", self.merge)
        self.check_out(folder / "checkout", "refs/pull/1/merge", "*")
        self.temp = folder / "runner temp"
        self.summary = self.temp / "summary"
        self.python = self.temp / "tool" / "bin" / "python"
        self.python.parent.mkdir(parents=True)
        script = PYTHON.format(home=self.temp / "tool", root=ROOT, python=sys.executable)
        self.python.write_text(script)
        self.python.chmod(0o755)

    def check_out(self, folder, ref, branches):
        self.checkout = Repo(
            folder, f"--object-format={self.origin.git('rev-parse', '--show-object-format')}"
        )
        branches = f"+refs/heads/{branches}:refs/remotes/origin/{branches}"
        self.checkout.git("fetch", "-q", str(self.origin), ref, branches)
        self.checkout.git("checkout", "-q", "--force", self.origin.git("rev-parse", ref))
        assert self.checkout.git("for-each-ref", "refs/heads") == ""

    def run(self, event, inputs, **env):
        """The last step that ran, and its result. `log` has what all of them printed."""
        defaults = {name: each["default"] for name, each in ACTION["inputs"].items()}
        self.values = {f"inputs.{name}": value for name, value in (defaults | inputs).items()}
        self.values |= {f"github.event.{key}": value for key, value in self._payload(event).items()}
        self.values["runner.temp"] = str(self.temp)
        self.values |= {"github.token": TOKEN, "github.job": "review"}
        self.values |= {"github.server_url": self.github.url, "github.repository": REPOSITORY}
        self.values["steps.python.outputs.python-path"] = str(self.python)
        self.log, outputs = "", self.temp / "outputs"
        env |= {"GITHUB_OUTPUT": outputs, "GITHUB_STEP_SUMMARY": self.summary}
        env["GITHUB_ACTION_PATH"] = ROOT
        self.github.requests.clear()
        for name, step in STEPS.items():
            if "run" not in step or not self._holds(step.get("if")):
                continue
            outputs.write_text("")
            own = {key: self.expand(value) for key, value in step["env"].items()}
            done = self.shell(
                step["run"], env | own, self.expand(step.get("working-directory", ""))
            )
            self.log += done.stdout + done.stderr
            for key, value in re.findall(r"(.*?)=(.*)", outputs.read_text()):
                self.values[f"steps.{name}.outputs.{key}"] = value
            if done.returncode and not step.get("continue-on-error"):
                break
        assert self.checkout.git("status", "--porcelain", "--ignored") == ""
        return name, done.returncode

    def shell(self, script, env, folder=""):
        command = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", script]
        env = os.environ | {"RUNNER_TEMP": self.temp} | env
        return subprocess.run(
            command, cwd=folder or self.checkout, env=env, capture_output=True, text=True
        )

    def would_comment(self):
        """Tell whether the last run turned to the API."""
        return bool(self.github.requests)

    def _holds(self, condition):
        tests = [test.split(" == ") for test in condition.split(" && ")] if condition else []
        return all(self.values.get(name) == value.strip("'") for name, value in tests)

    def report(self, extension):
        return Path(self.expand(ACTION["outputs"]["reports"]["value"]), f"report.{extension}")

    def expand(self, text):
        def value(expression):
            return next(filter(None, map(self.values.get, expression[1].split(" || "))), "")

        return re.sub(r"\$\{\{ (.+?) \}\}", value, text)

    def _payload(self, event):
        if event.startswith("pull_request"):
            fields = {"base.ref": TARGET, "base.sha": self.base, "head.sha": self.tip}
            fields["number"] = "1"
            return {f"pull_request.{key}": value for key, value in fields.items()}
        if event == "merge_group":
            return {"merge_group.base_sha": self.base, "merge_group.head_sha": self.merge}
        return {"before": self.base, "after": self.merge} if event == "push" else {}
