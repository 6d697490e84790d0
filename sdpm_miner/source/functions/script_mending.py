"""This module corrects lizard's JavaScript and TypeScript functions by the file's outline."""

import re
from collections import defaultdict

from sdpm_miner.source.functions.bindings import type_declarations
from sdpm_miner.source.functions.by_indentation import MAX_HEADER, Block
from sdpm_miner.source.functions.function import ANONYMOUS, MAX_NAME, SourceFunction
from sdpm_miner.source.functions.script_outline import Form, Outlined, outline_script

_WORD = re.compile(r"[\w$]++")
_QUOTED = re.compile(r"""'[^']*+'|"[^"]*+\"""")


def mended(
    functions: list[SourceFunction], lines: list[str], code: list[str]
) -> tuple[list[SourceFunction], list[Block]]:
    """Return the functions that lizard counted in full, and the blocks that it did not.

    A right name stays as lizard spells it. So does the name around a function that lizard left
    anonymous, unless that one is a method or a declaration.
    """
    starting: dict[int, list[SourceFunction]] = defaultdict(list)
    for function in functions:
        starting[function.start_line].append(function)
    in_types = type_declarations(code)
    # As in `const a = wrap(` above `function a() {`, which starts where it is bound.
    spans = {(f.name, f.end_line): f.start_line for f in reversed(functions)}
    outlined = {
        each.start_line: each
        for each in outline_script(code)
        if spans.get((each.label, each.end_line), each.start_line) >= each.start_line
    }
    blocks, named_until = [], 0
    for line in sorted({*starting, *outlined} - in_types):
        if block := line in outlined and _mend(outlined[line], starting, lines, named_until):
            blocks.append(block)
            named_until = max(named_until, block.end_line)
        named_until = max([named_until, *(f.end_line for f in starting[line] if _is_named(f))])
    return [function for line in sorted(starting) for function in starting[line]], blocks


def _mend(
    true: Outlined, starting: dict[int, list[SourceFunction]], lines: list[str], named_until: int
) -> Block | None:
    """Put one function right in `starting`, or take it out and return its block to be counted."""
    header = range(true.start_line, true.body_line + 1)
    near = [f for line in header for f in starting[line] if not _is_result(f, lines, true)]
    found = next((f for f in near if _has_name_of(f, true)), None)
    if found:
        name = found.name
        if true.form is Form.KEYED and not true.has_braces:
            return None
    else:
        found = next((f for f in near if f.end_line == true.end_line), None)
        is_callback = true.start_line <= named_until and not (found and _is_named(found))
        if (true.form is not Form.DECLARED and is_callback) or (
            true.form is Form.KEYED and not found
        ):
            return None
        name = _spelled(true, lines[true.start_line - 1])
    for line in header:  # what else lizard finds in a header is a type, or a default value
        starting[line] = [
            f
            for f in starting[line]
            if f is not found and (line == true.body_line or _is_default(f, lines[line - 1], true))
        ]
    if not true.has_braces:
        _drop_misread_result(true, starting, lines)
    if not found or found.end_line != true.end_line:
        return Block(name, true.start_line, true.end_line, True)
    above = sum(bool(text.strip()) for text in lines[true.start_line - 1 : found.start_line - 1])
    whole = found._replace(name=name, start_line=true.start_line, nloc=found.nloc + above)
    starting[true.start_line].insert(0, whole)
    return None


def _drop_misread_result(
    outer: Outlined, starting: dict[int, list[SourceFunction]], lines: list[str]
) -> None:
    """Take out the arrow that an arrow returns, if lizard named it by a word of the outer one."""
    words = _WORD.findall(" ".join(lines[outer.start_line - 1 : outer.body_line - 1]))
    for line in range(outer.body_line + 1, outer.end_line + 1):
        starting[line] = [
            f
            for f in starting[line]
            if f.end_line != outer.end_line or f.name not in words or f.name in lines[line - 1]
        ]


def _is_named(function: SourceFunction) -> bool:
    return function.name != ANONYMOUS


def _is_result(function: SourceFunction, lines: list[str], outer: Outlined) -> bool:
    """Tell whether a function is what an arrow returns, as in `() => function next() {}`."""
    if outer.has_braces or (function.start_line, function.name) == (outer.start_line, outer.label):
        return False
    return f"function {function.name}" in lines[function.start_line - 1]


def _is_default(function: SourceFunction, line: str, outer: Outlined) -> bool:
    return function.end_line < outer.body_line and f"{function.name} = " in line


def _has_name_of(function: SourceFunction, true: Outlined) -> bool:
    """Tell whether the last word of lizard's name is the last of the holder's, or the own one."""
    words = _WORD.findall(function.name)
    right = [*_WORD.findall(true.label)[-1:], true.own_name]
    return _is_named(function) and bool(words) and words[-1] in right


def _spelled(true: Outlined, line: str) -> str:
    """Return the name of a function, with the text of a quoted key, which bare code lacks."""
    name = true.own_name or true.label
    if '""' in name and (quoted := _QUOTED.search(line[:MAX_HEADER])):
        name = quoted[0][1:-1] if name == '""' else name.replace('""', quoted[0], 1)
    return name[:MAX_NAME] or ANONYMOUS
