"""This module names the functions that are bound to variables and keys, as in JavaScript."""

import re
from collections.abc import Iterator
from itertools import pairwise

from sdpm_miner.source.functions.by_indentation import MAX_HEADER, Block
from sdpm_miner.source.functions.function import ANONYMOUS, MAX_NAME, SourceFunction

MOST_HEADER_LINES = 40

_GENERICS = r"< (?: => | [^<>] | < (?: [^<>] | <[^<>]*+> )*+ > )*+ >"
_BINDING = re.compile(
    rf"""\s*+
    (?: (?: export | const | let | var | static | readonly | public | private | protected )[ ] )*+
    (?: (?P<variable> [\w$\#.]++ ) (?: : (?: => | [^=] )++ )? [ ]*+ :?= (?! [=>] )
      | (?P<key> [\w$]++ ) :
      | (?P<default> default ) [ ] )
    \s*+
    (?P<wrappers> (?: [\w$.]*+ (?<! function ) (?<! func ) (?: {_GENERICS} )? \(   # as in memo(
        (?: \s*+ (?: "" | [\w$.]++ ) , )*+ \s*+ )*? )
    (?: async \s*+ )?
    (?: func(?:tion)? \b
      | (?: {_GENERICS} )? \( (?: [^()] | \( (?: [^()] | \([^()]*+\) )*+ \) )*+ \) \s*+ (?: => | : )
      | [\w$]++ \s*+ => )
    """,
    re.VERBOSE,
)
_FUNCTION = re.compile(r"\s*+(?:export |default |async )*+function[ *]++(?P<name>[\w$]++)")
_ARROW = re.compile(r"\s*+(?:async )?(?:\([^()]*+\)|[\w$]++) =>")
_WRAPS_A_FUNCTION = re.compile(r"memo|forwardRef|useCallback|debounce|throttle")
_TYPE_ALONE = re.compile(r"(?:export |declare |default )*+(?:type|interface) [\w$]")
_CLOSES = (")", "}", "]", ">")
_LEADS_TO_A_VALUE = ("(", "=", '"",')


def as_bound(functions: list[SourceFunction], code: list[str]) -> list[SourceFunction]:
    """Return JavaScript's or Go's functions, named after the variables and keys that hold them.

    Such a function starts where its variable or key is named. Inside a named function, a callback
    stays anonymous and so remains part of that function.
    """
    result: list[SourceFunction] = []
    named_until = any_until = 0
    in_types = type_declarations(code)
    for function in functions:
        if function.start_line in in_types or function.name.endswith("?"):
            continue  # lizard takes the type of a function for a function
        header = code[function.start_line - 1]
        if f" ? {function.name}(" in header and "=>" not in header and "function" not in header:
            continue  # and the call in `a ? b(c) : d` for a method with a type
        if _is_misnamed(function, code):
            function = function._replace(name=ANONYMOUS)
        if function.name != ANONYMOUS or function.end_line > named_until:
            bound = _bound(function, code, is_outermost=function.end_line > any_until)
            if not result or result[-1].start_line < bound.start_line:  # else its name is taken
                function = bound
        any_until = max(any_until, function.end_line)
        if function.name != ANONYMOUS:
            named_until = max(named_until, function.end_line)
        result.append(function)
    return result


def _is_misnamed(function: SourceFunction, code: list[str]) -> bool:
    """Tell whether lizard named an arrow function after `return`, a type or the call it is in."""
    name, line = function.name, function.start_line
    header, above = code[line - 1], code[line - 2] if line > 1 else ""
    before, call, arguments = header.partition(f"{name}(")
    if call and name not in before and _ARROW.match(arguments):
        return True
    if above.rstrip().endswith(f"{name}(") and _ARROW.match(header):
        return True
    return (name == "return" and "=>" in header) or f"= <{name} = " in header


def _bound(function: SourceFunction, code: list[str], *, is_outermost: bool) -> SourceFunction:
    start, binding = _binding(code, function.start_line)
    if declared := _FUNCTION.match(code[start - 1]):
        name, is_own = declared["name"], False
    elif binding:
        name = binding["variable"] or binding["key"] or binding["default"]
        is_own = (
            is_outermost
            or not binding["wrappers"]
            or bool(_WRAPS_A_FUNCTION.search(binding["wrappers"]))
        )
    else:
        return function
    if function.name == ANONYMOUS and is_own:
        function = function._replace(name=name[:MAX_NAME])
    elif not name.endswith(function.name):
        return function
    above = sum(bool(text.strip()) for text in code[start - 1 : function.start_line - 1])
    return function._replace(start_line=start, nloc=function.nloc + above)


def missed_at_margin(functions: list[SourceFunction], code: list[str]) -> Iterator[Block]:
    """Yield the outermost JavaScript functions that lizard did not find, by their indentation."""
    found = {function.start_line for function in functions}
    names = {function.name for function in functions}
    starts = [n for n, text in enumerate(code, 1) if text[:1].strip() and text[0] not in _CLOSES]
    for start, stop in pairwise([*starts, len(code) + 1]):
        if start in found or stop == start + 1:
            continue
        body = code[start - 1 : stop - 1]
        while not body[-1].strip():
            body.pop()
        if declared := _FUNCTION.match(body[0]):
            name = declared["name"] if body[-1].rstrip() == "}" else None  # else an overload
        else:
            header = "\n".join(text[:MAX_HEADER] for text in body[:MOST_HEADER_LINES])
            binding = _BINDING.match(header)
            name = binding["variable"] if binding and not binding["wrappers"] else None
        if name and name not in names:
            yield Block(name, start, start + len(body) - 1, True)


def _binding(code: list[str], line: int) -> tuple[int, re.Match[str] | None]:
    """Return the line that binds the function which lizard starts at `line`, and its match."""
    start = line
    while start > max(line - MOST_HEADER_LINES, 1):
        text, above = code[start - 1], code[start - 2]
        if text.lstrip().startswith(_CLOSES):
            start = _opening_line(code, start)
        elif above.rstrip().endswith(_LEADS_TO_A_VALUE) and not _BINDING.match(text[:MAX_HEADER]):
            start -= 1
        else:
            break
    header = "\n".join(text[:MAX_HEADER] for text in code[start - 1 : line])
    binding = _BINDING.match(header)
    if not binding and start == line:  # its parameters may go on below
        below = code[line - 1 : line + MOST_HEADER_LINES]
        binding = _BINDING.match("\n".join(text[:MAX_HEADER] for text in below))
    return start, binding


def _opening_line(code: list[str], line: int) -> int:
    """Return the nearest line above that is indented no further."""
    indent, first = _indent(code[line - 1]), max(line - MOST_HEADER_LINES, 1)
    above = range(line - 1, first, -1)
    return next((n for n in above if code[n - 1].strip() and _indent(code[n - 1]) <= indent), first)


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def type_declarations(code: list[str]) -> set[int]:
    """Return the lines, from 1, of TypeScript's types and interfaces."""
    lines, indent = set(), None
    for number, line in enumerate(code, 1):
        if not (text := line.lstrip()):
            continue
        if indent is None or (_indent(line) <= indent and not text.startswith(_CLOSES)):
            indent = _indent(line) if _TYPE_ALONE.match(text) else None
        if indent is not None:
            lines.add(number)
    return lines
