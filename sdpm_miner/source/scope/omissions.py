"""This module words the notices that much of a repository, or of a folder, is out of scope."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import islice

from sdpm_miner.source.lexing.languages import extension_of
from sdpm_miner.source.scope.paths import BUILT, PathKind
from sdpm_miner.source.scope.selection import Scope

FEWEST_FILES = 2  # of the languages left out, before they are worth a notice
MOST_NAMED = 3  # extensions in that notice
_PROGRAMS = """ipynb rmd qmd asm s bat cmd awk fish vim rake pyw vbs bas pls
    apex cls abap sas ahk applescript vala gleam purs res rei odin mojo move cairo vy lean agda idr
    sml pp hcl bicep nix jsonnet cue rego bzl glsl vert frag hlsl wgsl metal cl ino svh cfm cfc jsp
    aspx asp ascx phtml qml xsl xslt"""
_PAGES_AND_SETTINGS = """html htm erb haml slim ejs hbs pug twig liquid j2 jinja njk heex xaml css
    scss sass less yml yaml proto graphql"""
# The share of a repository's files from which each kind is worth a word. Most projects have pages
# and settings beside their code, so those must be nearly all that there is.
_WORTH_A_WORD = (
    (frozenset(_PROGRAMS.split()), 1 / 5),
    (frozenset(_PAGES_AND_SETTINGS.split()), 3 / 4),
)
_RELEASE_NOTES = re.compile(r"(?i)(?:^|/)(?:release[-_]?notes|\.?changes|changelogs?(?:\.d)?)/")
_EXCLUDED = "by an exclude glob"
_KINDS = {
    PathKind.VENDORED: "vendored",
    BUILT: "build output",
    PathKind.GENERATED: "generated",
    PathKind.TEST: "tests",
    PathKind.AID: "documentation, examples or build settings",
    PathKind.PACKAGING: "packaging",
}


def folder_notice(paths: Iterable[str], scope: Scope, dropped: Mapping[str, str]) -> str | None:
    """Return which rule left out the most of a folder's source files, if most are out of scope.

    `dropped` words the rule for each file that counts by its path, yet was left out.
    """
    programs = _WORTH_A_WORD[0][0]
    sources = [p for p in paths if scope.is_source(p) or scope(p) or extension_of(p) in programs]
    rules = Counter(
        dropped.get(p) or _rule(p, scope) for p in sources if p in dropped or not scope(p)
    )
    if 2 * rules.total() <= len(sources):
        return None
    rule, count = rules.most_common(1)[0]
    # An exclude beats an include.
    remedy = " --include GLOB brings in any text file." * (rule != _EXCLUDED)
    if len(sources) == 1:
        return f"Its source is left out {rule}.{remedy}"
    which = "" if count == rules.total() else f", {count:,} of them"
    counts = f"Of its {len(sources):,} source files, {rules.total():,} are left out"
    return f"{counts}{which} {rule}.{remedy}"


def _rule(path: str, scope: Scope) -> str:
    if scope.excludes(path):
        return _EXCLUDED
    if not scope.is_source(path):
        return f"for the extension .{extension_of(path)}"
    *folders, name = path.split("/")
    kinds, cause = scope.kinds_of(path), "the file's name"
    for depth, folder in enumerate(folders, 1):
        plain_file = "/".join([*folders[:depth], f"a.{extension_of(name) or 'sh'}"])
        if found := scope.kinds_of(plain_file):
            kinds, cause = found, f"the folder name {folder}/"
            break
    return f"as {next(words for kind, words in _KINDS.items() if kind in kinds)}, by {cause}"


def left_out_notice(paths: Collection[str], scope: Scope) -> str | None:
    """Return one line on the languages that `scope` misses, if they are much of a tree's `paths`.

    Tests, documentation, borrowed files and what the user excluded do not count as missed.
    """
    without_excluded = replace(scope, include=("*",))
    known = frozenset[str]().union(*(extensions for extensions, _ in _WORTH_A_WORD))
    missed = Counter[str]()
    for path in paths:
        if extension_of(path) in known and not (
            scope(path) or scope.kinds_of(path) or _RELEASE_NOTES.search(path)
        ):
            missed[path.rpartition(".")[2]] += not scope.exclude or without_excluded(path)
    # With more in scope than this, no kind has its share, so counting on would only cost time.
    enough = int(missed.total() / min(share for _, share in _WORTH_A_WORD)) + 1
    counted = len(list(islice(filter(scope, paths), enough)))
    for extensions, share in _WORTH_A_WORD:
        files = Counter({name: n for name, n in missed.items() if n and name.lower() in extensions})
        if files.total() >= max(FEWEST_FILES, share * (counted + files.total())):
            return _sentence(files, counted)
    return None


def _sentence(files: Counter[str], counted: int) -> str:
    commonest = sorted(files, key=lambda name: (-files[name], name))[:MOST_NAMED]
    listed = ", ".join(f"{files[name]:,} .{name}" for name in commonest)
    options = " ".join(f'--include "*.{name}"' for name in commonest)
    return (
        f"Files left out for their language: {listed}, against {counted:,} in scope. "
        f"{options} brings them in."
    )
