"""This module tells from a path whether a file is a test, an aid, borrowed or generated.

Leaving out production code is the worse mistake, so a word that products also use (doc, sample,
spec, vendor) counts only where convention puts it. Each name is matched alone, and whole. A root
is the top of the repository, or of a member that the `Layout` names.
"""

import re
from collections.abc import Iterator
from enum import Flag, auto
from functools import lru_cache
from typing import NamedTuple


class PathKind(Flag):
    """A kind says whether a file is production code, and if not, why not."""

    PRODUCTION = 0
    TEST = auto()
    AID = auto()  # documentation, examples, benchmarks and build settings
    PACKAGING = auto()  # recipes for package managers, and shell completions
    VENDORED = auto()
    GENERATED = auto()


class Layout(NamedTuple):
    """A layout holds what a tree says of its files beyond their own paths. `layout.py` reads it."""

    members: frozenset[str] = frozenset()  # folders with a manifest, which are roots too
    packages: frozenset[str] = frozenset()  # those of them whose own names tell no kind
    # What is only named like a test, each as FOLDER/NAME so that it holds before a move too.
    shipped: frozenset[str] = frozenset()
    scripts: frozenset[str] = frozenset()  # the files with `#!` and no extension

    def joined(self, other: "Layout") -> "Layout":
        """Return a layout that serves the trees of both."""
        return Layout(*map(frozenset.union, self, other))


PLAIN = Layout()  # it leaves each path to speak for itself


class _Folders(NamedTuple):
    """This is what the folders above a file say of it."""

    kinds: set[PathKind]
    names: set[str]  # in lower case
    end_in_packages: bool  # as below src/main on the JVM, where no name tells a kind
    from_root: str = ""  # their path from the nearest root, with a slash after each


def _names(*patterns: str) -> re.Pattern[str]:
    """Compile verbose patterns into one that matches any, ignoring case except inside (?-i: )."""
    return re.compile("|".join(patterns), re.VERBOSE | re.IGNORECASE | re.DOTALL)


_TEST_FOLDER = _names(
    r"_*+ (unit|integration|e2e|smoke|functional)? [-_]? test (s|ing|data|suites?|cases?)? _*",
    r"tests? [-_] (?!runner) .+ | __tests_ .+",  # test-app
    r".+ [-_. ] tests? | .+ \.specs",  # App.Tests
    r"(?-i: .*[a-zI] Tests? )",  # androidTest, but not contest
    r"test (utils?|helpers?|lib|kit|fixtures|mocks)",
    r"_*+ (fixtures?|mocks?) _*",
    r"e2e | cypress | (oss-?)? fuzz (ers?|ing)?",
)
_TEST_FILE = _names(
    r"( tests? ([-_].*)? | conftest | test(utils?|helpers?) | spec_helper | setuptests ) \.\w+",
    r".* ( [-_.] (unit|perf)? tests? | [._]bench | _benchmark ) \.\w+",  # cart_test.go
    r".* \. (spec|e2e-spec|test-d|stories|cy|mock) \.\w+",  # cart.spec.ts
    r"( mock_.* | .*_(mock|fuzz) ) \.go",
    r"(?-i: .*[a-z0-9] (Tests?|TestCase|IT) ) \. (java|kt|scala|groovy|cs|swift|php|m|mm|cpp)",
)
_TEST_SUPPORT = _names(r"util | helper | setup | mock | fixture | data | wrapper | provider")
_AID_FOLDER = _names(
    r"\. (?! (well-known|server|client|internal) $ ) .+",  # .github, but not routes or Remix's own
    r"_*+ (examples?|benches|benchmarks) _*",
    r".+ [-_. ] (examples?|benchmarks|playground)",
)
_SHALLOW_AID_FOLDER = _names(
    r"docs? | docs[-_].+ | documentation | tutorials?",
    r"samples? | demos? | playgrounds? | bench(mark)?",
    r".+ [-_. ] (samples|demo|benchmark|website)",
)
# These name a collection of projects or a copy of one, and never one package of the product.
_NEVER_A_PACKAGE = _names(
    r"\..+ | dist | _*+ generated _* | node_modules",
    r"(.+ [-_.])? _*+ (tests|e2e|examples|samples|fixtures|benchmarks|benches) _* | tests [-_] .+",
)
_PART_OF_ROOT = _names(
    r"test(ing)? | spec | cypress | fuzz | bench(mark)?",
    r"docs? | documentation | example | sample | demos? | playgrounds? | build",
)
_WEB_TOOLS = """astro|babel|commitlint|cspell|cypress|eslint|jest|karma|knip|lingui|lint-staged
    |metro|next|nuxt|playwright|postcss|prettier|rolldown|rollup|stylelint|svelte|tailwind|tsdown
    |tsup|vite|vitest|webpack"""
