"""Lines of source without their comments, the insides of their strings, and inline tests."""

import re
from collections.abc import Iterator
from functools import cache

# An unclosed block runs to the end of the file, and a string to the end of its line, so that no
# pattern is tried twice over the same text.
_BLOCK = r"/\*[\s\S]*?(?:\*/|\Z)"
_DOUBLE = r'"(?:[^"\\\n]|\\[\s\S])*+"?'
_SINGLE = r"'(?:[^'\\\n]|\\[\s\S])*+'?"
_CHARACTER = r"'(?:[^'\\\n]|\\.[0-9a-fA-F]{0,4})'"
_TRIPLE = r'"""[\s\S]*?(?:"""|\Z)'
_BACKTICK = r"`(?:[^`\\]|\\[\s\S])*+`?"
_TRIPLE_SINGLE = r"'''[\s\S]*?(?:'''|\Z)"
_REGEX = (
    r"(?:(?<=[(,=:&|!?\[])|(?<=return)|(?<==>))[ ]?/(?![*/])"
    r"(?:[^/\\\n\[]|\\.|\[(?:[^\]\\\n]|\\.){0,80}+\]){1,200}+/"
)
_CPP_RAW = r'R(?<![\w]{3}R)"(?P<tag>\w{0,16})\([\s\S]*?(?:\)(?P=tag)"|\Z)'
_RUST_RAW = r'r(?P<tag>#{0,8})"[\s\S]*?(?:"(?P=tag)|\Z)'
_LUA_LONG = r"\[(?P<{0}>={{0,8}})\[[\s\S]*?(?:\](?P={0})\]|\Z)"
_SYNTAX = {
    "c": (rf"//.*|{_BLOCK}", rf"{_CPP_RAW}|{_TRIPLE}|{_DOUBLE}|{_CHARACTER}"),
    "csharp": (rf"//.*|{_BLOCK}", rf'@\$?"(?:[^"]|"")*+"?|{_TRIPLE}|{_DOUBLE}|{_CHARACTER}'),
    "dart": (rf"//.*|{_BLOCK}", rf"{_TRIPLE}|{_TRIPLE_SINGLE}|{_DOUBLE}|{_SINGLE}"),
    "rust": (rf"//.*|{_BLOCK}", rf'{_RUST_RAW}|"(?:[^"\\]|\\[\s\S])*+"?|{_CHARACTER}'),
    "go": (rf"//.*|{_BLOCK}", rf"`[^`]*+`?|{_DOUBLE}|{_CHARACTER}"),
    "javascript": (rf"//.*|{_BLOCK}", rf"{_BACKTICK}|{_DOUBLE}|{_SINGLE}|{_REGEX}"),
    "php": (rf"//.*|#(?!\[).*|{_BLOCK}", rf"{_DOUBLE}|{_SINGLE}"),
    "python": (r"#.*", rf"{_TRIPLE}|{_TRIPLE_SINGLE}|{_DOUBLE}|{_SINGLE}"),
    "julia": (r"#=[\s\S]*?(?:=#|\Z)|#.*", rf"{_TRIPLE}|{_DOUBLE}|{_CHARACTER}"),
    "powershell": (r"<#[\s\S]*?(?:#>|\Z)|#.*", r"""\"(?:[^"`\n]|`.)*+"?|'[^'\n]*+'?"""),
    "hash": (
        r"(?<![^\s;])#.*|(?m:^=[a-z])[\s\S]*?(?:\n=(?:end|cut)|\Z)",
        rf"{_DOUBLE}|{_SINGLE}",
    ),
    "lua": (
        rf"--{_LUA_LONG.format('level')}|--.*",
        rf"{_LUA_LONG.format('tag')}|{_DOUBLE}|{_SINGLE}",
    ),
    "sql": (rf"--.*|{_BLOCK}", r"'[^'\n]*+'?"),
    "dashes": (r"\{-[\s\S]*?(?:-\}|\Z)|--.*", _DOUBLE),
    "basic": (r"'.*", r'"[^"\n]*+"?'),
    "ml": (r"//.*|\(\*(?!\))[\s\S]*?(?:\*\)|\Z)", _DOUBLE),
    "percent": (r"%.*", _DOUBLE),
    "semicolon": (r";.*", _DOUBLE),
    "bang": (r"!.*", rf"{_DOUBLE}|{_SINGLE}"),
}
_DOCSTRING = re.compile(r'(?m)^[ \t]*(?:@\w*doc )?[rRuU]?"\0"[ \t]*$')
_HEREDOC = re.compile(r"""<<(?:[<~-]? ?['"\\]|~|[<-]? ?(?=[A-Z_]{2}[A-Z_0-9]*+\b))(\w++)""")
_PREAMBLE = re.compile(r"\s*+(?:$|#|<\?php|package\b)")
_INLINE_TEST = re.compile(
    r"(?m)^[ \t]*+(?:#(?P<inner>!?)\[(?:cfg\((?:all\((?:\w++, ){0,4})?test\b[^\]\n]{0,200}"
    r'|(?:\w++::)?(?:test|bench)(?:\([^\]\n]{0,200})?)\]|test (?:(?:""|\w++) )?(?=\{))'
)
_STRUCTURE = re.compile(r"[\[\](){};]|,$|\b(?:fn|impl|struct|enum|trait|type)\b", re.MULTILINE)


