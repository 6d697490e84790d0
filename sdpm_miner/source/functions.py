"""Function bounds and metrics, from lizard."""

import re
from functools import cache
from typing import Any, NamedTuple

MAX_NAME = 200
# lizard reads these languages, but does not know the extension.
_READ_AS = {"c++": "cpp", "hxx": "cpp", "inl": "cpp", "ipp": "cpp", "cu": "cpp", "cuh": "cpp"}
_READ_AS |= {"cts": "ts", "mts": "ts"}
_C_FAMILY = ("c", "h", "cc", "cpp", "cxx", "hh", "hpp", "m", "mm", "cs")
_SWITCHES = re.compile(r"GENERATED CODE|#lizard forgive")
_DIRECTIVE = re.compile(r"\s*#\s*(if|el|endif)")


class Function(NamedTuple):
    name: str
    start_line: int
    end_line: int
    nloc: int
    complexity: int
    tokens: int
    parameters: int
    nesting: int


class Unreadable(Exception):
    """lizard gave up on a file."""


def find_functions(extension: str, lines: list[str], code: list[str]) -> list[Function]:
    """Outer functions come before those inside them. A language that lizard lacks has none."""
    extension = _READ_AS.get(extension, extension)
    if not extension.isalnum() or not _has_reader(extension):
        return []
    if extension in _C_FAMILY:
        lines = _without_rival_braces(lines, code)
    text = _SWITCHES.sub("", "\n".join(lines) + "\n")
    finished: list[bool] = []

    def note_the_end(tokens: Any, _reader: Any) -> Any:
        yield from tokens
        finished.append(True)

    import lizard

    try:
        analyzer = lizard.FileAnalyzer(lizard.get_extensions(["nd", note_the_end]))
        found = analyzer.analyze_source_code(f"file.{extension}", text).function_list
    except Exception as error:  # its parsers fail in many ways on code that they misread
        raise Unreadable from error
    if not finished:  # it swallows its own stack overflow
        raise Unreadable
    functions = [
        Function(
            " ".join(function.name.split())[:MAX_NAME] or "(anonymous)",
            function.start_line,
            min(max(function.end_line, function.start_line), len(lines)),
            function.nloc,
            function.cyclomatic_complexity,
            function.token_count,
            function.parameter_count,
            function.max_nesting_depth,
        )
        for function in found
        if 1 <= function.start_line <= len(lines) and function.name != "*global*"
    ]
    return sorted(functions, key=lambda function: (function.start_line, -function.end_line))


@cache
def _has_reader(extension: str) -> bool:
    """Without one, lizard would read the file as C, in quadratic time."""
    from lizard_languages import get_reader_for

    return get_reader_for(f"file.{extension}") is not None


def _without_rival_braces(lines: list[str], code: list[str]) -> list[str]:
    """Blank an #else branch that opens or closes the same brace as its #if did.

    lizard's `cpre` extension drops every #else branch, and the whole functions in them too.
    """
    lines = list(lines)
    depth = 0
    open_ifs: list[tuple[int, int, int | None]] = []  # depth at the #if and the branch; its line
    for number, text in enumerate(code):
        if not (directive := _DIRECTIVE.match(text)):
            depth += text.count("{") - text.count("}")
        elif directive[1] == "if":
            open_ifs.append((depth, depth, None))
        elif open_ifs:
            at_if, at_branch, branch = open_ifs.pop()
            if branch is not None and at_branch != at_if:
                lines[branch + 1 : number] = [""] * (number - branch - 1)
                depth = at_branch
            if directive[1] == "el":
                open_ifs.append((at_if, depth, number))
    return lines
