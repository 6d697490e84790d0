"""This module finds the modules of Python packages that are named like tests, and are none.

werkzeug ships `werkzeug/test.py` for its users, and Sphinx ships `sphinx/testing/`.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.scope.paths import Layout, folders_of, is_test, kinds_of

MOST_LOOKALIKES = 20  # a package with more files that are named like tests does hold its tests
SMALLEST_SUITE = 10  # files outside any package, which show that the tests are kept there

_OF_A_SUITE = lazy_pattern(r"/(?:tests/|tests\.py$|conftest\.py$)")
_FOUND_BY_RUNNERS = lazy_pattern(r"/(?:test(?:_[^/]*+)?|[^/]*_tests?)\.py$")
_TEST_FUNCTION = lazy_pattern(rb"(?m)^[ \t]*+(?:async )?def test")
_TEST_METHOD = lazy_pattern(rb"(?m)^[ \t]++(?:async )?def test\w*+\(self\)")

Reader = Callable[[Sequence[str]], dict[str, bytes]]
"""It returns the contents of those files that it can read, by path."""


def shipped_modules(paths: Collection[str], layout: Layout, read: Reader) -> frozenset[str]:
    """Return the names for `Layout.shipped`.

    A package whose tests are kept elsewhere ships all that it holds. In any other, such modules
    support its tests, except for a test.py that defines none.
    """
    by_package = _lookalikes(paths, layout)
    has_suite = len(by_package.pop("", ())) >= SMALLEST_SUITE
    apart = {
        top: files
        for top, files in by_package.items()
        if has_suite and len(files) <= MOST_LOOKALIKES and not any(map(_OF_A_SUITE.search, files))
    }
    plain = [
        path
        for files in by_package.values()
        for path in files
        if path.endswith("/test.py") and not is_test(path.removesuffix("test.py") + "a.py", layout)
    ]
    contents = read([*plain, *(path for files in apart.values() for path in files)])
    harmless = {path for path, content in contents.items() if not _defines_a_test(path, content)}
    names = {"/".join(path.split("/")[-2:]) for path in harmless.intersection(plain)}
    for top, files in apart.items():
        if harmless.issuperset(files):
            names.update(name for path in files for name in _misleading_names(top, path))
    return frozenset(names)


def _lookalikes(paths: Collection[str], layout: Layout) -> dict[str, list[str]]:
    """Return the Python files that look like tests, by their outermost package or else by "".

    A folder directly in src/ is a package even without an __init__.py. A folder of tests is none.
    """
    found, tops = defaultdict(list), dict[str, str]()
    for path in paths:
        if path.endswith(".py") and "test" in path:
            folder = path.rpartition("/")[0]
            if folder not in tops:
                packages = [
                    each
                    for each in folders_of(path)
                    if f"{each}/__init__.py" in paths or each.split("/")[-2:-1] == ["src"]
                ]
                is_product = packages and not kinds_of(f"{packages[-1]}/__init__.py", layout)
                tops[folder] = packages[-1] if is_product else ""
            if is_test(path, layout):
                found[tops[folder]].append(path)
    return found


def _defines_a_test(path: str, content: bytes) -> bool:
    """Tell whether a runner finds a test here. Elsewhere, `def test_data` may be a fixture."""
    pattern = _TEST_FUNCTION if _FOUND_BY_RUNNERS.search(path) else _TEST_METHOD
    return bool(pattern.search(content))


def _misleading_names(top: str, path: str) -> Iterator[str]:
    for parent, name in pairwise(path.split("/")[top.count("/") :]):
        if "test" in name and is_test(name if name.endswith(".py") else f"{name}/a.py"):
            yield f"{parent}/{name}"