@cache
def _scanner(style: str) -> re.Pattern[str]:
    comments, strings = _SYNTAX[style]
    return re.compile(f"({comments})|{strings}")


def bare_code(lines: list[str], style: str) -> list[str]:
    """As many lines as came in. A string becomes "", and a docstring nothing."""
    if style not in _SYNTAX or not lines:
        return lines
    if style in ("hash", "php"):
        lines = _without_heredocs(lines)
    text = _scanner(style).sub(_blank, "\n".join(lines))
    if style in ("python", "julia"):
        text = _DOCSTRING.sub("", text)
    return text.replace("\0", "").split("\n")


def _blank(match: re.Match[str]) -> str:
    line_ends = "\n" * match[0].count("\n")
    if match[1]:
        return line_ends
    return ('"\0"' if match[0].startswith(('"""', "'''")) else '""') + line_ends


def _without_heredocs(lines: list[str]) -> list[str]:
    """`<<WORD` opens one only if a later line closes it: it may as well be a shift."""
    words = [line.strip().rstrip(";,)") for line in lines]
    last = {word: number for number, word in enumerate(words)}
    lines, closing = list(lines), None
    for number, word in enumerate(words):
        if closing:
            lines[number], closing = "", None if word == closing else closing
        elif "<<" in word and not word.startswith(("#", "//", "*")):
            opener = _HEREDOC.search(word)
            closing = opener[1] if opener and last.get(opener[1], 0) > number else None
    return lines


def top_comments(lines: list[str], style: str) -> Iterator[tuple[str, bool]]:
    """Each line of the comments outside any block, and whether it stands above all code."""
    if style not in _SYNTAX:
        return
    text = "\n".join(_without_heredocs(lines) if style in ("hash", "php") else lines)
    position, is_above_code = 0, True
    for match in _scanner(style).finditer(text):
        between, position = text[position : match.start()], match.end()
        is_above_code &= all(map(_PREAMBLE.match, between.split("\n")))
        is_docstring = is_above_code and match[0].startswith(('"""', "'''"))
        if is_docstring or (match[1] and (is_above_code or text[match.start() - 1] == "\n")):
            yield from ((line, is_above_code) for line in match[0].split("\n"))


def inline_tests(code: list[str]) -> list[range]:
    """The lines, from 0, of the tests that Rust and Zig keep beside the code."""
    text, spans = "\n".join(code), []
    position = line = 0
    while start := _INLINE_TEST.search(text, position):
        end = _end_of_item(text, start.end(), whole_module=bool(start["inner"]))
        first = line + text.count("\n", position, start.start())
        line = first + text.count("\n", start.start(), end)
        spans.append(range(first, line + 1))
        position = end
    return spans


def _end_of_item(text: str, start: int, whole_module: bool) -> int:
    """An attribute may also mark one field, variant or match arm, which a comma ends."""
    depth, is_declaration = 0, False
    for mark in _STRUCTURE.finditer(text, start):
        if mark[0] in "([{":
            depth += 1
        elif mark[0] in ")]}":
            depth -= 1
        if depth < 0:
            return max(text.rfind("\n", start, mark.start()), start)
        if depth == 0 and not whole_module:
            is_declaration |= mark[0].isalpha()
            if mark[0] in "};" or (mark[0] == "," and not is_declaration):
                return mark.end()
    return len(text)
