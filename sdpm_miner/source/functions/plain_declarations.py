"""This module rewrites the declarations of C, C++, Java and C# that lizard would misread.

Every line keeps its number, and the body of a function keeps its text.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.functions.outline import Declaration, Opens, end_of_block, name_in

_ANGLE_OR_BRACKET = lazy_pattern(r"operator\s*+[-<=>]++|<=>|<<?=|>>?=|[-=]>|<<|~\(|[<>(){};]")
_HANDLER = lazy_pattern(r"\s*+catch\s*+\([^{};]*+\{")
_TRY = lazy_pattern(r"\btry\b")
_END_OF_SPECIFIERS = lazy_pattern(r"(?<!:):(?!:)|\btry\b|\Z")
# What lizard can read between a function's parameters and its body.
_PLAIN_SPECIFIERS = lazy_pattern(
    r"""(?: \s | const\b | & | (?: noexcept | throw ) \b \s*+ (?: \( [ ]*+ \) )? )*+
        (?: -> [^{]*+ | requires \s*+ \( [ ]*+ \) | \w++ \s*+ \Z )? \s*+""",
    re.VERBOSE,
)
_SPECIFIERS = lazy_pattern(
    r"""(?: \s | & | (?: const | volatile | override | final | noexcept | throw
                       | [A-Z_][A-Z_0-9]*+ | _\w++ ) \b (?: \s*+ \( [ ]*+ \) )? )*+   # or a macro
        (?: (?: -> | requires\b ) [\s\S]*+ )?""",
    re.VERBOSE,
)
_TILDE = lazy_pattern(r"~\(")  # lizard joins a tilde to whatever follows, and so loses the bracket
# lizard takes the next brace, which may be a method's, for the body of `record Point(int X);`.
_BODILESS_TYPE = lazy_pattern(
    r"""[ \n] (?<! :[ ] ) (?: record [ ] (?: class[ ] | struct[ ] )? | class[ ] | struct[ ] )
        (?! (?: in | is | as | with | switch | where ) \b ) \w++
        (?= \s*+ [(<:;] ) [^{};]{0,4000}+ ;""",
    re.VERBOSE,
)
_RECORD_OF_A_KIND = lazy_pattern(r"record (?=class |struct )")  # lizard takes the kind for its name
_COMPACT_CONSTRUCTOR = lazy_pattern(r"\s*+(?:(?:public|protected|private)\s++)?[A-Z]\w*+\s*+")
_CONSTANT = lazy_pattern(r"\b(\w++)\s*+(?:\( *+\)\s*+)?\Z")


class _Rewrite(NamedTuple):
    """A rewrite puts `text` in the place of what lies from `start` to `stop`."""

    start: int
    stop: int
    text: str


def made_plain(text: str, declarations: list[Declaration], language: str) -> str:
    """Return bare code as lizard should see it. The arguments are as for `outline`."""
    rewrites: list[_Rewrite] = []
    position = 0
    for declaration in declarations:
        if declaration.start < position:
            continue  # a handler of the function before
        if declaration.opens is Opens.FUNCTION:
            rewrites += _comparisons(text, position, declaration.brace)
            position = declaration.stop
            if language == "c":
                rewrites += _specifiers(text, declaration)
                rewrites += _function_try_block(text, declaration)
        elif declaration.opens is Opens.CONSTANT and (name := _CONSTANT.search(declaration.header)):
            start = declaration.start + name.start()
            rewrites.append(_Rewrite(start, declaration.brace, f"; class {name[1]} "))
        elif language == "java" and _COMPACT_CONSTRUCTOR.fullmatch(declaration.header):
            rewrites.append(_Rewrite(declaration.brace, declaration.brace, "() "))
    rewrites += _comparisons(text, position, len(text))
    if language == "java":  # whose bodies lizard reads for classes
        rewrites += (_Rewrite(*tilde.span(), "~ (") for tilde in _TILDE.finditer(text))
    elif language == "cs":
        rewrites += (_Rewrite(*each.span(), ";") for each in _BODILESS_TYPE.finditer(text))
        rewrites += (_Rewrite(*each.span(), "") for each in _RECORD_OF_A_KIND.finditer(text))
    pieces, position = list[str](), 0
    for start, stop, new in sorted(rewrites):
        if start >= position:
            pieces += text[position:start], new, "\n" * text.count("\n", start, stop)
            position = stop
    return "".join(pieces) + text[position:]


def _comparisons(text: str, start: int, stop: int) -> Iterator[_Rewrite]:
    """Yield another operator for each `<` and `>` that is no bracket.

    Outside a function's body, lizard takes `<` to open type arguments, and reads on to a `>`.
    """
    if all(text.find(sign, start, stop) < 0 for sign in "<>~"):
        return
    levels = [_Angles()]
    for mark in _ANGLE_OR_BRACKET.finditer(text, start, stop):
        sign, angles = mark[0], levels[-1]
        if sign == "<":
            angles.opening.append(mark.start())
        elif sign == "<<":
            yield _Rewrite(*mark.span(), "^ ^")
        elif sign == ">":
            if len(angles.opening) > angles.closed:
                angles.closed += 1
            else:
                yield _Rewrite(*mark.span(), "^")
        elif sign == "~(":
            yield _Rewrite(*mark.span(), "~ (")
            levels.append(_Angles())
        elif sign in "({":
            levels.append(_Angles())
        elif sign in ")};":
            yield from levels.pop().unclosed(text)
            if sign == ";" or not levels:
                levels.append(_Angles())
    for angles in levels:
        yield from angles.unclosed(text)


class _Angles:
    """These are the places of `<` in one pair of brackets, and how many of them `>` has closed."""

    def __init__(self) -> None:
        self.opening: list[int] = []
        self.closed = 0

    def unclosed(self, text: str) -> list[_Rewrite]:
        """Return rewrites of those too many: first the ones between spaces, then the last."""
        if len(self.opening) == self.closed:
            return []
        likeliest_last = sorted(self.opening, key=lambda at: text[at - 1 : at + 2 : 2].isspace())
        return [_Rewrite(at, at + 1, "^") for at in likeliest_last[self.closed :]]


def _specifiers(text: str, function: Declaration) -> Iterator[_Rewrite]:
    """Yield the removal of macros, constraints and the like after a C++ function's parameters."""
    header = function.header
    if not (name := name_in(header)) or not (end := _END_OF_SPECIFIERS.search(header, name.end())):
        return
    span = name.end(), end.start()
    start, stop = (function.start + each for each in span)
    is_plain = _PLAIN_SPECIFIERS.fullmatch(header, *span) and "{" not in text[start:stop]
    if not is_plain and _SPECIFIERS.fullmatch(header, *span):
        yield _Rewrite(start, stop, " ")


def _function_try_block(text: str, function: Declaration) -> Iterator[_Rewrite]:
    """Yield the rewrites that put the `try` of `f() try {} catch (...) {}` inside a body."""
    if word := _TRY.search(function.header):
        stop = function.stop
        while handler := _HANDLER.match(text, stop):
            stop = end_of_block(text, handler.end())
        yield _Rewrite(function.start + word.start(), function.start + word.end(), "")
        yield _Rewrite(function.brace, function.brace, "{ try ")
        yield _Rewrite(stop, stop, "}")
