"""This module runs the product in each way that a release's results were saved."""

import json
import os
import shutil
from functools import cache
from unittest.mock import patch

import numpy as np

from tests.helpers import Repo, sdpm
from tests.promises import shop, surface
from tests.promises.releases import HERE

STORED = HERE / "stored"
FRAMES = ("lines", "passages", "functions", "files", "directories", "change_sets")


def function(name, limit, branches):
    lines = [f"def {name}(value):"]
    for branch in range(branches):
        lines += [f"    if value > {limit + 100 * branch}:", f"        value -= {name}_{branch}"]
    return [*lines, "    return value", ""]


def project(path):
    """Build the history of the first release's results. Its hashes must not change."""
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


def shop_with_settings(repo, path, name, table):
    """Copy the shop, and put the stored settings into its work tree, under `table` if given."""
    shutil.copytree(repo, path)
    shutil.copy(STORED / "shop" / "located.csv", path)
    text = (STORED / "shop" / "sdpm.toml").read_text()
    (path / name).write_text(f"[{table}]\n" + text.replace("[[", f"[[{table}.") if table else text)
    return path


class Product:
    """The imported `sdpm`, with the repositories that the frozen commands name in capitals.

    REPO is the first release's, and SHOP that of the later ones. Each has a copy with the stored
    settings in `sdpm.toml` (OWN_), and one with them in `pyproject.toml` (PYPROJECT_).
    """

    def __init__(self, folder):
        self.folder = folder
        with patch.dict(os.environ, GIT_CONFIG_GLOBAL=os.devnull, GIT_CONFIG_NOSYSTEM="1"):
            repo, store = project(folder / "repo"), shop.history(folder / "shop")
            store.write(shop.reports())
            self._places = {
                "STORED": STORED,
                "REPO": repo,
                "OWN_SETTINGS": with_settings(repo, folder / "own", "sdpm.toml", ""),
                "PYPROJECT_SETTINGS": with_settings(
                    repo, folder / "shared", "pyproject.toml", "[tool.sdpm]\n"
                ),
                "SHOP": store,
                "OWN_SHOP": shop_with_settings(store, folder / "own_shop", "sdpm.toml", ""),
                "PYPROJECT_SHOP": shop_with_settings(
                    store, folder / "shared_shop", "pyproject.toml", "tool.sdpm"
                ),
            }
        self.outputs = cache(self._outputs)
        self.profile = cache(self._profile)

    def expand(self, word):
        name, slash, rest = word.partition("/")
        return f"{self._places.get(name, name)}{slash}{rest}"

    def run(self, command, *options, code=0):
        with patch.dict(os.environ, SDPM_CACHE_DIR=str(self.folder / "cache")):
            return sdpm(*map(self.expand, command.split()), *options, code=code)

    def _outputs(self, command):
        """Return the JSON, and the CSV's columns."""
        result, table = self.folder / "result.json", self.folder / "result.csv"
        self.run(command, "--output", result, "--output", table)
        return json.loads(result.read_bytes()), table.read_text().partition("\n")[0].split(",")

    def bot_reports(self, command):
        """Return what a program can rely on in each format for review tools."""
        paths = {name: self.folder / f"report.{name}" for name in surface.BOT_READERS}
        outputs = [f"--output={name}={path}" for name, path in paths.items()]
        self.run(command, *outputs, code=int(command.endswith("--fail-above 0")))
        return {
            name: surface.bot_report(name, path.read_text("utf-8")) for name, path in paths.items()
        }

    def records(self, command):
        """Return what was read of each change set."""
        keys = ("is_fix", "inspection_defects", "test_defects")
        rows = self.outputs(command)[0]["change_sets"]
        return [[row[key] for key in keys] for row in rows]

    def record(self, table, revision, tests):
        """Add a run of the shop's tests to a table."""
        report = self.folder / "junit.xml"
        report.write_text(shop.junit(tests))
        self.run("record SHOP --rev", revision, "--test-results", report, "--to", table)

    def fingerprints(self, repo):
        return {
            f"{level} {row['path']}:{row.get('start_line', '')}": row["fingerprint"]
            for level, rows, command in (
                ("function", "functions", f"analyze {repo}"),
                ("file", "files", f"analyze {repo} --level file"),
                ("directory", "directories", f"analyze {repo} --level directory"),
            )
            for row in self.outputs(command)[0][rows]
        }

    def bot_fingerprints(self, repo, level):
        """Return the fingerprints of all that the short list can hold at a level, sorted."""
        report = self.run(f"analyze {repo} --level {level} --top 1000 --format gitlab").stdout
        return sorted(issue["fingerprint"] for issue in json.loads(report))

    def _profile(self, repo):
        from sdpm_miner import analyze

        return analyze(self.expand(repo), cache_dir=self.folder / "cache")

    def frames(self, repo):
        """Return each DataFrame's columns, with NumPy's letter for their kind."""
        profile = self.profile(repo)
        return {
            name: [
                f"{column}:{dtype.kind}" for column, dtype in getattr(profile, name).dtypes.items()
            ]
            for name in FRAMES
            if hasattr(profile, name)
        }

    def intervals(self, repo):
        """Return the attributes of a profile's intervals, whose class is not public."""
        profile = self.profile(repo)
        return {
            name: [
                end for end in ("estimate", "low", "high") if hasattr(getattr(profile, name), end)
            ]
            for name in ("total", "forecast")
        }

    def write_matrix(self, repo, path):
        self.run(f"matrix {repo} --model paper", "--output", path)

    def arrays(self, repo):
        """Return NumPy's letter for the kind of each array in the matrix's archive."""
        path = self.folder / "matrix.npz"
        self.write_matrix(repo, path)
        with np.load(path) as archive:
            return {name: archive[name].dtype.kind for name in archive}
