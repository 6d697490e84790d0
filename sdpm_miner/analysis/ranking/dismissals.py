"""This module finds the lines that `[[dismiss]]` names, without a pass over all for each one."""

import posixpath
import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fnmatch import translate
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION, Snapshot
from sdpm_miner.errors import warn
from sdpm_miner.inputs.settings import Dismissal
from sdpm_miner.source.functions.function import TOP_LEVEL, dotted

_LAST_CHARACTER = "\U0010ffff"


class PathFinder:
    """A path finder tells which paths a file, folder or glob names, in either Unicode form."""

    def __init__(self, paths: Sequence[str]) -> None:
        ordered = sorted((_composed(path), number) for number, path in enumerate(paths))
        self._paths = [path for path, _ in ordered]
        self._numbers = [number for _, number in ordered]
        self._text = "".join(f"{path}\0" for path in self._paths)
        self._starts = [0, *accumulate(len(path) + 1 for path in self._paths)]
        self._counts: dict[str, int] = {}

    def find(self, pattern: str) -> set[int]:
        """Return the numbers of the paths. An empty pattern names none, and "." all."""
        if not pattern.strip():
            return set()
        pattern = posixpath.normpath(_composed(pattern).replace("\\", "/")).lstrip("/")
        found = [*self._starting("" if pattern == "." else f"{pattern}/")]
        found += range(bisect_left(self._paths, pattern), bisect_right(self._paths, pattern))
        if re.search(r"[*?[]", pattern):
            fits = re.compile(translate(pattern)).match
            found += [at for at in self._candidates(pattern) if fits(self._paths[at])]
        return {self._numbers[at] for at in found}

    def _starting(self, prefix: str) -> range:
        return range(*(bisect_left(self._paths, prefix + end) for end in ("", _LAST_CHARACTER)))

    def _candidates(self, glob: str) -> Iterator[int]:
        """Yield the paths that start as a glob does, and hold the rarest of its plain parts."""
        before, bracket, rest = glob.partition("[")
        prefix, *parts = re.split(
            r"[*?]", f"{before}*{rest.rpartition(']')[2]}" if bracket else glob
        )
        span = self._starting(prefix)
        if len(span) < 100 or not (parts := [part for part in parts if part]):
            yield from span
            return
        part = min(parts, key=self._count) if len(parts) > 1 else parts[0]
        start, stop = self._starts[span.start], self._starts[span.stop]
        while (start := self._text.find(part, start, stop)) >= 0:
            yield (at := bisect_right(self._starts, start) - 1)
            start = self._starts[at + 1]

    def _count(self, part: str) -> int:
        if part not in self._counts:
            self._counts[part] = self._text.count(part)
        return self._counts[part]


def dismissed_lines(snapshot: Snapshot, dismissals: Sequence[Dismissal]) -> NDArray[np.bool_]:
    """Return a mask of the dismissed lines, and warn of each dismissal that names none."""
    if not dismissals:
        return np.zeros(len(snapshot), bool)
    finder, count = PathFinder(snapshot.paths), len(snapshot.paths)
    is_top = snapshot.line_function == NO_FUNCTION
    has_lines = np.diff(snapshot.file_starts) > 0
    has_top = np.bincount(snapshot.line_file[is_top], minlength=count) > 0
    by_name = defaultdict(list)
    if any(each.function for each in dismissals):
        for number, function in enumerate(snapshot.functions):
            by_name[_last_word(function.name)].append(number)
    whole, top = np.zeros(count, bool), np.zeros(count, bool)
    functions = np.zeros(len(snapshot.functions) + 1, bool)  # NO_FUNCTION is the last
    for dismissal in dismissals:
        files, name = list(finder.find(dismissal.path)), dismissal.function
        if name is None:
            whole[files], is_found = True, bool(has_lines[files].any())
        elif name == TOP_LEVEL:
            top[files], is_found = True, bool(has_top[files].any())
        else:
            near = np.array(by_name[_last_word(name)], np.intp)
            near = near[np.isin(snapshot.function_file[near], files)]
            named = [each for each in near.tolist() if snapshot.functions[each].is_called(name)]
            functions[named], is_found = True, bool(named)
        if not dismissal.path.strip():
            warn("[[dismiss]] has an empty path, so it hides nothing. Name a file, folder or glob.")
        elif not is_found:
            place = "::".join(filter(None, (dismissal.path, name)))
            warn(f"[[dismiss]] names {place}, which is gone or not in scope. Correct or remove it.")
    in_files = whole[snapshot.line_file] | (top[snapshot.line_file] & is_top)
    lines: NDArray[np.bool_] = in_files | functions[snapshot.line_function]
    return lines


def _composed(path: str) -> str:
    return unicodedata.normalize("NFC", path)


def _last_word(name: str) -> str:
    return dotted(name).rpartition(".")[2]
