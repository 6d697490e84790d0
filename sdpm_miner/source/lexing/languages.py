"""This module lists the languages that count as source, by extension and style of comment."""

from pathlib import PurePosixPath

_EXTENSIONS_BY_COMMENT_STYLE = {
    "c": "c h cc cpp cxx c++ hh hpp hxx inl ipp cu cuh m mm java kt kts scala swift zig d v sv",
    "csharp": "cs",
    "dart": "dart groovy sol hx",
    "rust": "rs",
    "go": "go",
    "javascript": "ts cts mts",
    "jsx": "js cjs mjs jsx tsx",
    "component": "vue svelte astro",
    "razor": "razor cshtml",
    "terraform": "tf",
    "php": "php",
    "python": "py pyx gd",
    "elixir": "ex exs nim",
    "julia": "jl",
    "hash": "rb cr pl pm r sh bash zsh tcl coffee",
    "powershell": "ps1 psm1",
    "lua": "lua",
    "sql": "sql",
    "dashes": "hs elm adb ads vhd vhdl",
    "ml": "ml fs fsx pas",
    "percent": "erl hrl",
    "semicolon": "clj cljs cljc el lisp scm rkt",
    "bang": "f f90 f95 f03 f08",
    "basic": "vb",
    "none": "cbl cob",
}
COMMENT_STYLES = {
    extension: style
    for style, extensions in _EXTENSIONS_BY_COMMENT_STYLE.items()
    for extension in extensions.split()
}
JAVASCRIPT_STYLES = ("javascript", "jsx", "component")


def extension_of(path: str) -> str:
    """Return a path's extension, in lower case and without the dot."""
    return PurePosixPath(path).suffix[1:].lower()
