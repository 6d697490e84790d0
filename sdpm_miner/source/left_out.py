"""Telling the user when much of a repository is in a language that is out of scope."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from sdpm_miner.source.languages import extension_of
from sdpm_miner.source.paths import kinds_of
from sdpm_miner.source.scope import Scope

FEWEST_FILES = 2
MOST_NAMED = 3
_PROGRAMS = """ipynb rmd qmd asm s bat cmd awk fish vim rake pyw vbs bas for ftn f77 pks pkb pls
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


def left_out_notice(paths: Iterable[str], scope: Scope) -> str | None:
    """One line on the languages that `scope` misses among a tree's `paths`, if they are much of it.

    Tests, documentation, borrowed files and what the user excluded are not missed.
    """
    without_excluded = replace(scope, include=("*",))
    known = frozenset[str]().union(*(extensions for extensions, _ in _WORTH_A_WORD))
    counted, missed = 0, Counter[str]()
    for path in paths:
        if scope(path):
            counted += 1
        elif extension_of(path) in known and not kinds_of(path):
            missed[path.rpartition(".")[2]] += not scope.exclude or without_excluded(path)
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
