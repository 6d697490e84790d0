"""This module finds the literals that the scanner takes for code, or ends too early.

To count lines of code that does little harm. Here, a `#` or `//` in one would hide an edit. The
patterns lean to a longer literal, since any edit of a literal is a change.
"""

import re
from functools import cache

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.edits.dialects import Dialect
from sdpm_miner.source.lexing.scanner import scan
from sdpm_miner.source.lexing.syntax import SYNTAXES
from sdpm_miner.source.lexing.text import Part, Span, replace

NESTED_STRINGS = 2


def _string(quote: str, *, hole: str = "", lines: bool = False, depth: int = NESTED_STRINGS) -> str:
    """Return the pattern of a string, in which `hole` opens code that may hold strings itself.

    Every end is optional, so that no text is read twice.
    """
    end, code = "" if lines else r"\n", ""
    if hole and depth:
        a, b = (r"\(", r"\)") if hole.endswith("(") else (r"\{", r"\}")
        inner = rf"""{_string(quote, hole=hole, depth=depth - 1)} | '[^'"\n]*+' | "[^'"\n]*+" """
        code = rf"{hole} (?: {inner} | {a} [^{a}{b}\n]*+ {b}? | [^{b}\n] )*+ {b}? |"
    return rf"{quote} (?: {code} \\[\s\S] | \{{\{{ | [^{quote}{end}] )*+ {quote}?"


def _with_holes(hole: str, quotes: str = '"', *, lines: bool = False) -> list[str]:
    return [f"(?! {quote}{{3}} ) {_string(quote, hole=hole, lines=lines)}" for quote in quotes]


def _bracketed(opener: str) -> str:
    """Return the pattern of a literal such as %w(...), whose writer chooses the delimiters."""
    pairs = [
        rf"\{a} (?: \\. | \{a} [^\{a}\{b}]*+ \{b}? | [^\{b}] )*+ \{b}?"
        for a, b in ("()", "[]", "{}", "<>")
    ]
    others = [*map(_string, "/!~"), r"\| [^|\n]*+ \|?"]
    return f"{opener} (?: {'|'.join([*pairs, *others])} )"


_DOLLAR, _HASH, _BRACE = r"\$\{", r"\#\{", r"\{(?!\{)"
_PYTHON = [
    rf"(?: (?<=[fFt]) | (?<=[fF][rR]) ) (?<! \w{{3}} ) (?<! if ) {each}"
    for each in _with_holes(_BRACE, "\"'")
]
# A slash opens a pattern where no value ends, or after a word and a space if no space follows.
_REGEX = r"""/ (?: (?<! [\w)\]}"'/*<.]/ ) (?<! [\w)\]}"'][ ]/ ) | (?<= \w[ ]/ ) (?! [ =] )
      | (?<= if[ ]/ ) | (?<= when[ ]/ ) | (?<= unless[ ]/ ) | (?<= split[ ]/ ) )
    (?! [/*] ) (?: \\. | [^/\\\n] ){1,400}+ /"""
_LONG_REGEX = r"/ (?<= [=(~][ ]/ ) \n (?: \\. | [^/\\] ){1,4000}+ /"
_HEREDOC = r"""<< [-<]? (?P<word> [A-Za-z_]\w{0,40}+ ) .{0,200}+ \n
    (?: (?! [ \t]*+ (?P=word) \b ) .{0,400}+ \n ){0,200}+ [ \t]*+ (?P=word) \b"""
