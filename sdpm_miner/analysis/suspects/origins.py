"""This module finds the source of a failing test in the clone."""

import posixpath
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from sdpm_miner.analysis.suspects.words import words_of
from sdpm_miner.inputs.ci.junit import Result
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles
from sdpm_miner.source.lexing.languages import is_source

LONGEST_TEST, LINES_ABOVE_A_FRAME = 80, 12
MOST_FILES_SEARCHED = 60
_DECLARES = r"\b(?:def|func|fun|fn|function|void|Task|TEST\w*)\b[^=\n]{{0,100}}?\b{}\b"
_TITLE = re.compile(r"""\b(?:it|test|specify|scenario|Run)\b[\w.]*\s*\(?\s*(["'`])(.{4,200}?)\1""")


class Origin(NamedTuple):
    """An origin is a test's file and its source. Both are empty if it was not found."""

    path: str = ""
    source: str = ""


def bare_name(test: Result) -> str:
    """Return a test's name without its parameters, or a Go subtest's without its own part."""
    name = test.name.partition("/")[0] if test.name.startswith("Test") else test.name
    found = re.fullmatch(r"(?s)([\w.:]+)[\[(].*", name)
    return found[1] if found else name


class SuiteSources:
    """This finds tests in a tree. `lines_of` must read its files of tests."""

    def __init__(
        self,
        files: RepositoryFiles,
        is_test: Callable[[str], bool],
        lines_of: Callable[[str], list[str]],
    ) -> None:
        self._lines_of = cache(lines_of)
        self._by_stem, self._by_folder = defaultdict(list), defaultdict(list)
        for path in sorted(files.paths):
            if is_source(path) and is_test(path):
                self._by_stem[posixpath.basename(path).rpartition(".")[0]].append(path)
                self._by_folder[posixpath.basename(posixpath.dirname(path))].append(path)
        self.word_counts = cache(self._word_counts)
        self._heads = cache(self._heads_in)

    def origin_of(self, test: Result) -> Origin:
        framed = [(path, frame.line) for frame in test.frames if (path := self._file(frame.path))]
        for path in dict.fromkeys([*(path for path, _ in framed[::-1]), *self._likely_files(test)]):
            text, failed = self._lines_of(path), [n - 1 for other, n in framed if other == path]
            blocks = [_block(text, head) for head in self._heads(path, bare_name(test))]
            if blocks:
                block = max(blocks, key=lambda each: any(n in each for n in failed))
                return Origin(path, "\n".join(text[block.start : block.stop]))
        if not framed:
            return Origin()
        path, line = framed[-1]
        above = self._lines_of(path)[max(line - LINES_ABOVE_A_FRAME, 0) : line]
        return Origin(path, "\n".join(above))

    def _word_counts(self, path: str) -> Counter[str]:
        """Return on how many lines of a file each word stands."""
        return Counter(word for line in self._lines_of(path) for word in words_of(line))

    def _file(self, name: str) -> str:
        """Return the file of tests that shares the longest ending with a name, or ""."""
        parts = name.replace("\\", "/").split("/")
        paths = self._by_stem.get(parts[-1].rpartition(".")[0], [])
        return max(paths, key=lambda path: _shared_ending(path, parts), default="")

    def _likely_files(self, test: Result) -> Iterator[str]:
        """Yield the files that a test's file, class, module or Go package may mean."""
        yield from filter(None, map(self._file, (test.file, test.group)))
        parts = re.split(r"[./$+\\]|::", test.group)
        for end in range(len(parts), 0, -1):
            yield from filter(None, [self._file("/".join(parts[:end]) + ".any")])
        yield from (self._by_folder.get(parts[-1]) or self._by_folder[""])[:MOST_FILES_SEARCHED]

    def _heads_in(self, path: str, name: str) -> list[int]:
        """Return the lines that begin a test of this name, or with a title that ends it."""
        last = re.split(r"\.|::", name)[-1]
        declares = re.compile(_DECLARES.format(re.escape(last))) if last.isidentifier() else None
        return [
            number
            for number, line in enumerate(self._lines_of(path))
            if (declares and last in line and declares.search(line))
            or ((title := _TITLE.search(line[:300])) and name.endswith(title[2]))
        ]


def _shared_ending(path: str, parts: Sequence[str]) -> int:
    folders = [each[-2::-1] for each in (path.split("/"), list(parts))]
    return len(posixpath.commonprefix(folders))


def _block(text: Sequence[str], head: int) -> range:
    """Return the lines of a test: its head, and those below that are deeper or go on with it."""
    margin, end = len(text[head]) - len(text[head].lstrip()), head + 1
    while end < min(len(text), head + LONGEST_TEST):
        code = text[end].lstrip()
        if code and len(text[end]) - len(code) <= margin and code[0] not in "){":
            break
        end += 1
    return range(head, end)
