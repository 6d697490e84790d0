"""This module tells from a path whether a file is a test, an aid, borrowed or generated.

Leaving out production code is the worse mistake, so a word that products also use (doc, sample,
spec, vendor) counts only where convention puts it. Each name is matched alone, and whole.
"""

import re
from enum import Flag, auto
from functools import lru_cache
from typing import NamedTuple


class PathKind(Flag):
    """A kind says whether a file is production code, and if not, why not."""

    PRODUCTION = 0
    TEST = auto()
    AID = auto()  # documentation, examples, benchmarks and build settings
    VENDORED = auto()
    GENERATED = auto()


class _Folders(NamedTuple):
    """This is what the folders above a file say of it."""

    kinds: set[PathKind]
    names: set[str]  # in lower case
    end_in_packages: bool  # as below src/main on the JVM, where no name tells a kind


def _names(*patterns: str) -> re.Pattern[str]:
    """Compile verbose patterns into one that matches any, ignoring case except inside (?-i: )."""
    return re.compile("|".join(patterns), re.VERBOSE | re.IGNORECASE | re.DOTALL)


_TEST_FOLDER = _names(
    r"_*+ (unit|integration|e2e|smoke|functional)? [-_]? test (s|ing|data|suites?|cases?)? _*",
    r"tests? [-_] (?!runner) .+",  # test-app
    r".+ [-_. ] tests? | .+ \.specs",  # App.Tests
    r"(?-i: .*[a-zI] Tests? )",  # androidTest, but not contest
    r"test (utils?|helpers?|lib|kit|fixtures|mocks)",
    r"_*+ (fixtures?|mocks?) _*",
    r"e2e | cypress | (oss-?)? fuzz (ers?|ing)?",
)
_TEST_FILE = _names(
    r"( tests? ([-_].*)? | conftest | test(utils?|helpers?) | spec_helper ) \.\w+",
    r".* ( [-_.] (unit|perf)? tests? | [._]bench | _benchmark ) \.\w+",  # cart_test.go
    r".* \. (spec|e2e-spec|test-d|stories|cy|mock) \.\w+",  # cart.spec.ts
    r"( mock_.* | .*_(mock|fuzz) ) \.go",
    r"(?-i: .*[a-z0-9] (Tests?|TestCase|IT) ) \. (java|kt|scala|groovy|cs|swift|php|m|mm|cpp)",
)
_AID_FOLDER = _names(
    r"\..+",  # .github
    r"_*+ (examples?|benches|benchmarks) _*",
    r".+ [-_. ] (examples?|benchmarks|playground)",
)
_SHALLOW_AID_FOLDER = _names(
    r"docs? | docs[-_].+ | documentation | tutorials?",
    r"samples? | demos? | playgrounds? | bench(mark)?",
    r".+ [-_. ] (samples|demo|benchmark|website)",
)
_WEB_TOOLS = """astro|babel|cypress|eslint|jest|karma|next|nuxt|playwright|postcss|prettier|rollup
    |svelte|tailwind|tsup|vite|vitest|webpack"""
_BUILD_SETTINGS = _names(
    r"\..*",  # .eslintrc.js
    r"Package (@swift-[\d.]+)? \.swift",
    r"(build|settings) \.gradle\.kts | mix\.exs | noxfile\.py | (gulp|grunt) file\.\w+",
    rf"({_WEB_TOOLS}) (\.\w+)? \.conf(ig)? \.[cm]?[jt]s",  # webpack.dev.config.js
)
_TOP_BUILD_SCRIPT = _names(
    r"(setup|configure) \.py | cake\.cs",
    r"(build|autogen|appveyor|travis|ci|ci/.+) \.(sh|ps1)",
    r"project/ \w+ \.scala",  # sbt
)
_VENDORED_FOLDER = _names(
    r"_vendor | _?vendored | bundled | (third|3rd) [-_]? party",
    r"node_modules | bower_components | site-packages | (?-i: Pods | Carthage | Godeps )",
)
_VENDORED_FILE = _names(
    r"(jquery(-ui)?|modernizr) ([-.][\d.]+)? \.js",
    r"bootstrap [-.][\d.]+ \.js",  # without a version, it may be the project's own
    r"sqlite3\.[ch] | stb_\w+\.h | ltmain\.sh",
)
_WEB_LIBRARY = _names(r"(jquery|bootstrap|modernizr) ([-.].+)? \.js")
_GENERATED_FOLDER = _names(
    r"_*+ generated _*",
    r"gen- (cpp|csharp|go|java|js|nodejs|php|py|rb)",  # Thrift
)
_GENERATED_FILE = _names(
    r".* ( \.pb(\.gw)? | _pb2(_grpc)? ) \.\w+",  # Protocol Buffers
    r".* ( \.(gen|g|designer|freezed) | [._]generated ) \.\w+",
    r"zz_generated.*",  # Kubernetes
)
_PACKED_FILE = _names(r".* ( [-.]min | \.bundle ) \.[cm]?js")