_BUILD_SETTINGS = _names(
    r"\..*",  # .eslintrc.js
    r"Package (@swift-[\d.]+)? \.swift",
    r"(build|settings) \.gradle\.kts | mix\.exs | noxfile\.py | (gulp|grunt) file\.\w+",
    rf"({_WEB_TOOLS}) (\.\w+)? \.(conf|config|setup) (\.\w+)? \.[cm]?[jt]s",  # jest.e2e.config.js
)
_TOP_BUILD_SCRIPT = _names(
    r"(setup|configure) \.py | cake\.cs | build\.(rs|zig)",
    r"(build|buildconf|autogen|runtests?(-.+)?|appveyor|travis|ci|ci/.+) \.(sh|ps1)",
    r"project/ \w+ \.scala",  # sbt
)
# Both count only for shell scripts: code in another language that writes completions is a product.
_PACKAGING_FOLDER = _names(
    r"packaging | debian | rpm | snap | choco(latey)? | (home)?brew",
    r"(auto)? complete | (.+ [-_.])? (auto)? completions? (\.d)?",
)
_COMPLETION_FILE = _names(r"(.+ [-_.])? (autocomplete | (auto)? completions?) \.\w+")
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
_HOLDERS_OF_PAGES = {"pages", "routes", "screens", "views", "components", "features"}
_HOLDERS_OF_FEATURES = {"modules", "domain", "domains", *_HOLDERS_OF_PAGES}
_HOMEBREW = {"brew", "homebrew", "homebrewformula", "formula", "casks"}
_SHELL = {"sh", "bash", "zsh", "ps1"}
_TOP_AIDS = {"website", "site", "man", "contrib", "profiling", "benchsuite"}
_TOP_VENDORED = {"deps", "extern", "external", "externals", "vendors", "venv"}
_JAVASCRIPT = {"js", "cjs", "mjs", "jsx", "ts", "cts", "mts", "tsx"}
_TESTED_BY_SPECS = {"rb", "cr", "lua", "coffee", "php", "sh", *_JAVASCRIPT}
_JVM = {"java", "kt", "kts", "scala", "groovy", "clj"}
_FOLDERS_ARE_PACKAGES = {"go", "rs"}  # these have packages called build, contrib or site
_DEEPEST_AID = 2  # as in packages/NAME/docs
# Either mark in .gitattributes claims build output as hand-written.
BUILT = PathKind.VENDORED | PathKind.GENERATED


def is_test(path: str, layout: Layout = PLAIN) -> bool:
    """Tell whether a file is a test, or data or support for tests."""
    return PathKind.TEST in kinds_of(path, layout)


def is_production(path: str, layout: Layout = PLAIN) -> bool:
    """Tell whether a path suggests no kind. Its folders often settle that, which is quicker."""
    folder, _, name = path.rpartition("/")
    return not (_read_folders(folder, _extension_of(name), layout).kinds or kinds_of(path, layout))


@lru_cache(maxsize=2**15)
def kinds_of(path: str, layout: Layout = PLAIN) -> frozenset[PathKind]:
    """Return the kinds that a path suggests. The set is empty for production code."""
    folder, _, name = path.rpartition("/")
    extension = _extension_of(name)
    name += "" if "." in name else f".{extension}"
    kinds, above, in_packages, from_root = _read_folders(folder, extension, layout)
    if in_packages:
        return frozenset(kinds)
    found = {
        PathKind.TEST: _is_test_file(name, extension, above)
        and f"{folder.rpartition('/')[2]}/{name}" not in layout.shipped,
        PathKind.AID: _BUILD_SETTINGS.fullmatch(name)
        or _TOP_BUILD_SCRIPT.fullmatch(from_root + name),
        PathKind.PACKAGING: extension in _SHELL and _COMPLETION_FILE.fullmatch(name),
        PathKind.VENDORED: _VENDORED_FILE.fullmatch(name)
        or (above & _WEB_ROOTS and _WEB_LIBRARY.fullmatch(name)),
        PathKind.GENERATED: _GENERATED_FILE.fullmatch(name),
        BUILT: _PACKED_FILE.fullmatch(name),
    }
    return frozenset((*kinds, *(kind for kind, holds in found.items() if holds)))


def folders_of(path: str) -> Iterator[str]:
    """Yield the folders that hold a file, the nearest first."""
    while path := path.rpartition("/")[0]:
        yield path


def may_depend_on_root(path: str) -> bool:
    """Tell quickly whether a member could change how the folders of a path read."""
    *folders, name = path.split("/")
    extension = _extension_of(name)
    return any(_may_tell_a_kind(folder, extension) for folder in folders)


@lru_cache(maxsize=2**14)
def _may_tell_a_kind(name: str, extension: str) -> bool:
    needs_context = name.lower() in ("ci", "project", "vendors", "github.com")
    return needs_context or bool(_kind_of_folder(name, 0, "", set(), extension))


