"""This module reads a tree's layout: what decides whether a file counts, beyond its own path.

A layout is part of the cache's key, so it lists only what changes some file's verdict. A new
member of a monorepo, or a new file in a known one, then seldom makes a run cold.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from sdpm_miner.history.git.objects import find_missing, read_objects, read_sizes
from sdpm_miner.history.git.processes import Git
from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.lexing.languages import is_source
from sdpm_miner.source.scope.paths import (
    Layout,
    PathKind,
    folders_of,
    is_production,
    keeps_its_kind,
    kinds_of,
    may_depend_on_root,
    reading_of_folders,
)
from sdpm_miner.source.scope.shipped import Reader, shipped_modules

LARGEST_READ = 2**20  # bytes; a larger file is no script, and is not searched for tests

_MANIFEST_NAMES = """package.json deno.json pyproject.toml setup.py setup.cfg requirements.txt
    Pipfile Cargo.toml go.mod pom.xml build.gradle build.gradle.kts build.sbt composer.json Gemfile
    mix.exs rebar.config pubspec.yaml Package.swift build.zig shard.yml Project.toml"""
_MANIFESTS = frozenset(_MANIFEST_NAMES.split())
_NEVER_MEMBERS = ("", "src", "source", "lib")  # a package.json there only sets the kind of module
_DOCUMENTATION_SETTINGS = ("docusaurus.config.", "source.config.", "mkdocs.y", "book.toml")

# README and Makefile are no scripts, and the others come with a build tool.
_NO_SCRIPT = lazy_pattern(
    r"[A-Z_-]++|[A-Z]\w*file|gradlew|mvnw|configure|install-sh|depcomp|missing|compile|ylwrap"
)


class LayoutReading(NamedTuple):
    """This is a tree's layout, with all that it rests on: the paths, and a few files' blobs."""

    layout: Layout
    paths: Collection[str]
    opened: Mapping[str, str]

    def holds_for(self, tree: Mapping[str, str]) -> bool:
        """Tell whether another tree has the same layout, as it does after most edits."""
        return tree.keys() == self.paths and self.opened.items() <= tree.items()


def read_layout(git: Git, tree: Mapping[str, str]) -> LayoutReading:
    """Read the layout of a tree, which maps paths to blobs."""
    opened: dict[str, str] = {}

    def read(paths: Sequence[str]) -> dict[str, bytes]:
        opened.update((path, tree[path]) for path in paths)
        blobs = sorted({tree[path] for path in paths})
        if blobs and git.is_partial:
            blobs = sorted(set(blobs) - find_missing(git, blobs))
        sizes = zip(blobs, read_sizes(git, blobs), strict=True)
        small = [blob for blob, size in sizes if size <= LARGEST_READ]
        contents = dict(zip(small, read_objects(git, small), strict=True))
        return {path: contents[tree[path]] for path in paths if tree[path] in contents}

    return LayoutReading(layout_of(tree, read), tree.keys(), opened)


def layout_of(paths: Collection[str], read: Reader) -> Layout:
    """Return the layout of these files. `read` gives the contents of those that it can, by path."""
    members = _members(paths)
    whole = Layout(members, _packages(paths, members))
    bare = [p for p in filter(_may_be_script, paths) if is_production(p, whole)]
    scripts = [path for path, content in read(bare).items() if content.startswith(b"#!")]
    least = _least_of(whole, [*filter(is_source, paths), *scripts]) if members else whole
    return least._replace(shipped=shipped_modules(paths, whole, read), scripts=frozenset(scripts))


def _may_be_script(path: str) -> bool:
    return "." not in (name := _name_of(path)) and not _NO_SCRIPT.fullmatch(name)


def _name_of(path: str) -> str:
    return path.rpartition("/")[2]


def _members(paths: Collection[str]) -> frozenset[str]:
    """Return the folders below the root that have a manifest."""
    folders = {path.rpartition("/")[0] for path in paths if _name_of(path) in _MANIFESTS}
    return frozenset(
        folder
        for folder in folders
        if _name_of(folder) not in _NEVER_MEMBERS and f"{folder}/__init__.py" not in paths
    )


def _packages(paths: Collection[str], members: frozenset[str]) -> frozenset[str]:
    """Return the members that have src/, but for suites of tests, documentation and the like."""
    with_source, documentation = set(), set()
    for path in paths if members else ():
        folder, _, name = path.rpartition("/")
        if name.startswith(_DOCUMENTATION_SETTINGS):
            documentation.add(folder)
        while (end := folder.rfind("/src")) > 0:
            if folder[end + 4 : end + 5] in ("", "/"):
                with_source.add(folder[:end])
            folder = path[:end]
    return frozenset(
        member
        for member in (members & with_source) - documentation
        for parent, _, name in [member.rpartition("/")]
        if not keeps_its_kind(name, is_at_root=not parent or parent in members)
    )


def _least_of(whole: Layout, sources: Sequence[str]) -> Layout:
    """Return a layout with only the members that it takes to give the verdicts of `whole`."""
    by_folder = defaultdict(list)
    for path in sources:
        by_folder[path.rpartition("/")[0], path.rpartition(".")[2]].append(path)
    groups = [
        (reading_of_folders(files[0], whole), files)
        for (folder, _), files in by_folder.items()
        if folder in whole.members or may_depend_on_root(files[0])
    ]
    least = Layout()
    # A member that is taken in can change the verdict on files that needed none so far.
    while needed := {
        folder
        for reading, files in groups
        if reading_of_folders(files[0], least) != reading  # rare, which spares judging each file
        and any(_verdict(path, least) != _verdict(path, whole) for path in files)
        for folder in folders_of(files[0])
    }:
        members = least.members | (whole.members & needed)
        least = Layout(members, whole.packages & members)
    return least


def _verdict(path: str, layout: Layout) -> tuple[bool, bool]:
    kinds = kinds_of(path, layout)
    return bool(kinds), PathKind.TEST in kinds
