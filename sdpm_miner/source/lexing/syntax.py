"""This module holds a verbose pattern for each kind of comment and string in each language.

Each begins with a plain character, which lets `re` skip to the next candidate. One that finds no
end runs to the end of the text or line, so that no pattern is tried twice over the same text.
"""

import re
from functools import cache
from typing import NamedTuple


def _between(opener: str, closer: str) -> str:
    return rf"{opener} [\s\S]*? (?: {closer} | \Z )"


def _quoted(quote: str, *, one_line: bool) -> str:
    """Return the pattern of a string in which a backslash escapes the next character."""
    line_end = r"\n" if one_line else ""
    return rf"{quote} (?: [^{quote}\\{line_end}]++ | \\[\s\S]? )*+ {quote}?"


def _lua_long(opener: str, group: str) -> str:
    """Return the pattern of [[ ... ]], or of [==[ ... ]==] with as many signs at each end."""
    return _between(rf"{opener} \[ (?P<{group}> ={{0,8}} ) \[", rf"\] (?P={group}) \]")


_SLASHES = (r"//.*", _between(r"/\*", r"\*/"))
_HASH = r"\#.*"
_HASH_AFTER_SPACE = r"\# (?<! [^\s;]\# ) .*"  # not $# or ${a#b}
_POD = _between(r"= (?<! [^\n]= ) [a-z]", r"\n= (?: end | cut )")  # and Ruby's =begin

_DOUBLE = _quoted('"', one_line=True)
_SINGLE = _quoted("'", one_line=True)
_TRIPLE = r'""" (?: [^"\\]++ | \\[\s\S]? | "(?!"") )*+ (?:""")?'
_TRIPLE_SINGLE = _TRIPLE.replace('"', "'")
_RAW_TRIPLE = _between('"""', '"""')
_CHARACTER = r"' (?: [^'\\\n] | \\. [0-9a-fA-F]{0,4} ) '"  # not a lifetime or 1'000
_CPP_RAW = _between(r'R (?<! \w{3}R ) " (?P<tag> \w{0,16} ) \(', r'\) (?P=tag) "')
_RUST_RAW = _between(r'r (?P<tag> \#{0,8} ) "', r'" (?P=tag)')
_CSHARP_VERBATIM = r'@\$?" (?: [^"]++ | "" )*+ "?'
_PHP_PAGE = r"\?> [\s\S]*? (?= <\? | \n?\Z )"  # the HTML between pieces of code
_JAVASCRIPT_REGEX = r"""
    /
    (?: (?<= [(,=:&|!?\[]/ ) | (?<= [(,=:&|!?\[][ ]/ )   # where a value starts, it cannot divide
      | (?<= return[ ]/ ) | (?<= =>[ ]/ ) | (?<= \n/ ) | (?<= [ \t]{2}/ ) (?! [ >=] ) )
    (?! [*/] )
    (?: [^/\\\n\[] | \\.
      | \[ (?: [^\]\\\n] | \\. ){0,80}+ \]               # a class may hold a slash
    ){1,200}+
    /
"""


class Syntax(NamedTuple):
    """A syntax holds the patterns of a language's comments and strings.

    Earlier patterns win over later ones that begin at the same place.
    """

    comments: tuple[str, ...]
    strings: tuple[str, ...]


_PYTHON = Syntax((_HASH,), (_TRIPLE, _TRIPLE_SINGLE, _DOUBLE, _SINGLE))
_MARKUP_COMMENTS = (
    _between("<!--", "-->"),
    _between(r"/\* (?<! \S/\* )", r"\*/"),  # not image/*
    r"// (?<! \S// ) .*",  # not https://
)
SYNTAXES = {
    "c": Syntax(_SLASHES, (_CPP_RAW, _RAW_TRIPLE, _DOUBLE, _CHARACTER)),
    "csharp": Syntax(_SLASHES, (_CSHARP_VERBATIM, _RAW_TRIPLE, _DOUBLE, _CHARACTER)),
    "dart": Syntax(_SLASHES, _PYTHON.strings),
    "rust": Syntax(_SLASHES, (_RUST_RAW, _quoted('"', one_line=False), _CHARACTER)),
    "go": Syntax(_SLASHES, (r"` [^`]*+ `?", _DOUBLE, _CHARACTER)),
    "javascript": Syntax(_SLASHES, (_DOUBLE, _SINGLE, _JAVASCRIPT_REGEX)),
    "component": Syntax(_MARKUP_COMMENTS, (r'" (?<= =" ) [^"]*+ "?', r"' (?<= =' ) [^']*+ '?")),
    "razor": Syntax(
        (*_MARKUP_COMMENTS, _between(r"@\*", r"\*@")), (r'" (?: [^"\\\n] | \\. ){0,400}+ "',)
    ),
    "php": Syntax(
        (r"// .*? (?= \?> | \n )", r"\# (?!\[) .*? (?= \?> | \n )", _SLASHES[1]),
        (_PHP_PAGE, _quoted('"', one_line=False), _quoted("'", one_line=False)),
    ),
    "python": _PYTHON,
    "elixir": _PYTHON,
    "julia": Syntax((_between(r"\#=", r"=\#"), _HASH), (_TRIPLE, _DOUBLE, _CHARACTER)),
    "powershell": Syntax(
        (_between(r"<\#", r"\#>"), _HASH), (r'" (?: [^"`\n] | `. )*+ "?', r"' [^'\n]*+ '?")
    ),
    "hash": Syntax((_HASH_AFTER_SPACE, _POD), (_DOUBLE, _SINGLE)),
    "terraform": Syntax((*_SLASHES, _HASH), (_DOUBLE,)),
    "lua": Syntax((_lua_long("--", "level"), "--.*"), (_lua_long("", "tag"), _DOUBLE, _SINGLE)),
    "sql": Syntax(("--.*", _between(r"/\*", r"\*/")), (r"' [^'\n]*+ '?",)),
    "dashes": Syntax((_between(r"\{-", r"-\}"), "--.*"), (_DOUBLE,)),
    "basic": Syntax(("'.*",), (r'" [^"\n]*+ "?',)),
    "ml": Syntax(("//.*", _between(r"\(\* (?!\))", r"\*\)")), (_DOUBLE,)),
    "percent": Syntax(("%.*",), (_DOUBLE,)),
    "matlab": Syntax(
        (_between(r"%\{ (?<! [^\s]%\{ ) (?= [ \t]*+ \n )", r"%\}"), "%.*"),
        (r'" [^"\n]*+ "?', r"' (?<! [\w)\]}.']' ) (?: [^'\n] | '' )*+ '?"),  # a' transposes
    ),
    "semicolon": Syntax((";.*",), (_DOUBLE,)),
    "bang": Syntax(("!.*",), (_DOUBLE, _SINGLE)),
}


def literal_pattern(syntax: Syntax, *others: str) -> re.Pattern[str]:
    """Compile a pattern that matches a comment, a string, or any of `others`.

    The `lastgroup` of a comment's match starts with "comment".
    """
    comments = (f"{each} (?P<comment{n}>)" for n, each in enumerate(syntax.comments))
    return re.compile("|".join((*comments, *syntax.strings, *others)), re.VERBOSE)


@cache
def pattern_of(style: str) -> re.Pattern[str]:
    """Return the `literal_pattern` of a comment style."""
    return literal_pattern(SYNTAXES[style])
