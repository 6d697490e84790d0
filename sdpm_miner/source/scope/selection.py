"""This module decides which files count, by the defaults, the user's globs and .gitattributes."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from sdpm_miner.errors import InputError
from sdpm_miner.history.git.objects import path_of
from sdpm_miner.history.git.repository import Repository
from sdpm_miner.source.lexing.languages import COMMENT_STYLES, is_source
from sdpm_miner.source.scope.paths import (
    BUILT,
    PLAIN,
    Layout,
    PathKind,
    is_production,
    is_test,
    kinds_of,
)

# A project may once have been written in these, and files without a rule are diffed one by one.
_OFTEN_LEFT_BEHIND = frozenset(
    (
        "c",
        "h",
        "cc",
        "cpp",
        "m",
        "java",
        "js",
        "jsx",
        "ts",
        "coffee",
        "vue",
        "py",
        "rb",
        "php",
        "pl",
        "sh",
        "go",
    )
)
_LARGE_FOLDERS_OUT_OF_SCOPE = ("test", "tests", "__tests__", "node_modules")
_LARGE_TOP_FOLDERS_OUT_OF_SCOPE = ("docs", "vendor")
_LINGUIST = ("linguist-generated", "linguist-vendored")


class Marks(NamedTuple):
    """Marks are what .gitattributes says of a file. Each is None where it is silent."""

    generated: bool | None = None
    vendored: bool | None = None


@dataclass(frozen=True)
class _IsTest:
    """This is `is_test` for one layout. Copies are equal, so a worker can remember its verdicts."""

    layout: Layout

    def __call__(self, path: str) -> bool:
        return is_test(path, self.layout)


@dataclass(frozen=True)
class Scope:
    """A scope is called with a path, and tells whether that file counts.

    Globs read as in .gitignore, and `exclude` wins. `own` lists the files that .gitattributes
    claims as hand-written.
    """

    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    own: frozenset[str] = frozenset()
    layout: Layout = PLAIN

    def __call__(self, path: str) -> bool:
        if self.excludes(path):
            return False
        if self.includes(path) or path in self.own:
            return True
        return self.is_source(path) and is_production(path, self.layout)

    def is_source(self, path: str) -> bool:
        """Tell whether a file is in a known language, or is a script."""
        return is_source(path) or path in self.layout.scripts

    def kinds_of(self, path: str) -> frozenset[PathKind]:
        """Return why a file is no production code, whatever the user's globs say."""
        return kinds_of(path, self.layout)

    @property
    def is_test(self) -> "_IsTest":
        """Return the rule of whether a file is a test, or data or support for tests."""
        return _IsTest(self.layout)

    def excludes(self, path: str) -> bool:
        """Tell whether the `exclude` globs match a path."""
        return bool(self.exclude and _globs(self.exclude).match_file(path))

    def includes(self, path: str) -> bool:
        """Tell whether the `include` globs match a path."""
        return bool(self.include and _globs(self.include).match_file(path))

    def idle_includes(self, paths: Collection[str]) -> list[str]:
        """Return the `include` globs that match none of these paths."""
        globs = [glob for glob in self.include if not glob.startswith("!")]
        return [glob for glob in globs if not any(map(_globs((glob,)).match_file, paths))]

    def diff_attributes(self, paths: Iterable[str] = ()) -> list[str]:
        """Return rules that spare git most diffs of files out of scope. They affect only speed.

        git tries every rule on every file, so a rare language that none of `paths` has gets none.
        """
        present = {path.rpartition(".")[2].lower() for path in paths} or COMMENT_STYLES.keys()
        if self.include or self.own:
            return []
        return [
            "* -diff",
            *(
                f"*.{extension} !diff"
                for extension in COMMENT_STYLES
                if extension in present or extension in _OFTEN_LEFT_BEHIND
            ),
            *(f"**/{folder}/** -diff" for folder in _LARGE_FOLDERS_OUT_OF_SCOPE),
            *(f"/{folder}/** -diff" for folder in _LARGE_TOP_FOLDERS_OUT_OF_SCOPE),
            "/deps/** -diff",
            "/deps/**/*.go !diff",
            "/deps/**/*.rs !diff",
            "**/src/main/** !diff",
            *(f"**/{name}/*.py !diff" for name in _plain(self.layout.shipped)),
            *(f"/{path} !diff" for path in _plain(self.layout.scripts)),
        ]


def _plain(paths: Iterable[str]) -> list[str]:
    """Return those paths that need no quoting in a rule of .gitattributes."""
    return sorted(path for path in paths if re.fullmatch(r"[\w./-]+", path, re.ASCII))


@cache
def _globs(patterns: tuple[str, ...]) -> Any:
    import pathspec

    try:
        return pathspec.GitIgnoreSpec.from_lines(p.removeprefix("./") for p in patterns)
    except (ValueError, re.error) as error:
        raise InputError(
            f"Cannot read a glob among {list(patterns)}: {error}. Write it as in .gitignore."
        ) from error


def overruled(marks: Mapping[str, Marks], layout: Layout) -> frozenset[str]:
    """Return the files that look borrowed or generated by their paths, but are marked as not so."""
    own = set()
    for path, (generated, vendored) in marks.items():
        denied = {PathKind.GENERATED: generated is False, PathKind.VENDORED: vendored is False}
        denied[BUILT] = any(denied.values())
        if denied[BUILT] and (kinds := kinds_of(path, layout)) and all(map(denied.get, kinds)):
            own.add(path)
    return frozenset(own)


def linguist_marks(
    repository: Repository, files: Mapping[str, str], paths: Iterable[str]
) -> dict[str, Marks]:
    """Return the marks of those `paths` that have any. `files` maps a revision's paths to blobs."""
    rules = {p: blob for p, blob in files.items() if p.rpartition("/")[2] == ".gitattributes"}
    texts = repository.read_all(list(rules.values()))
    if not any(name.encode() in text for text in texts for name in _LINGUIST):
        return {}
    git = repository.with_attributes([])
    entries = "".join(f"100644 {blob}\t{path}\0" for path, blob in rules.items())
    git.run("update-index", "-z", "--index-info", stdin=entries.encode("utf-8", "surrogateescape"))
    asked = "".join(f"{path}\0" for path in paths).encode("utf-8", "surrogateescape")
    answer = git.run("check-attr", "--cached", "--stdin", "-z", *_LINGUIST, stdin=asked)
    fields = answer.split(b"\0")  # a path, an attribute and a value, twice for each path
    values = [None if v == b"unspecified" else v not in (b"unset", b"false") for v in fields[2::3]]
    marks = zip(fields[0:-1:6], map(Marks, values[0::2], values[1::2]), strict=True)
    return {path_of(path): mark for path, mark in marks if mark != Marks()}