_BACKTICKS = _string("`")
_SINGLE, _DOUBLE = _string("'", lines=True), _string('"', lines=True)
_RAW_SINGLE = r"' [^']*+ '?"
_ESCAPE = r"\\."
_BY_EXTENSIONS = {
    "py pyx": _PYTHON,
    "kt kts scala": [*_with_holes(_DOLLAR), _BACKTICKS],
    "dart hx": _with_holes(_DOLLAR, "\"'"),
    "groovy": [*_with_holes(_DOLLAR), _REGEX],
    "tf": [*_with_holes(_DOLLAR), _HEREDOC],
    "swift": [r'\#" (?!"") .*', *_with_holes(r"\\\("), _REGEX],
    "cs": [rf"(?: (?<=\$) | (?<=\$@) ) {each}" for each in _with_holes(_BRACE)],
    "d": [r"` [^`]*+ `?", _DOUBLE],
    "zig": [r"\\\\ .*"],
    "php": [_HEREDOC, _BACKTICKS, *_with_holes(r"\{(?=\$)", lines=True)],
    "rb cr": [
        *_with_holes(_HASH, '"`', lines=True),
        *(r"""\$ ['"`/] | (?<! [\w)\]] ) \? ['"`/\#] (?!\w)""", _SINGLE, _REGEX, _LONG_REGEX),
        *(_bracketed(r"% (?<! [\w)\]]% ) [qQwWiIrsx]?"), _HEREDOC, r"\n__END__\n [\s\S]*"),
    ],
    "pl pm": [
        r"""\$ ['"`/]""",
        r"(?<! [\w$@%&{>-] ) (?: s | tr | y ) [/|!\#{(,] .*",
        _bracketed(r"(?<! [\w$@%&{>-] ) (?: q[qwrx]? | m ) [ ]?"),
        *(_SINGLE, _DOUBLE, _BACKTICKS, _REGEX, _HEREDOC, r"\n__DATA__\n [\s\S]*"),
    ],
    "coffee": [r"/// [\s\S]*? (?: /// | \Z )", *_with_holes(_HASH, lines=True), _REGEX],
    "sh bash zsh": [
        *(_ESCAPE, r"\$ " + _SINGLE, _RAW_SINGLE, r"\$\{ [^}\n]*+ \}?", _HEREDOC),
        *_with_holes(r"\$\(", lines=True),
    ],
    "tcl": [_ESCAPE, _DOUBLE, r"(?<= \S[ ] ) (?<! ;[ ] ) \# .*"],
    "ps1 psm1": [
        r"""@(?P<quote> ["'] ) \n [\s\S]*? (?: \n (?P=quote) @ | \Z )""",
        *(r'" (?: `. | \$\( [^()\n]*+ \)? | [^"] )*+ "?', _RAW_SINGLE, r"(?<= [\w/] ) \#"),
    ],
    "r": [_SINGLE, _DOUBLE, _BACKTICKS, r"% [^%\n]*+ %?"],
    "ex exs": [
        *(_bracketed(r"~[a-zA-Z]"), r"""(?<! \w ) \? [\#"']"""),
        *_with_holes(_HASH, lines=True),
    ],
    "jl": [*_with_holes(r"\$\(", lines=True), _BACKTICKS],
    "sql": [_RAW_SINGLE, r'" [^"\n]*+ "?', _BACKTICKS, r"\[ [^\]\n]*+ \]?"],
    "pas": [r"' [^'\n]*+ '?"],
    "ml": [r"'\\?.'", _DOUBLE, r"\{\| [\s\S]*? (?: \|\} | \Z )", "//"],
    "fs fsx": [r"'\\?.'", r'""" [\s\S]*? (?: """ | \Z )', _DOUBLE],
    "hs elm": [
        *(r"'\\?.'", r'""" [\s\S]*? (?: """ | \Z )', r"\[ \w++ \| (?!\s*\w+\s*<-) [^|]*+ \|\]"),
        r"--[>|<*+.=](?![ ]*+[A-Z]) | [<|>]--",
    ],
    "adb ads vhd vhdl": [r"'.'", r'" [^"\n]*+ "?'],
    "erl hrl": [r"\$ \\? .", _string("'"), _DOUBLE],
    "clj cljs cljc lisp scm rkt": [_ESCAPE, _DOUBLE],
    "el": [_ESCAPE, r'(?<! [\w-] ) \? [;"]', _DOUBLE],
    "f f90 f95 f03 f08": [r"' [^'\n]*+ '?", r'" [^"\n]*+ "?'],
}
_PATTERNS = {name: each for names, each in _BY_EXTENSIONS.items() for name in names.split()}
_IN_ANY_LANGUAGE = [_string('"'), _string("'")]
# This is an f-string whose next quote is inside a brace.
_PYTHON_HOLE = lazy_pattern(
    "|".join(
        rf"""{quote} (?: (?<= [fFt]. ) | (?<= [fF][rR]. ) )
            (?: [^{{{quote}\\\n] | \\. | \{{\{{ | \{{ [^{{}}{quote}\n]*+ \}} )*+ \{{"""
        for quote in "\"'"
    ),
    re.VERBOSE,
)
# The scanner knows a pattern only after an operator. In code that it left, one is in doubt.
_WORDS_BEFORE_A_VALUE = "case else of in typeof await yield default"
_UNSEEN_REGEX = lazy_pattern(
    rf"""/ (?! [/*>] )
    (?: (?<= [;{{}}>+]/ ) | (?<= [;{{}}>+][ ]/ ) | (?<= \)[ ]/ ) (?! [ ] )
      | (?<= return/ ) | (?<! ./ )
      | {"|".join(f"(?<= [^a-z]{word}[ ]/ )" for word in _WORDS_BEFORE_A_VALUE.split())} )
    (?: \\. | [^/\\\n<] ){{1,200}}+ / (?= [a-z]{{0,6}} [.,;:)\n] )""",
    re.VERBOSE,
)


