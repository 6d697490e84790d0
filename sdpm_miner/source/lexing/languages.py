"""This module lists the languages that count as source, by extension and style of comment."""

import re
from collections.abc import Sequence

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
    "sql": "sql pks pkb",
    "dashes": "hs elm adb ads vhd vhdl",
    "ml": "ml fs fsx pas",
    "percent": "erl hrl",
    "semicolon": "clj cljs cljc el lisp scm rkt",
    "bang": "f for ftn f77 f90 f95 f03 f08",
    "basic": "vb",
    "none": "cbl cob",
}
COMMENT_STYLES = {
    extension: style
    for style, extensions in _EXTENSIONS_BY_COMMENT_STYLE.items()
    for extension in extensions.split()
}
JAVASCRIPT_STYLES = ("javascript", "jsx", "component")
_EXTENSIONS_BY_INTERPRETER = {
    **dict.fromkeys(("sh", "bash", "dash", "ash", "ksh", "zsh"), "sh"),
    **dict.fromkeys(("python", "pypy", "uv"), "py"),
    **dict.fromkeys(("node", "nodejs"), "js"),
    **dict.fromkeys(("deno", "bun", "tsx"), "ts"),
    **{"perl": "pl", "ruby": "rb", "php": "php", "lua": "lua", "pwsh": "ps1", "tclsh": "tcl"},
    **{"rscript": "r", "elixir": "exs", "escript": "erl", "julia": "jl", "groovy": "groovy"},
}
LONGEST_SHEBANG = 200  # bytes
_STARTS_OF_C = (
    "#import",
    "#include",
    "#define",
    "#if",
    "@interface",
    "@implementation",
    "//",
    "/*",
)
_STARTS_OF_MATLAB = ("%", "function ", "classdef ")


def is_source(path: str) -> bool:
    """Tell whether a path has the extension of a known language."""
    name, dot, extension = path.rpartition(".")
    return bool(dot and name) and extension.lower() in COMMENT_STYLES


def extension_of_script(content: bytes) -> str:
    """Return the extension of the language that a `#!` line names, or "" for none that is known."""
    line = content[:LONGEST_SHEBANG].partition(b"\n")[0].decode("latin-1").lower()
    words = re.findall("[a-z]+", line) if line.startswith("#!") else []
    return next(filter(None, map(_EXTENSIONS_BY_INTERPRETER.get, words)), "")


def extension_of(path: str) -> str:
    """Return a path's extension, in lower case and without the dot."""
    stem, _, extension = path.rpartition("/")[2].rpartition(".")
    return extension.lower() if stem else ""


def style_of(extension: str, lines: Sequence[str]) -> str:
    """Return a file's style of comment. Only its lines tell MATLAB from Objective-C."""
    if extension == "m":
        texts = [line.strip() for line in lines]
        is_c = any(text.startswith(_STARTS_OF_C) or text.endswith(") {") for text in texts)
        if not is_c and any(text.startswith(_STARTS_OF_MATLAB) or text == "end" for text in texts):
            return "matlab"
    return COMMENT_STYLES.get(extension, "none")
