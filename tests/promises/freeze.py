"""This module freezes a release, by running the code of its commit.

    python -m tests.promises.freeze third COMMIT

That writes `third_release.json` and `stored/third_release/`, which the tests then find. Neither may
change afterwards. `runs.py` lists what is run, so a new command or public name goes there.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import sdpm_miner
from tests.promises import surface
from tests.promises.product import STORED, Product
from tests.promises.releases import HERE
from tests.promises.runs import BOT_RUNS, PUBLIC, RECORDS, RUNS
from tests.promises.shop import TEST_RUNS

ROOT = HERE.parents[1]


def shortened(value):
    """Return a JSON value without the rows that show no new key or type.

    An interval keeps both its ends.
    """
    if isinstance(value, dict):
        return {key: shortened(each) for key, each in value.items()}
    if not isinstance(value, list):
        return value
    kept, seen = [], set()
    for index, each in enumerate(value):
        keys = surface.typed_keys(each)
        if not keys <= seen or (index == 1 and not isinstance(each, dict)):
            kept.append(shortened(each))
        seen |= keys
    return kept


def by_line(entries):
    lines = (f"{json.dumps(key)}: {value}" for key, value in entries.items())
    return "{\n" + ",\n".join(lines) + "\n}"


def python_names(checkout):
    names = [f"sdpm_miner{at}:{name}" for at, names in PUBLIC.items() for name in names.split()]
    described = {name: surface.python_name(name) for name in names}
    # Of a Profile, only what the manual lists is public.
    manual = (checkout / "docs" / "python.md").read_text(encoding="utf-8")
    profile = described["sdpm_miner:Profile"]
    profile["members"] = [
        name for name in profile["members"] if f"`{name}`" in manual or f"`{name}(" in manual
    ]
    return described


def describe(product, checkout, commit, table):
    """Return the sections of a frozen file. `table` is the table of runs, as a command names it."""
    runs, records = ([run.replace("TABLE", table) for run in each] for each in (RUNS, RECORDS))
    commands = surface.commands()
    not_run = set(commands) - {run.split()[0] for run in runs} - {"record", "mcp", "skill"}
    assert not not_run, f"Add a run of {not_run} to runs.py."
    python = python_names(checkout)
    public = python["sdpm_miner:Profile"]["members"]
    return {
        "about": {"commit": commit, "repository": "SHOP", "table": table},
        "flags": {command: surface.flags(command) for command in ("sdpm", *commands)},
        "installed": surface.installed(checkout),
        "python": python,
        "action": surface.action(checkout),
        "frames": {name: each for name, each in product.frames("SHOP").items() if name in public},
        "intervals": product.intervals("SHOP"),
        "arrays": product.arrays("SHOP"),
        "fingerprints": product.fingerprints("SHOP"),
        "bot_fingerprints": {
            level: product.bot_fingerprints("SHOP", level) for level in ("line", "passage")
        },
        "bots": {run: product.bot_reports(run) for run in BOT_RUNS},
        "columns": {run: product.outputs(run)[1] for run in runs},
        "types": surface.described_types(),
        "records": {run: product.records(run) for run in records},
        "results": {run: shortened(product.outputs(run)[0]) for run in runs},
    }


def write(name, commit, folder):
    """Write the frozen files. The release's package must be the one that was imported."""
    checkout = folder / "checkout"
    assert Path(sdpm_miner.__file__).is_relative_to(checkout), sdpm_miner.__file__
    product, stored = Product(folder), STORED / f"{name}_release"
    stored.mkdir()
    try:
        for revision, tests in TEST_RUNS:
            product.record(stored / "runs.csv", revision, tests)
        sections = describe(product, checkout, commit, f"STORED/{stored.name}/runs.csv")
    except BaseException:
        shutil.rmtree(stored)
        raise
    texts = {
        title: by_line({k: json.dumps(v, separators=(",", ":")) for k, v in section.items()})
        for title, section in sections.items()
    }
    (HERE / f"{name}_release.json").write_text(by_line(texts) + "\n")


def freeze(name, revision):
    """Unpack the revision, and call `write` in a process that imports its package."""

    def git(*args):
        return subprocess.check_output(["git", *args], cwd=ROOT, text=True).strip()

    commit = git("rev-parse", "--verify", f"{revision}^{{commit}}")
    with tempfile.TemporaryDirectory() as folder:
        archive, checkout = Path(folder, "release.zip"), Path(folder, "checkout")
        # Without its own tests, so that these are the ones imported.
        git("archive", "--output", archive, commit, "--", ".", ":!tests")
        shutil.unpack_archive(archive, checkout)
        env = os.environ | {
            "PYTHONPATH": f"{checkout}{os.pathsep}{ROOT}",
            "GIT_CONFIG_GLOBAL": os.devnull,
            "GIT_CONFIG_NOSYSTEM": "1",
        }
        again = [sys.executable, "-P", "-m", __spec__.name, name, commit, "--unpacked", folder]
        return subprocess.run(again, env=env).returncode


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Freeze what a release promises.")
    parser.add_argument("name", help="such as third")
    parser.add_argument("commit", help="the released commit or tag")
    parser.add_argument("--unpacked", type=Path, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if (HERE / f"{given.name}_release.json").exists():
        parser.error(f"{given.name}_release.json exists, and a frozen release never changes.")
    if given.unpacked:
        write(given.name, given.commit, given.unpacked)
    else:
        sys.exit(freeze(given.name, given.commit))
