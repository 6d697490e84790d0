"""Lines of source without their comments, the insides of their strings, and inline tests."""

import re
from functools import cache

# An unclosed block runs to the end of the file, and a string to the end of its line, so that no
# pattern is tried twice over the same text.
_BLOCK = r"/\*[\s\S]*?(?:\*/|\Z)"
_DOUBLE = r'"(?:[^"\\\n]|\\[\s\S])*+"?'
_SINGLE = r"'(?:[^'\\\n]|\\[\s\S])*+'?"
_CHARACTER = r"'(?:[^'\\\n]|\\.[0-9a-fA-F]{0,4})'"
_TRIPLE = r'"""[\s\S]*?(?:"""|\Z)'
_BACKTICK = r"`(?:[^`\\]|\\[\s\S])*+`?"
_REGEX = r"(?<=[(,=:&|!])[ ]?/(?![*/])(?:[^/\\\n]|\\.){1,200}+/"
_SYNTAX = {
    "c": (rf"//.*|{_BLOCK}", rf"{_TRIPLE}|{_DOUBLE}|{_CHARACTER}"),
    "rust": (
        rf"//.*|{_BLOCK}",
        rf'r#"[\s\S]*?(?:"#|\Z)|"(?:[^"\\]|\\[\s\S])*+"?|{_CHARACTER}',
    ),
    "go": (rf"//.*|{_BLOCK}", rf"`[^`]*+`?|{_DOUBLE}|{_CHARACTER}"),
    "javascript": (rf"//.*|{_BLOCK}", rf"{_BACKTICK}|{_DOUBLE}|{_SINGLE}|{_REGEX}"),
    "php": (rf"//.*|#(?!\[).*|{_BLOCK}", rf"{_DOUBLE}|{_SINGLE}"),
    "python": (r"#.*", rf"{_TRIPLE}|'''[\s\S]*?(?:'''|\Z)|{_DOUBLE}|{_SINGLE}"),
    "hash": (
        r"(?<![^\s;])#.*|(?m:^=[a-z])[\s\S]*?(?:\n=(?:end|cut)|\Z)",
        rf"{_DOUBLE}|{_SINGLE}",
    ),
    "dashes": (r"--\[\[[\s\S]*?(?:\]\]|\Z)|\{-[\s\S]*?(?:-\}|\Z)|--.*", _DOUBLE),
    "ml": (r"//.*|\(\*(?!\))[\s\S]*?(?:\*\)|\Z)", _DOUBLE),
    "percent": (r"%.*", _DOUBLE),
    "semicolon": (r";.*", _DOUBLE),
    "bang": (r"!.*", rf"{_DOUBLE}|{_SINGLE}"),
}
_DOCSTRING = re.compile(r'(?m)^[ \t]*(?:@\w*doc )?[rRuU]?"\0"[ \t]*$')
_INLINE_TEST = re.compile(
    r'(?m)^[ \t]*(?:#\[cfg\((?:all\()?test\b.*|#\[test\]|test (?:""|\w+) (?=\{))'
)
_STRUCTURE = re.compile(r"[{};]")


@cache
def _scanner(style: str) -> re.Pattern[str]:
    comments, strings = _SYNTAX[style]
    return re.compile(f"({comments})|{strings}")


def bare_code(lines: list[str], style: str) -> list[str]:
    """As many lines as came in. A string becomes "", and a docstring nothing."""
    if style not in _SYNTAX or not lines:
        return lines
    text = _scanner(style).sub(_blank, "\n".join(lines))
    if style == "python":
        text = _DOCSTRING.sub("", text)
    return text.replace("\0", "").split("\n")


def _blank(match: re.Match[str]) -> str:
    line_ends = "\n" * match[0].count("\n")
    if match[1]:
        return line_ends
    return ('"\0"' if match[0].startswith(('"""', "'''")) else '""') + line_ends


def inline_tests(code: list[str]) -> list[range]:
    """The lines, from 0, of the tests that Rust and Zig keep beside the code."""
    text, spans = "\n".join(code), []
    position = line = 0
    while start := _INLINE_TEST.search(text, position):
        depth, end = 0, len(text)
        for mark in _STRUCTURE.finditer(text, start.end()):
            depth += {"{": 1, "}": -1, ";": 0}[mark[0]]
            if depth <= 0:
                end = mark.end()
                break
        first = line + text.count("\n", position, start.start())
        line = first + text.count("\n", start.start(), end)
        spans.append(range(first, line + 1))
        position = end
    return spans
