"""Which files count, judged by their paths."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from sdpm_miner.errors import InputError
from sdpm_miner.history.objects import path_of
from sdpm_miner.history.repository import Repository
from sdpm_miner.source.languages import COMMENT_STYLES

_TEST_FOLDER = re.compile(
    r"(^|/)(_*(unit|integration|e2e|smoke|functional)?[-_]?test(s|ing|data|suites?|cases?)?_*"
    r"|tests?[-_](?!runner)[\w.-]+|[\w.-]+[-_.]tests?|e2e|cypress|_*fixtures?_*|_*mocks?_*"
    r"|test(utils?|helpers?|lib|kit|fixtures)|(oss-?)?fuzz(ers?|ing)?)/|^(spec|specs|t)/",
    re.I,
)
_CAMEL_TEST_FOLDER = re.compile(r"(^|/)\w*[a-zI]Tests?/")
_TEST_FILE = re.compile(
    r"(?i:(^|/)(tests?[-_][^/]*|tests?|conftest|test(utils?|helpers?)|mock_[^/]*"
    r"|[^/]*([-_.](unit)?tests?|[._]spec|\.test-d|[._]bench|_benchmark|\.stories|_mock))\.\w+$)"
    r"|[a-z0-9](Tests?|TestCase|IT)\.(java|kt|scala|groovy|cs|swift|php|m|mm|cpp)$"
)
_DOCS_FOLDER = re.compile(
    r"(^|/)(\.[^/]+|docs?|docs[-_]\w+|documentation|_?examples?|samples?|demos?|tutorials?"
    r"|playgrounds?|bench(es|marks?)?|[\w-]+[-_](examples?|samples|benchmarks?))/"
    r"|^(website|site|man|contrib|profiling)/",
    re.I,
)
_BORROWED = re.compile(
    r"(^|/)(_?vendor(ed|s)?|(third|3rd)[-_]?party|node_modules|bower_components|site-packages"
    r"|Pods|Godeps|dist|_*generated_*|gen-\w+)/|^(deps|extern(als?)?|build|venv)/"
    r"|([-.]min|\.bundle|\.pb|\.pb\.gw|_pb2(_grpc)?|[._]generated|\.gen|\.g|\.designer|\.freezed)"
    r"\.\w+$|(^|/)(zz_generated[^/]*|(jquery|bootstrap|modernizr)([-.][\w.-]+)?\.js"
    r"|sqlite3\.[ch]|stb_\w+\.h|ltmain\.sh)$",
    re.I,
)
# Below this, folders are packages: com/example/ is no example.
_JVM_SOURCE_ROOT = re.compile(r"((?:^|/)src/(?:main|\w+Main)/).*/")
_LARGE_FOLDERS_OUT_OF_SCOPE = ("test", "tests", "__tests__", "docs", "vendor", "node_modules")
_LINGUIST = ("linguist-generated", "linguist-vendored")


def is_source(path: str) -> bool:
    name, dot, extension = path.rpartition(".")
    return bool(dot and name) and extension.lower() in COMMENT_STYLES


def is_test(path: str) -> bool:
    if root := _JVM_SOURCE_ROOT.search(path):
        path = path[: root.end(1)]
    patterns = (_TEST_FOLDER, _TEST_FILE, _CAMEL_TEST_FOLDER)
    return any(pattern.search(path) for pattern in patterns)


def _is_production(path: str) -> bool:
    root = _JVM_SOURCE_ROOT.search(path)
    return not (is_test(path) or _DOCS_FOLDER.search(path[: root.end(1)] if root else path))


@dataclass(frozen=True)
class Scope:
    """Globs read as in .gitignore. `own` lists files that .gitattributes claims as hand-written."""

    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    own: frozenset[str] = frozenset()

    def __call__(self, path: str) -> bool:
        if self.exclude and _globs(self.exclude).match_file(path):
            return False
        return self.includes(path) or (
            is_source(path)
            and _is_production(path)
            and (path in self.own or not _BORROWED.search(path))
        )

    def includes(self, path: str) -> bool:
        return bool(self.include and _globs(self.include).match_file(path))

    @property
    def diff_attributes(self) -> list[str]:
        """Rules that spare git the diffs of most files out of scope. They affect only speed."""
        if self.include or self.own:
            return []
        return [
            "* -diff",
            *(f"*.{extension} !diff" for extension in COMMENT_STYLES),
            *(f"**/{folder}/** -diff" for folder in _LARGE_FOLDERS_OUT_OF_SCOPE),
            "/deps/** -diff",
            "**/src/main/** !diff",
        ]


@cache
def _globs(patterns: tuple[str, ...]) -> Any:
    import pathspec

    try:
        return pathspec.GitIgnoreSpec.from_lines(p.removeprefix("./") for p in patterns)
    except (ValueError, re.error) as error:
        raise InputError(
            f"Cannot read a glob among {list(patterns)}: {error}. Write it as in .gitignore."
        ) from error


def overruled(marks: Mapping[str, bool]) -> frozenset[str]:
    """The files that look borrowed by their paths, and are marked as not so."""
    return frozenset(path for path, mark in marks.items() if not mark and _BORROWED.search(path))


def linguist_marks(
    repository: Repository, files: Mapping[str, str], paths: Iterable[str]
) -> dict[str, bool]:
    """True for a path that the revision marks as generated or vendored, False if as not so."""
    rules = {p: blob for p, blob in files.items() if p.rpartition("/")[2] == ".gitattributes"}
    if not any(b"linguist-" in repository.read(blob) for blob in rules.values()):
        return {}
    git = repository.with_attributes([])
    entries = "".join(f"100644 {blob}\t{path}\0" for path, blob in rules.items())
    git.run("update-index", "-z", "--index-info", stdin=entries.encode("utf-8", "surrogateescape"))
    asked = "".join(f"{path}\0" for path in paths).encode("utf-8", "surrogateescape")
    fields = git.run("check-attr", "--cached", "--stdin", "-z", *_LINGUIST, stdin=asked).split(
        b"\0"
    )
    marks: dict[str, bool] = {}
    for path, value in zip(map(path_of, fields[0:-1:3]), fields[2::3], strict=True):
        if value != b"unspecified":
            marks[path] = marks.get(path, False) or value not in (b"unset", b"false")
    return marks