def spans_in(text: str, dialect: Dialect) -> list[Span]:
    """Return what `scan` does, with the literals that it would miss."""
    missed = _missed(text, dialect)
    if not missed:
        return scan(text, dialect.style)
    masked = replace(text, missed, lambda literal, _: "0" * len(literal))
    if dialect.style == "php":  # else the scanner takes a later tag for the first
        masked = "<?" + masked[2:] if missed[0][0] == 0 else masked
    spans, position = [], 0
    for span in sorted([*scan(masked, dialect.style), *missed], key=lambda s: (s[0], -s[1])):
        if span[0] >= position:
            spans.append(span)
            position = span[1]
    return spans


def _missed(text: str, dialect: Dialect) -> list[Span]:
    if dialect.is_javascript:
        return _unseen_regexes(text, dialect.style)
    if dialect.extension not in _PATTERNS and dialect.style != "none":
        return []
    if dialect.style == "python" and not _PYTHON_HOLE.search(text):
        return []
    if "<<" in text or dialect.style == "php":
        bodies = [span for span in scan(text, dialect.style) if _is_free_text(text, span)]
        text = replace(text, bodies, lambda body, _: "\n" * len(body))
    start = text.find("<?") + 2 if dialect.style == "php" and "<?" in text else 0
    page = [(0, start, Part.STRING)] if start else []
    # PHP's comments look for a line end.
    found = _pattern(dialect.extension, dialect.style).finditer(text + "\n", start)
    missed = [each.span() for each in found if each.lastgroup == "missed"]
    return page + [(first, min(stop, len(text)), Part.STRING) for first, stop in missed]


def _is_free_text(text: str, span: Span) -> bool:
    """Tell whether a span is the body of a here-document, in which quotes need not pair up."""
    start, _, part = span
    if part is not Part.STRING or text[start - 1 : start] != "\n":
        return False
    return "<<" in text[text.rfind("\n", 0, start - 1) + 1 : start]


def _unseen_regexes(text: str, style: str) -> list[Span]:
    found = [(*each.span(), Part.STRING) for each in _UNSEEN_REGEX.finditer(text)]
    if not found:
        return []
    code = replace(text, scan(text, style), lambda literal, _: "0" * len(literal))
    return [span for span in found if code[span[0]] == "/"]


@cache
def _pattern(extension: str, style: str) -> re.Pattern[str]:
    """Return a pattern that steps over comments and plain strings, and names what is `missed`."""
    comments, strings = SYNTAXES.get(style, ((), ()))
    missed = "|".join(_PATTERNS.get(extension, _IN_ANY_LANGUAGE))
    return re.compile("|".join([f"(?P<missed> {missed} )", *comments, *strings]), re.VERBOSE)
