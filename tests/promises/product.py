"""Run the product in each way that the first release's results were saved."""

import json
import os
import shutil
from functools import cache
from pathlib import Path
from unittest.mock import patch

from tests.helpers import Repo, sdpm

HERE = Path(__file__).parent
STORED = HERE / "stored"
RECORDS = [
    "changes REPO --model paper --inspections STORED/counts.csv",
    "changes REPO --model paper --inspections STORED/findings.csv",
    "changes REPO --model paper --inspections STORED/comments.json",
    "changes REPO --inspections STORED/comments.json --inspections STORED/pulls.json",
    "changes REPO --bug-keys STORED/bug_keys.csv",
    "changes OWN_SETTINGS",
    "changes PYPROJECT_SETTINGS",
]
PLANS = [
    "complexity --components STORED/components.csv --target-density 0.5 --found 2",
    "volatility --removed 0.1 --added 0.1 --at 2500 --beta 0.0007",
    "volatility --scenario STORED/volatility.toml",
    "dynamics --bugs STORED/bugs.csv",
    "dynamics --bugs STORED/periods.csv",
    "dynamics --scenario STORED/dynamics.toml",
    "lifecycle STORED/lifecycle_sized.toml",
    "lifecycle STORED/lifecycle_counted.toml --fit",
]
RUNS = [
    "analyze REPO",
    "analyze REPO --model paper",
    "analyze REPO --level function --what-if-test 0.9 --since v1",
    "analyze REPO --level line --what-if-inspection 0.9",
    "analyze REPO --level file",
    "analyze REPO --level directory",
    "review REPO --base HEAD~2 --fail-above 100",
    "explain --repo REPO m0.py",
    "explain --repo REPO m0.py:2",
    "changes REPO",
    "matrix REPO",
    "backtest REPO",
    "complexity REPO --target-density 1",
    "volatility REPO --since v1",
    "dynamics REPO",
    *RECORDS,
    *PLANS,
]


def function(name, limit, branches):
    lines = [f"def {name}(value):"]
    for branch in range(branches):
        lines += [f"    if value > {limit + 100 * branch}:", f"        value -= {name}_{branch}"]
    return [*lines, "    return value", ""]


def project(path):
    """The saved results are of this very history, down to its hashes. Do not change it."""
    repo = Repo(path)
    twice = ["LIMIT = 1", *function("parse", 0, 9), *function("parse", 1, 9)]
    start = {f"m{n}.py": function(f"f{n}", 0, n + 1) for n in range(4)}
    repo.commit("Start (#1)", start | {"src/parser.py": twice, "README.md": ["Words."]})
    repo.git("tag", "v1")
    for step in range(1, 25):
        n = step % 4
        subject = "Fix a crash" if step % 3 else "Raise the limits"
        ending = {2: " (#2)", 3: " (#3)", 6: " for SHOP-101", 7: "\n\nInspection-Defects: 1"}
        files = {f"m{n}.py": function(f"f{n}", step, n + 1)}
        repo.commit(subject + ending.get(step, ""), files, days=1.25**step)
    return repo


def with_settings(repo, path, name, heading):
    clone = Repo(path)
    clone.time = repo.time
    clone.git("pull", "-q", str(repo), "main")
    for table in ("bug_keys.csv", "counts.csv"):
        shutil.copy(STORED / table, path)
    clone.commit("Keep the settings", {name: heading + (STORED / "sdpm.toml").read_text()})
    return clone


class Product:
    def __init__(self, folder):
        self.folder = folder
        with patch.dict(os.environ, GIT_CONFIG_GLOBAL=os.devnull):
            self.repo = repo = project(folder / "repo")
            self._places = {
                "REPO": repo,
                "STORED": STORED,
                "OWN_SETTINGS": with_settings(repo, folder / "own", "sdpm.toml", ""),
                "PYPROJECT_SETTINGS": with_settings(
                    repo, folder / "shared", "pyproject.toml", "[tool.sdpm]\n"
                ),
            }
        self.outputs = cache(self._outputs)

    def run(self, command, *options):
        words = (word.partition("/") for word in command.split())
        args = [f"{self._places.get(name, name)}{slash}{rest}" for name, slash, rest in words]
        with patch.dict(os.environ, SDPM_CACHE_DIR=str(self.folder / "cache")):
            return sdpm(*args, *options)

    def _outputs(self, command):
        """The JSON, and the CSV's columns."""
        result, table = self.folder / "result.json", self.folder / "result.csv"
        self.run(command, "--output", result, "--output", table)
        return json.loads(result.read_bytes()), table.read_text().partition("\n")[0].split(",")

    def records(self, command):
        """What was read of each change set."""
        keys = ("is_fix", "inspection_defects", "test_defects")
        rows = self.outputs(command)[0]["change_sets"]
        return [[row[key] for key in keys] for row in rows]

    def fingerprints(self):
        return {
            f"{level} {row['path']}:{row.get('start_line', '')}": row["fingerprint"]
            for level, rows, command in (
                ("function", "functions", "analyze REPO"),
                ("file", "files", "analyze REPO --level file"),
                ("directory", "directories", "analyze REPO --level directory"),
            )
            for row in self.outputs(command)[0][rows]
        }

    def frames(self):
        """Each DataFrame's columns, with NumPy's letter for their kind."""
        from sdpm_miner import analyze

        profile = analyze(self.repo.path, cache_dir=self.folder / "cache")
        return {
            name: [
                f"{column}:{dtype.kind}" for column, dtype in getattr(profile, name).dtypes.items()
            ]
            for name in ("lines", "functions", "files", "directories", "change_sets")
        }

    def write_matrix(self, path):
        self.run("matrix REPO --model paper", "--output", path)
