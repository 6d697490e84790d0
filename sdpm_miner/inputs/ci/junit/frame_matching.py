"""This module finds the repository's files that the frames of a report's traces mean."""

import posixpath
from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cached_property
from pathlib import Path

from sdpm_miner.inputs.ci.junit.results import Frame
from sdpm_miner.inputs.ci.junit.stack_traces import is_absolute
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles
from sdpm_miner.patterns import lazy_pattern

_PACKAGE = lazy_pattern(r"package\s+(?!object\b)([\w.`]+)\s*+(?:$|[;{:]|/[/*])")
_GEM = lazy_pattern(r"(?:^|/)(?:gems/[^/]{1,100}-[\da-f][\w.]{0,40}|lib/ruby)/")
_VENDORED = lazy_pattern(r"(?:^|/)(vendor/.+)")


class FrameMatcher:
    """A matcher finds frames' files, and never takes a library's file for our namesake."""

    def __init__(self, files: RepositoryFiles) -> None:
        self._files = files
        self._packages: dict[str, str | None] = {}

    def match(self, frames: Collection[Frame], report: Path) -> dict[str, list[str]]:
        """Return the paths that each frame's path may mean. One that means none is left out."""
        near, index = self._files.folder_of(report), self._files.index
        classes = {frame.path for frame in frames if frame.class_name}
        others = {frame.path for frame in frames if not frame.class_name}
        names = [*filter(index.has_ending, classes), *filter(self._may_be_ours, others)]
        matches = self._match_names(sorted(names), near)
        for name in classes:
            matches[name] = self._class_files(name, matches.get(name, []), near)
        return {name: paths for name, paths in matches.items() if paths}

    def _may_be_ours(self, name: str) -> bool:
        name = name.replace("\\", "/")
        if vendored := _VENDORED.search(name):
            return self._files.index.has_ending(vendored[1])
        return not _GEM.search(name)

    def _match_names(self, names: list[str], near: str) -> dict[str, list[str]]:
        """Match all names, and then the absolute ones alone, since one runner may print both.

        A file's name that agrees by itself, without its folder or a neighbour, is then too little.
        """
        matches = self._files.index.match(names, near=near)
        absolute = list(filter(is_absolute, names))
        if len(absolute) == len(names) or matches.keys() >= set(absolute):
            return matches
        alone = self._files.index.match(absolute, near=near)
        slashed = {name: name.replace("\\", "/") for name in alone}
        roots = {name: slashed[name].removesuffix(paths[0]) for name, paths in alone.items()}
        counts = Counter(roots.values())
        for name, paths in alone.items():
            if counts[roots[name]] > 1 or slashed[name].split("/")[-2:] == paths[0].split("/")[-2:]:
                matches.setdefault(name, paths)
        return matches

    def _class_files(self, name: str, by_folder: list[str], near: str) -> list[str]:
        """Return the files of a JVM class, by the package that they declare.

        Folders need not spell it: Kotlin leaves out the root package, and one may be `com.acme`.
        """
        folder, file_name = posixpath.split(name)
        package = folder.replace("/", ".")
        if paths := [path for path in by_folder if self._package_of(path) in (package, None)]:
            return paths
        namesakes = self._by_file_name.get(file_name, [])
        if paths := [path for path in namesakes if self._package_of(path) == package]:
            nearness = {
                path: len(posixpath.commonprefix([path.split("/"), near.split("/")]))
                for path in paths
            }
            nearest = max(nearness.values())
            return [path for path in paths if nearness[path] == nearest]
        return [path for path in namesakes if not self._files.in_scope(path)]

    @cached_property
    def _by_file_name(self) -> dict[str, list[str]]:
        paths = defaultdict(list)
        for path in sorted(self._files.paths):
            paths[posixpath.basename(path)].append(path)
        return paths

    def _package_of(self, path: str) -> str | None:
        """Return the package that a file in scope declares, in several clauses if it is Scala."""
        if path not in self._packages:
            lines = self._files.lines_of(path) if self._files.in_scope(path) else []
            clauses = [found[1] for line in lines if (found := _PACKAGE.match(line.strip()))]
            package = ".".join(clauses if path.endswith(".scala") else clauses[:1])
            self._packages[path] = package.replace("`", "") or None
        return self._packages[path]
