"""This module loads what `freeze.py` wrote of each release."""

import json
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASES = {
    path.stem.removesuffix("_release"): json.loads(path.read_bytes())
    for path in sorted(HERE.glob("*_release.json"))
}


def each_release(section):
    """Run a test with each release that froze the section, as `release`."""
    names = [name for name, release in RELEASES.items() if section in release]
    return pytest.mark.parametrize("release", [RELEASES[name] for name in names], ids=names)


def each_entry(section, key_name, only=lambda key: True):
    """Run a test with each release and each key of its section, as `release` and `key_name`."""
    cases = [
        pytest.param(release, key, id=f"{name}: {key}")
        for name, release in RELEASES.items()
        for key in release.get(section, ())
        if only(key)
    ]
    return pytest.mark.parametrize(("release", key_name), cases)


def repository_of(release):
    """Return the word for the repository on which a release was frozen."""
    return release.get("about", {}).get("repository", "REPO")
