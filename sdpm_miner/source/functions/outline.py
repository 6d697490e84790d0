"""This module finds the declarations of C, C++, Java and C# that open a block, by their braces.

It names nothing and counts nothing. It shows which text lizard reads as declarations, and where a
function must be.
"""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern

LONGEST_HEADER = 4000  # characters

_MARK = lazy_pattern(r"[{}();]")
_BRACE = lazy_pattern(r"[{}]")
_BRACKET = lazy_pattern(r"[(){}\[\]]")
_ANGLES = lazy_pattern(r"<[^<>]*+>")
_OPERATOR = lazy_pattern(r"\boperator\s*+(?:\(\s*+\)|[^\w\s(]++)")
_ANNOTATION = lazy_pattern(r"@(?!interface\b)[\w.]++(?:\s*+\( *+\))?|\[ *+\]")
_CALL = lazy_pattern(r"\b(\w++)\s*+\( *+\)")
_TYPE_WORD = lazy_pattern(r"\b(class|struct|union|interface|enum|namespace|record(?=\s++\w))\b")
_LINKAGE = lazy_pattern(r'\bextern\s*+""\s*+\Z')
_INITIALIZERS = lazy_pattern(r"(?<!:):(?!:)")
_REQUIREMENTS = lazy_pattern(r"\brequires\s*+(?:\( *+\)\s*+)?\Z")
_NOT_NAMES = frozenset(
    {"if", "for", "foreach", "while", "switch", "catch", "using", "lock", "synchronized", "new"}
    | {"decltype", "sizeof", "alignas", "noexcept", "throw", "requires", "explicit", "return"}
    | {"__attribute__", "__declspec", "static", "public", "private", "internal", "protected"}
)


class Opens(Enum):
    """This says what a declaration's brace opens."""

    FUNCTION = auto()
    TYPE = auto()  # or a namespace
    CONSTANT = auto()  # the body of one of a Java enum's constants
    OTHER = auto()  # such as an array's values, a lambda or a C# property


class Declaration(NamedTuple):
    """A declaration's header runs from `start` to its `brace`, and its block up to `stop`.

    `header` is that text as `flattened` gives it. A type's `stop` is just past its opening brace.
    """

    opens: Opens
    start: int
    brace: int
    stop: int
    header: str


def outline(text: str, language: str) -> Iterator[Declaration]:
    """Yield the declarations outside all functions of bare code that has no directives.

    `language` is "c" for C and C++, "java" or "cs".
    """
    start = position = parentheses = 0
    in_constants = False
    while mark := _MARK.search(text, position):
        position = mark.end()
        if mark[0] in "()":
            parentheses = max(parentheses + (1 if mark[0] == "(" else -1), 0)
        elif mark[0] != "{":
            start, parentheses, in_constants = position, 0, False
        elif parentheses:
            position = end_of_block(text, position)
        else:
            start = max(start, mark.start() - LONGEST_HEADER)
            header = flattened(text[start : mark.start()])
            opens = Opens.CONSTANT if in_constants else _opens(header, language)
            if opens is Opens.TYPE:
                in_constants = language == "java" and "enum" in header.split()
            else:
                position = end_of_block(text, position)
            is_in_header = language == "c" and _goes_on(header, opens)
            if not is_in_header or position - start > LONGEST_HEADER:
                yield Declaration(opens, start, mark.start(), position, header)
                start = position


def end_of_block(text: str, position: int) -> int:
    """Return the place just past the brace that closes the block which `position` is in."""
    depth = 1
    for brace in _BRACE.finditer(text, position):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            return brace.end()
    return len(text)


def flattened(header: str) -> str:
    """Return a header at the same length, with spaces for annotations and what brackets hold.

    An operator's sign reads as part of its name.
    """
    if "operator" in header:
        header = _OPERATOR.sub(lambda sign: "operator".ljust(len(sign[0]), "_"), header)
    pieces, position, depth = [], 0, 0
    for bracket in _BRACKET.finditer(header):
        if bracket[0] in "({[":
            depth += 1
            if depth == 1:
                pieces.append(header[position : bracket.end()])
                position = bracket.end()
        elif depth:
            depth -= 1
            if not depth:
                pieces.append(" " * (bracket.start() - position))
                position = bracket.start()
    header = _ANNOTATION.sub(_spaces, "".join(pieces) + header[position:])
    for _ in range(min(header.count("<"), 8)):
        header = _ANGLES.sub(_spaces, header)
    return header


def name_in(header: str) -> re.Match[str] | None:
    """Return the name and parentheses of the function that a flattened header would declare.

    A word in capitals is a macro before or after the name, unless there is no other.
    """
    calls = [call for call in _CALL.finditer(header) if call[1] not in _NOT_NAMES]
    for number, call in enumerate(calls[:-1]):
        if _INITIALIZERS.match(header[call.end() : calls[number + 1].start()].lstrip()):
            return next((each for each in calls[:number] if not each[1].isupper()), call)
        if not call[1].isupper():
            return call
    return calls[-1] if calls else None


def _spaces(match: re.Match[str]) -> str:
    return " " * len(match[0])


def _opens(header: str, language: str) -> Opens:
    name, word = name_in(header), _TYPE_WORD.search(header)
    if "=" in header:
        return Opens.OTHER
    if language != "c":
        if word and (not name or word.end() < name.start()):
            return Opens.TYPE
    elif not header.strip():
        return Opens.FUNCTION  # in old C, after the declarations of its parameters
    elif _LINKAGE.search(header) or (word and (not name or name[1].isupper())):
        return Opens.OTHER if word and word[1] == "enum" else Opens.TYPE
    if language == "java" and ("->" in header or header.rstrip().endswith("default")):
        return Opens.OTHER  # a lambda, or the default values of an annotation's element
    return Opens.FUNCTION if name else Opens.OTHER


def _goes_on(header: str, opens: Opens) -> bool:
    """Tell whether a C++ brace is part of its header, as in `: size{0}` or `requires { ... }`."""
    if "requires" in header and _REQUIREMENTS.search(header):
        return True
    if opens is not Opens.FUNCTION or header.rstrip().endswith((")", "}", "...")):
        return False
    return bool(_INITIALIZERS.search(header, header.find(")"))) and bool(
        (name := name_in(header)) and _INITIALIZERS.search(header, name.end())
    )