_SOURCE_ROOTS = {"src", "source", "sources", "lib", "app", "internal", "pkg"}
_WEB_ROOTS = {"static", "assets", "public", "wwwroot"}
_APPLICATION_LAYERS = {"models", "controllers", "views", "components", "pages", "services", "api"}
_TOP_AIDS = {"website", "site", "man", "contrib", "profiling"}
_TOP_VENDORED = {"deps", "extern", "external", "externals", "vendors", "venv"}
_JAVASCRIPT = {"js", "cjs", "mjs", "jsx", "ts", "cts", "mts", "tsx"}
_TESTED_BY_SPECS = {"rb", "cr", "lua", "coffee", "php", "sh", *_JAVASCRIPT}
_JVM = {"java", "kt", "kts", "scala", "groovy", "clj"}
_FOLDERS_ARE_PACKAGES = {"go", "rs"}  # these have packages called build, contrib or site
_DEEPEST_AID = 2  # as in packages/NAME/docs
# Either mark in .gitattributes claims build output as hand-written.
BUILT = PathKind.VENDORED | PathKind.GENERATED


def is_test(path: str) -> bool:
    """Tell whether a file is a test, or data or support for tests."""
    return PathKind.TEST in kinds_of(path)


def kinds_of(path: str) -> set[PathKind]:
    """Return the kinds that a path suggests. The set is empty for production code."""
    folder, _, name = path.rpartition("/")
    extension = name.rpartition(".")[2].lower()
    kinds, above, in_packages = _read_folders(folder, extension)
    if in_packages:
        return set(kinds)
    is_spec = name.endswith(f"_spec.{extension}") and extension in _TESTED_BY_SPECS
    found = {
        PathKind.TEST: _TEST_FILE.fullmatch(name) or (is_spec and not above & {"lib", "app"}),
        PathKind.AID: _BUILD_SETTINGS.fullmatch(name) or _TOP_BUILD_SCRIPT.fullmatch(path),
        PathKind.VENDORED: _VENDORED_FILE.fullmatch(name)
        or (above & _WEB_ROOTS and _WEB_LIBRARY.fullmatch(name)),
        PathKind.GENERATED: _GENERATED_FILE.fullmatch(name),
        BUILT: _PACKED_FILE.fullmatch(name),
    }
    return {*kinds, *(kind for kind, holds in found.items() if holds)}


@lru_cache(maxsize=2**12)
def _read_folders(folder: str, extension: str) -> _Folders:
    kinds: set[PathKind] = set()
    above: set[str] = set()
    parent = ""
    for depth, name in enumerate(folder.split("/") if folder else ()):
        if extension in _JVM and parent == "src":
            if name == "main" or name.endswith("Main"):
                return _Folders(kinds, above, end_in_packages=True)
            if name in ("it", "jmh"):
                kinds.add(PathKind.TEST)
        if kind := _kind_of_folder(name, depth, parent, above, extension):
            kinds.add(kind)
        above.add(parent := name.lower())
    return _Folders(kinds, above, end_in_packages=False)


def _kind_of_folder(
    name: str, depth: int, parent: str, above: set[str], extension: str
) -> PathKind:
    word = name.lower()
    in_source = not above.isdisjoint(_SOURCE_ROOTS)
    at_top = depth == 0 and extension not in _FOLDERS_ARE_PACKAGES
    if (
        _TEST_FOLDER.fullmatch(name)
        or (word in ("spec", "specs") and extension in _TESTED_BY_SPECS and not in_source)
        or (word == "t" and at_top)
    ):
        return PathKind.TEST
    if (word, extension) == ("doc", "go"):
        return PathKind.PRODUCTION  # a package that writes or reads documentation
    if (
        (_AID_FOLDER.fullmatch(name) and parent not in ("com", "org", "net"))
        or (depth <= _DEEPEST_AID and not in_source and _SHALLOW_AID_FOLDER.fullmatch(name))
        or (at_top and word in _TOP_AIDS)
    ):
        return PathKind.AID
    if (
        _VENDORED_FOLDER.fullmatch(name)
        or (word == "vendor" and above.isdisjoint(_APPLICATION_LAYERS))
        or (word == "vendors" and not above.isdisjoint(_WEB_ROOTS))
        or (word == "github.com" and parent == "internal")
        or (at_top and word in _TOP_VENDORED)
    ):
        return PathKind.VENDORED
    if (word == "dist" and extension in _JAVASCRIPT) or (at_top and word in ("build", "dist")):
        return BUILT
    return PathKind.GENERATED if _GENERATED_FOLDER.fullmatch(name) else PathKind.PRODUCTION
