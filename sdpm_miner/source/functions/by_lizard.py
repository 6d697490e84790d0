"""This module asks lizard for functions, and keeps from it what it would misread."""

import re
from functools import cache
from itertools import chain
from typing import Any

from sdpm_miner.source.functions.function import ANONYMOUS, MAX_NAME, SourceFunction
from sdpm_miner.source.lexing.languages import COMMENT_STYLES, JAVASCRIPT_STYLES
from sdpm_miner.source.lexing.text import Part, Span, replace

# What lizard calls a closure in Go and Perl, and one stored under a computed key in Lua.
_NO_NAME = re.compile(r"anonymous__\d+$ | <anonymous>$ | ^\]?$", re.VERBOSE)
_LIKE_C = ("c", "csharp", *JAVASCRIPT_STYLES)
_STATEMENTS = ("if", "for", "while", "switch")
_CSHARP_STATEMENTS = ("foreach", "using", "lock", "catch", "when", "fixed", "new", "return")
_CSHARP_LAMBDAS = ("static", "async", "delegate")  # these come before its parameters
_ONE_LINE_STRINGS = ("c", "csharp", "go", "dart", "python")
_HOLES = {"kt": "${", "kts": "${", "cs": "{"}  # lizard reads Swift's itself
_QUOTES = ("'", '"')


class Unreadable(Exception):
    """Either lizard gave up on a file, or counting its functions would take too long."""


def legible_lines(text: str, spans: list[Span], code: list[str], extension: str) -> list[str]:
    """Return the lines, less the prose and the quotes in which lizard would lose its place."""
    style, hole = COMMENT_STYLES.get(extension), _HOLES.get(extension)
    misleading = [
        (start, stop, part)
        for start, stop, part in spans
        if part is Part.PROSE
        or part is Part.STRAY
        or (text[start] in _QUOTES and text[stop - 1] != text[start] and style in _ONE_LINE_STRINGS)
        or (hole and part is Part.STRING and _quotes_in_a_hole(text[start:stop], hole))
    ]
    lines = replace(text, misleading, lambda part, _: '""' + "\n" * part.count("\n")).split("\n")
    if style in ("c", "csharp"):  # as in a note under #if 0
        for number in [number for number, bare in enumerate(code) if "'" in bare]:
            if code[number].count("'") % 2:
                lines[number] = lines[number].replace("'", "")
    return lines


def _quotes_in_a_hole(string: str, hole: str) -> bool:
    """Tell whether a string has a quote after the mark that opens code in it."""
    if hole == "{" and not string.startswith(("$", "@$")):
        return False
    quote = '"""' if string.startswith('"""') else '"'
    return quote in string.partition(hole)[2].removesuffix(quote).replace('\\"', "")


def by_lizard(extension: str, text: str) -> list[SourceFunction]:
    """Return the functions that lizard finds in a text, which must end in a line end."""
    if not text or not extension.isalnum() or not _has_reader(extension):
        return []
    lines = text.count("\n")
    for switch in ("GENERATED CODE", "lizard forgive"):  # in a comment, these drop functions
        text = text.replace(switch, switch.replace(" ", "_"))
    finished: list[bool] = []

    def note_the_end(tokens: Any, reader: Any) -> Any:
        if extension == "c":  # which has no `T&& name`, so one of lizard's three passes can go
            passes = reader.parallel_states
            reader.parallel_states = [p for p in passes if "RValueRef" not in type(p).__name__]
        return chain(tokens, iter(lambda: finished.append(True), None))  # costs nothing a token

    import lizard

    try:
        analyzer = lizard.FileAnalyzer(lizard.get_extensions(["nd", note_the_end]))
        found = analyzer.analyze_source_code(f"file.{extension}", text).function_list
    except MemoryError:  # which says nothing of the code
        raise
    except Exception as error:  # its parsers fail in many ways on code that they misread
        raise Unreadable from error
    if not finished:  # it swallows its own stack overflow
        raise Unreadable
    return [
        SourceFunction(
            _name(function.name),
            function.start_line,
            min(max(function.end_line, function.start_line), lines),
            function.nloc,
            function.cyclomatic_complexity,
            function.token_count,
            function.parameter_count,
            function.max_nesting_depth,
        )
        for function in found
        if 1 <= function.start_line <= lines and not _is_phantom(function.name, extension)
    ]


def _name(name: str) -> str:
    name = " ".join(name.split()).strip("`")[:MAX_NAME]
    return _NO_NAME.sub(ANONYMOUS, name.rpartition(f"{ANONYMOUS}::")[2])


def _is_phantom(name: str, extension: str) -> bool:
    """Tell whether lizard's function is really a statement, or the code outside all functions.

    Outside what it knows as a function, lizard takes any `word (...) {` for one.
    """
    word = name.rpartition("::")[2]
    if extension == "cs" and word in _CSHARP_STATEMENTS + _CSHARP_LAMBDAS:
        return True
    if word == "requires" and extension in ("cc", "cpp", "cxx", "hh", "hpp", "h"):
        return True
    return name == "*global*" or (word in _STATEMENTS and COMMENT_STYLES.get(extension) in _LIKE_C)


@cache
def _has_reader(extension: str) -> bool:
    """Tell whether lizard knows an extension. If not, it would read it as C, in quadratic time."""
    from lizard_languages import get_reader_for

    return get_reader_for(f"file.{extension}") is not None
