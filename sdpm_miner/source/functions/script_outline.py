"""This module finds the named functions of JavaScript and TypeScript by their brackets.

It reads only headers that begin a line, and counts nothing.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from enum import Enum, auto
from itertools import accumulate
from typing import NamedTuple

LONGEST_TYPE = 300  # tokens, apart from those in brackets

_HEADER = re.compile(
    r"""^ (?P<indent> [ \t]*+ ) ;?
    (?: (?: export | default | const | let | var | static | readonly | public | private | protected
          | override | async ) [ ]++ (?= [\w$\#*\["] ) ){0,6}+
    (?P<accessor> [gs]et [ ] (?= [\w$\#\["] ) )?
    (?: function \b [ *]*+ (?P<declared> [\w$]++ )
      | \*? [ ]?
        (?P<name> (?: [\w$\#.]++ | "" | \[ [\w$."]++ \] ) (?: \[ [\w$."]++ \] )?+ ) [?!]? )
    [ ]*+ (?= [(<:=] )""",
    re.VERBOSE | re.MULTILINE,
)
_VALUE = re.compile(
    r"""\s*+ (?: async \b \s*+ )?
    (?: (?P<function> function \b [ *]*+ (?P<own> [\w$]*+ ) [ ]*+ ) | (?P<bare> [\w$]++ \s*+ => )
      | (?= [(<] ) )""",
    re.VERBOSE,
)
_TOKEN = re.compile(r'(\s*+)(=>|""|[\w$]++|\S)')
_BRACKET = re.compile(r"[(){}\[\]]")
_IN_EXPRESSION = re.compile(r"[(){}\[\];]|\n\s*+")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_STATEMENTS = frozenset(
    {"if", "for", "while", "switch", "catch", "with", "function", "return", "case", "await"}
    | {"async", "yield", "typeof", "void", "super", "import", "throw", "new", "extends", "class"}
)
_BEFORE_A_TYPE = frozenset({":", "|", "&", "?", "=>", "extends", "is", "keyof", "readonly"})
_CONTINUES_A_TYPE = frozenset({"|", "&", "?", ":", "=", "=>", "{", "extends"})


class Form(Enum):
    """A form says how a function comes by its name."""

    DECLARED = auto()  # or a method
    BOUND = auto()
    KEYED = auto()  # an arrow after a colon, which may be just the type of a function


class Outlined(NamedTuple):
    """This is a function whose header runs from `start_line` to `body_line`. Lines count from 1.

    `label` is the name that begins the header, and `own_name` the `b` of `a = function b() {}`.
    Without braces, the end comes from indentation.
    """

    form: Form
    label: str
    own_name: str
    start_line: int
    body_line: int
    end_line: int
    has_braces: bool


def outline_script(code: list[str]) -> Iterator[Outlined]:
    """Yield the functions of bare code, outer ones first; none if its brackets do not pair."""
    text = "\n".join(code)
    if not (ends := _bracket_ends(text)):
        return
    reader, reached = _HeaderReader(text, ends), 0
    starts = [0, *accumulate(len(line) + 1 for line in code)]
    for header in _HEADER.finditer(text):
        if header.end() <= reached or not (found := reader.function_at(header)):
            continue
        reached = found.body
        has_braces = text.startswith("{", found.body)
        stop = ends[found.body] if has_braces else reader.expression_end(found.body, header)
        lines = (bisect_right(starts, at) for at in (header.start(), found.body, stop - 1))
        first, body, last = lines
        yield Outlined(found.form, found.label, found.own_name, first, body, last, has_braces)


def _bracket_ends(text: str) -> dict[int, int]:
    """Map the place of each opening bracket to that just past its partner, if all have one."""
    ends, opened = {}, []
    for bracket in _BRACKET.finditer(text):
        if bracket[0] in _CLOSERS:
            opened.append(bracket.start())
        elif opened and _CLOSERS[text[opened[-1]]] == bracket[0]:
            ends[opened.pop()] = bracket.end()
        else:
            return {}
    return {} if opened else ends


class _Signature(NamedTuple):
    """A signature has the names of a function, and the place where its `body` starts."""

    form: Form
    label: str
    own_name: str
    body: int


class _HeaderReader:
    """This reader steps over parameters and types. `ends` is as `_bracket_ends` gives it."""

    def __init__(self, text: str, ends: dict[int, int]) -> None:
        self.text, self.ends = text, ends

    def function_at(self, header: re.Match[str]) -> _Signature | None:
        name, position = header["declared"] or header["name"], header.end()
        sign = self.text[position]
        if sign in "(<":
            if header["name"] and (name in _STATEMENTS or "." in name.partition("[")[0]):
                return None
            body = self.body_after(position, "{")
            label = (header["accessor"] or "") + (name[1:-1] if name[0] == "[" else name)
            return _Signature(Form.DECLARED, label, "", body) if body else None
        if sign == ":" and (equals := self.after_type(position + 1, "=")):
            position, sign = equals, "="
        if not (value := _VALUE.match(self.text, position + 1)):
            return None
        if value["bare"]:
            body = self.token_at(value.end())[1]
        else:
            body = self.body_after(value.end(), "{" if value["function"] else "=>")
        form = Form.KEYED if sign == ":" and not value["function"] else Form.BOUND
        return _Signature(form, name, value["own"] or "", body) if body else None

    def token_at(self, position: int) -> tuple[str, int]:
        """Return the next token and its place."""
        token = _TOKEN.match(self.text, position)
        return (token[2], token.start(2)) if token else ("", len(self.text))

    def body_after(self, position: int, opener: str) -> int | None:
        """Return where the body starts, if type parameters or parameters start at `position`."""
        if self.text.startswith("<", position):
            position = self.after_type(position, "(") or position
        if not self.text.startswith("(", position):
            return None
        token, position = self.token_at(self.ends[position])
        if token == ":":
            token, position = self.token_at(self.after_type(position + 1, opener) or position)
        if token != opener:
            return None
        return position if opener == "{" else self.token_at(position + len(opener))[1]

    def after_type(self, position: int, wanted: str) -> int | None:
        """Return the place of the token that follows a type, if it is the one wanted."""
        angles, previous = 0, ":"
        for _ in range(LONGEST_TYPE):
            if not (found := _TOKEN.match(self.text, position)):
                break
            space, token = found.groups()
            if not angles and previous not in _BEFORE_A_TYPE:
                if token == wanted:
                    return found.start(2)
                if token in ",={" or ("\n" in space and token not in _CONTINUES_A_TYPE):
                    break
            if token in ")]};":
                break
            angles += (token == "<") - (token == ">")
            previous, position = token, self.ends.get(found.start(2), found.end())
        return None

    def expression_end(self, position: int, header: re.Match[str]) -> int:
        """Return the place just past a body that has no braces."""
        start, stop = position, len(self.text)
        while mark := _IN_EXPRESSION.search(self.text, position):
            position = self.ends.get(mark.start(), mark.end())
            if mark[0] in _CLOSERS:
                continue
            is_deeper = len(mark[0].rpartition("\n")[2]) > len(header["indent"])
            if mark[0][0] != "\n" or not (
                is_deeper or self.text.startswith(("</", "/>", ">"), position)
            ):
                stop = mark.start()
                break
        while stop > start + 1 and self.text[stop - 1].isspace():
            stop -= 1
        return stop
