"""This module sorts tries into tests, and tells tests of one name apart from reruns of one test.

A test keeps the id of its class and name, unless a namesake lies elsewhere. Then what differs goes
in front, as in `webkit::cart.spec.js::adds`. If nothing does, the second gets ` #2` behind.
"""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import TypeVar

from sdpm_miner.inputs.ci.junit.listings import CaseMarks, Repeat, Try

Key = TypeVar("Key", bound=Hashable)

_MANIFESTS = (
    *("package.json", "pyproject.toml", "setup.py", "setup.cfg", "go.mod", "Cargo.toml", "pom.xml"),
    *("build.gradle", "build.gradle.kts", "build.sbt", "Gemfile", ".gemspec", "composer.json"),
    *(".csproj", ".fsproj", ".vbproj", "CMakeLists.txt", "mix.exs", "pubspec.yaml"),
)
# JavaScript is missing since reports for browsers hold it, and its packages have a manifest.
_SOURCES = (".py", ".go", ".rs", ".java", ".kt", ".cs", ".rb", ".php")
_NO_PACKAGES = ("test", "tests", "spec", "build", "target", "out")


def tries_by_test(tries: Iterable[Try]) -> dict[str, list[Try]]:
    """Return each test's tries, in their order, by the test's id."""
    by_name = grouped(tries, lambda each: each.result.id)
    package_of = cache(_package_of)
    tests = {}
    for name, namesakes in sorted(by_name.items()):
        found = _told_apart(name, namesakes, package_of) if namesakes[1:] else [(name, namesakes)]
        for wanted, own in found:
            test = wanted
            while test in tests or (test != name and test in by_name):
                test += "'"
            tests[test] = own
    return tests


def grouped(tries: Iterable[Try], key: Callable[[Try], Key]) -> dict[Key, list[Try]]:
    """Return the tries by their key, in their order."""
    groups = defaultdict(list)
    for each in tries:
        groups[key(each)].append(each)
    return groups


def _told_apart(
    name: str, tries: list[Try], package_of: Callable[[Path], str]
) -> Iterator[tuple[str, list[Try]]]:
    groups: dict[tuple[str, ...], list[Try]] = {(): tries}
    if len({each.result.report.parent for each in tries}) > 1:
        packages = grouped(tries, lambda each: (package_of(each.result.report.parent),))
        if len(packages.keys() - {("",)}) > 1:
            groups = {(*key,): own for key, own in packages.items()}
    for kind in range(len(CaseMarks._fields)):
        groups = {
            (*labels, label): own
            for labels, group in groups.items()
            for label, own in _split(group, kind).items()
        }
    for labels, group in sorted(groups.items()):
        test = "::".join([*(label for label in labels if label not in ("", ".")), name])
        for number, own in _numbered(group).items():
            yield (test if number == 1 else f"{test} #{number}"), own


def _split(tries: list[Try], kind: int) -> dict[str, list[Try]]:
    """Split tries by one kind of mark, if it differs within a report or would not in a rerun."""
    stable = {mark.text for each in tries if (mark := each.marks[kind]).is_stable and mark.text}
    seen = {(each.result.report, each.marks[kind].text) for each in tries}
    if len(stable) > 1 or len(seen) > len({report for report, _ in seen}):
        return grouped(tries, lambda each: each.marks[kind].text)
    return {"": tries}


def _numbered(tries: list[Try]) -> dict[int, list[Try]]:
    counts: Counter[tuple[Path, int]] = Counter()
    numbered = defaultdict(list)
    for each in sorted(tries, key=lambda each: each.order):
        run = (each.result.report, each.batch)
        counts[run] += 1
        numbered[counts[run] if each.repeat is Repeat.NAMESAKE else 1].append(each)
    return numbered


def _package_of(folder: Path) -> str:
    """Return the nearest folder of code around a report, from its work tree's root.

    Shards and reruns lie in folders of their own too, but those hold no code. Outside a work tree
    the package is unknown, and empty.
    """
    folders = [folder.resolve(), *folder.resolve().parents]
    root = next((each for each in folders if os.path.lexists(each / ".git")), None)
    if root is None:
        return ""
    package = next(filter(_is_package, folders[: folders.index(root)]), root)
    return package.relative_to(root).as_posix()


def _is_package(folder: Path) -> bool:
    """Tell whether a folder has a manifest, or source files in it or one folder down."""
    for path, below, names in os.walk(folder):
        if path != str(folder):
            below.clear()
        elif any(name.endswith(_MANIFESTS) for name in names):
            return True
        elif folder.name in _NO_PACKAGES:
            return False
        if any(name.endswith(_SOURCES) for name in names):
            return True
    return False
