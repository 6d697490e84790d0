"""This module says which layout carries meaning in each language.

A language that a list here does not name gets the stricter rule.
"""

from functools import lru_cache
from typing import NamedTuple

from sdpm_miner.source.lexing.languages import COMMENT_STYLES, JAVASCRIPT_STYLES

_C = "c h cc cpp cxx c++ hh hpp hxx inl ipp cu cuh m mm"
_JAVASCRIPT = "js cjs mjs jsx ts cts mts tsx vue svelte astro"
_LIKE_C = f"{_C} {_JAVASCRIPT} java cs dart rs php sol zig d hx"
_WITH_BRACES = f"{_LIKE_C} go kt kts scala swift groovy"
_LISPS = "clj cljs cljc el lisp scm rkt"

_WORDS = "sh bash zsh tcl ps1 psm1"
_INDENTED = "py pyx gd nim coffee hs elm fs fsx scala"
_FREE_LINE_ENDS = f"{_LIKE_C} {_LISPS} v sv lua sql pl pm ml pas erl hrl adb ads vhd vhdl"
_FREE_IN_BRACKETS = "kt kts scala swift groovy r tf"
_FREE_SPACING = f"{_WITH_BRACES} py pyx gd v sv lua sql r pas erl hrl adb ads vhd vhdl tf"


class Dialect(NamedTuple):
    """A dialect holds a language's rules of layout."""

    extension: str
    style: str
    is_javascript: bool
    is_words: bool  # `a = b` is not `a=b`, as in a shell
    is_indented: bool  # indentation makes the blocks
    has_macros: bool  # of C's preprocessor
    has_free_line_ends: bool
    has_free_line_ends_in_brackets: bool
    has_free_spacing: bool  # `a -b` is `a - b`
    has_optional_commas: bool  # before a closing bracket
    has_optional_parentheses: bool  # round a whole value
    has_free_order: bool  # of functions
    joins_strings: bool  # "a" "b" is "ab"


@lru_cache(maxsize=2**8)
def dialect_of(extension: str, style: str | None = None) -> Dialect:
    """Return the dialect of an extension. `style` is given if the text has told which it is."""
    usual = COMMENT_STYLES.get(extension, "none")
    if style and style != usual:
        extension = style
    style = style or usual

    def among(extensions: str) -> bool:
        return extension in extensions.split()

    return Dialect(
        extension,
        style,
        is_javascript=style in JAVASCRIPT_STYLES,
        is_words=among(_WORDS) or style == "none",
        is_indented=among(_INDENTED) or style == "none",
        has_macros=among(_C),
        has_free_line_ends=among(_FREE_LINE_ENDS),
        has_free_line_ends_in_brackets=among(_FREE_IN_BRACKETS),
        has_free_spacing=among(_FREE_SPACING) and style != "component",
        has_optional_commas=among(f"{_WITH_BRACES} py pyx gd rb cr lua jl tf"),
        has_optional_parentheses=among(f"{_LIKE_C} go py pyx gd") and style != "rust",
        has_free_order=among(f"{_WITH_BRACES} py pyx gd rb cr"),
        joins_strings=among(f"{_C} py pyx dart"),
    )
