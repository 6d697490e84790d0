"""This module gives a statement's later lines, which most tools omit, the state of its first."""

import re
from typing import NamedTuple

from sdpm_miner.inputs.ci.coverage.states import States
from sdpm_miner.source.lexing.languages import COMMENT_STYLES, extension_of
from sdpm_miner.source.lexing.scanner import bare_code

_BRACKET = re.compile(r"[\[\](){}]")
_ENDS_OPEN = re.compile(r"(?:[\\=|&%]|\s[-+*/?]|[\w)]\.)$")
_STARTS_JOINED = re.compile(r"\.[A-Za-z_]|\?\.|&&|\|\||\|>|[-+?:]\s|<<\s")
_BEFORE_LITERAL = re.compile(r"(?:[=(\[,?\]]|\breturn)$")


class _OpenBracket(NamedTuple):
    """This is a bracket that has not been closed yet."""

    is_block: bool  # holds statements of its own
    first: int  # the index of the line on which its statement starts


def with_continuations(states: States, path: str, lines: list[str]) -> States:
    """Return a copy in which an unknown line of code takes the state of its statement's first."""
    style = COMMENT_STYLES.get(extension_of(path), "none")
    result = states.copy()
    if style == "semicolon":  # in Lisp a whole function is one bracket
        return result
    for index, first in enumerate(_first_lines(bare_code(lines, style), style)):
        if first != index and not states[index]:
            result[index] = states[first]
    return result


def _first_lines(code: list[str], style: str) -> list[int]:
    """Return for each line the index of its statement's first line, or its own if it is blank."""
    firsts = list(range(len(code)))
    indents = [len(line) - len(line.lstrip()) for line in code]
    brackets: list[_OpenBracket] = []
    first, previous = 0, ""
    for index, text in enumerate(map(str.strip, code)):
        if not text:
            continue
        # A bracket that seems never to close must not take the rest of the file with it.
        while brackets and not brackets[-1].is_block and text[0] not in ")]}":
            if indents[index] > indents[brackets[-1].first]:
                break
            brackets.pop()
        if brackets and not brackets[-1].is_block:
            first = brackets[-1].first
        elif not _is_joined(previous, text, style):
            first = index
        firsts[index], previous = first, text
        for mark in _BRACKET.finditer(text):
            if mark[0] in "([{":
                is_block = mark[0] == "{" and _opens_block(text[: mark.start()], brackets, style)
                brackets.append(_OpenBracket(is_block, first))
            elif brackets and not (closed := brackets.pop()).is_block:
                first = closed.first
    return firsts


def _is_joined(previous: str, text: str, style: str) -> bool:
    if style == "python":
        return previous.endswith("\\")
    if previous.endswith((";", "{", "|")) and not previous.endswith("||"):  # Ruby's `do |x|`
        return False
    return bool(_ENDS_OPEN.search(previous[-2:]) or _STARTS_JOINED.match(text))


def _opens_block(before: str, brackets: list[_OpenBracket], style: str) -> bool:
    """Tell whether a brace opens statements, and not the items of a literal."""
    before = before.rstrip()[-8:]
    is_in_literal = bool(brackets) and not brackets[-1].is_block
    if style == "python" or _BEFORE_LITERAL.search(before):
        return False
    return not (is_in_literal and (not before or before.endswith((":", "{"))))
