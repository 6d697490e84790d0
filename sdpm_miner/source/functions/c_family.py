"""This module prepares C and its relatives for lizard, which stumbles on some ordinary code."""

from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.functions.outline import Declaration, Opens, outline
from sdpm_miner.source.functions.plain_declarations import made_plain

_LANGUAGES = dict.fromkeys(("c", "h", "cc", "cpp", "cxx", "hh", "hpp"), "c")
_HAS_DIRECTIVES = (*_LANGUAGES, "m", "mm", "cs")
_LANGUAGES |= {"java": "java", "cs": "cs"}
_DIRECTIVE = lazy_pattern(r"\s*#\s*(if|el|endif)")


class Prepared(NamedTuple):
    """These are a file's lines as lizard should see them, and its bare code to match.

    `bodies` holds the lines, from 1, that open a block which must be in a function.
    """

    lines: list[str]
    code: list[str]
    bodies: list[int]


class _OpenIf(NamedTuple):
    """This is an #if whose #endif is still to come."""

    depth_at_if: int  # of braces
    depth_at_branch: int
    branch_line: int | None  # of its latest #elif or #else


def prepared(extension: str, lines: list[str], code: list[str]) -> Prepared:
    """Return a file ready for lizard. One in another language stays as it is."""
    if extension in _HAS_DIRECTIVES:
        lines, code = _without_rival_braces(lines, code)
    if not (language := _LANGUAGES.get(extension)):
        return Prepared(lines, code, [])
    blanked, directives = _without_directives(lines, code)
    text = "\n".join(blanked)
    declarations = list(outline(text, language))
    if (plain := made_plain(text, declarations, language)) != text:
        # Bare code stands in for all lines, since a comment or string may span several.
        lines = plain.replace("'", "").split("\n")
        for number in directives:
            lines[number] = code[number].rstrip("\\ ")  # lizard counts an #if as a branch
    return Prepared(lines, code, _bodies(text, declarations))


def _bodies(text: str, declarations: list[Declaration]) -> list[int]:
    """Return the lines on which functions open, and every block in one that never closes."""
    functions = [each for each in declarations if each.opens is Opens.FUNCTION]
    bodies, line, counted = [], 1, 0
    for function in functions:
        line += text.count("\n", counted, function.brace)
        counted = function.brace
        bodies.append(line)
    last = text[counted : functions[-1].stop] if functions else ""
    if last.count("{") > last.count("}"):
        bodies += (n for n, each in enumerate(last.split("\n"), line) if "{" in each and n > line)
    return bodies


def _without_directives(lines: list[str], code: list[str]) -> tuple[list[str], list[int]]:
    """Return the code with its directives blank, and the lines, from 0, on which they start."""
    blanked = list(code)
    starts = [n for n, text in enumerate(code) if "#" in text and text.lstrip().startswith("#")]
    for start in starts:
        for number in range(start, len(code)):
            if not blanked[number] and number == start:
                break
            blanked[number] = ""
            if not lines[number].endswith("\\"):
                break
    return blanked, starts


def _without_rival_braces(lines: list[str], code: list[str]) -> tuple[list[str], list[str]]:
    """Blank an #else branch that opens or closes the same brace as its #if did.

    lizard's `cpre` extension drops every #else branch, and the whole functions in them too.
    """
    if "endif" not in "".join(code):
        return lines, code
    lines, code = list(lines), list(code)
    depth = 0
    open_ifs: list[_OpenIf] = []
    for number, text in enumerate(code):
        if "#" not in text or not (directive := _DIRECTIVE.match(text)):
            if "{" in text or "}" in text:
                depth += text.count("{") - text.count("}")
        elif directive[1] == "if":
            open_ifs.append(_OpenIf(depth, depth, None))
        elif open_ifs:
            at_if, at_branch, branch = open_ifs.pop()
            if branch is not None and at_branch != at_if:
                span = slice(branch + 1, number)
                lines[span] = code[span] = [""] * (number - branch - 1)
                depth = at_branch
            if directive[1] == "el":
                open_ifs.append(_OpenIf(at_if, depth, number))
    return lines, code