def _extension_of(name: str) -> str:
    """Return a file's extension. One without can count only as a script, and is judged as such."""
    return name.rpartition(".")[2].lower() if "." in name else "sh"


def reading_of_folders(path: str, layout: Layout) -> object:
    """Return all that members and packages can change about the verdict on a path."""
    folder, _, name = path.rpartition("/")
    kinds, _, in_packages, from_root = _read_folders(folder, _extension_of(name), layout)
    may_hold_builds = not from_root or from_root.lower().startswith(("ci/", "project/"))
    return kinds, in_packages, may_hold_builds and from_root


def keeps_its_kind(name: str, *, is_at_root: bool) -> bool:
    """Tell whether a folder is what its name says, even with a manifest and src/ of its own."""
    return bool(_NEVER_A_PACKAGE.fullmatch(name) or (is_at_root and _PART_OF_ROOT.fullmatch(name)))


def _is_test_file(name: str, extension: str, above: set[str]) -> bool:
    if name.endswith(f"_spec.{extension}") and extension in _TESTED_BY_SPECS:
        return above.isdisjoint(("lib", "app")) or bool(_TEST_FILE.fullmatch(name))
    if name == f"test.{extension}" and (extension == "go" or above & {"cmd", "commands"}):
        return False  # a program's own command `test`; in Go, only _test.go is built apart
    if extension in _JAVASCRIPT and name.startswith("test-") and above & _APPLICATION_LAYERS:
        # No runner looks for test-card.tsx, so there it is about the product's own "tests".
        return bool(_TEST_SUPPORT.search(name) or _TEST_FILE.fullmatch(name.removeprefix("test-")))
    return bool(_TEST_FILE.fullmatch(name))


@lru_cache(maxsize=2**12)
def _read_folders(folder: str, extension: str, layout: Layout) -> _Folders:
    kinds: set[PathKind] = set()
    above: set[str] = set()
    inside: set[str] = set()  # the names below the nearest root
    names = folder.split("/") if folder else []
    parent, root, end = "", 0, -1
    for depth, name in enumerate(names):
        if extension in _JVM and parent == "src":
            if name == "main" or name.endswith("Main"):
                return _Folders(kinds, above, end_in_packages=True)
            if name in ("it", "jmh"):
                kinds.add(PathKind.TEST)
        end += len(name) + 1
        here = folder[:end] if layout.members else ""
        if (
            (kind := _kind_of_folder(name, depth - root, parent, inside, extension))
            and here not in layout.packages
            and f"{names[depth - 1]}/{name}" not in layout.shipped
        ):
            kinds.add(kind)
        above.add(parent := name.lower())
        inside.add(parent)
        if here in layout.members:
            parent, root, inside = "", depth + 1, set()
    return _Folders(kinds, above, False, "/".join([*names[root:], ""]))


def _kind_of_folder(
    name: str, depth: int, parent: str, above: set[str], extension: str
) -> PathKind:
    """Return a folder's kind. `depth`, `parent` and `above` go up to the nearest root."""
    word = name.lower()
    in_source = not above.isdisjoint(_SOURCE_ROOTS)
    in_layer = parent in _HOLDERS_OF_FEATURES or not above.isdisjoint(_APPLICATION_LAYERS)
    at_top = depth == 0 and extension not in _FOLDERS_ARE_PACKAGES
    if (
        _TEST_FOLDER.fullmatch(name)
        or (word in ("spec", "specs") and extension in _TESTED_BY_SPECS and not in_source)
        or (word == "t" and at_top)
    ):
        return PathKind.TEST
    if (word, extension) == ("doc", "go"):
        return PathKind.PRODUCTION  # a package that writes or reads documentation
    is_shallow = depth <= _DEEPEST_AID and not in_source and parent not in _HOLDERS_OF_PAGES
    if (
        (_AID_FOLDER.fullmatch(name) and parent not in ("com", "org", "net"))
        or (is_shallow and _SHALLOW_AID_FOLDER.fullmatch(name))
        or (at_top and word in _TOP_AIDS)
    ):
        return PathKind.AID
    if (extension in _SHELL and _PACKAGING_FOLDER.fullmatch(name)) or (
        extension == "rb" and word in _HOMEBREW and above.isdisjoint(("app", "lib", "library"))
    ):
        return PathKind.PACKAGING
    if (
        _VENDORED_FOLDER.fullmatch(name)
        or (word == "vendor" and not in_layer)
        or (word == "vendors" and not above.isdisjoint(_WEB_ROOTS))
        or (word == "github.com" and parent == "internal")
        or (at_top and word in _TOP_VENDORED)
    ):
        return PathKind.VENDORED
    if (word == "dist" and extension in _JAVASCRIPT) or (at_top and word in ("build", "dist")):
        return BUILT
    return PathKind.GENERATED if _GENERATED_FOLDER.fullmatch(name) else PathKind.PRODUCTION
