"""This module gets function bounds and metrics from lizard, and checks them by indentation."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.functions.by_indentation import Block, find_blocks, properties
from sdpm_miner.source.functions.by_lizard import Unreadable, by_lizard
from sdpm_miner.source.functions.function import ANONYMOUS, MAX_NAME, SourceFunction
from sdpm_miner.source.functions.sections import CodeSection, split
from sdpm_miner.source.lexing.languages import COMMENT_STYLES, JAVASCRIPT_STYLES

MAX_NESTED_BLOCKS = 20
# lizard reads these languages, but does not know the extension.
_READ_AS = {"c++": "cpp", "hxx": "cpp", "inl": "cpp", "ipp": "cpp", "cu": "cpp", "cuh": "cpp"}
_READ_AS |= {"cts": "ts", "mts": "ts"}
_BRANCH = lazy_pattern(
    r"\b(?:if|elif|elsif|elseif|unless|for|while|until|when|case|catch|rescue)\b|&&|\|\|"
)
_TOKEN = lazy_pattern(r'""|\w+|[^\w\s]')
_PARAMETERS = lazy_pattern(r"\(([^()]*+)\)")


class FoundFunctions(NamedTuple):
    """These are a file's functions, outer ones first, and the sections that can be used again.

    `has_lost` tells that the file plainly has more functions.
    """

    functions: list[SourceFunction]
    sections: list[CodeSection]
    has_lost: bool


def by_section(
    functions: Sequence[SourceFunction], sections: Sequence[CodeSection]
) -> dict[int, list[SourceFunction]]:
    """Map each section's digest to its functions, with lines counted from the section's start."""
    starts = [function.start_line for function in functions]
    return {
        digest: [
            function.shifted(-start)
            for function in functions[bisect_right(starts, start) : bisect_right(starts, stop)]
        ]
        for digest, start, stop in sections
    }


def find_functions(
    extension: str, lines: list[str], code: list[str], known: Mapping[int, list[SourceFunction]]
) -> FoundFunctions:
    """Return a file's functions, from its `legible_lines` and its bare code.

    `known` is as `by_section` gives it, and spares lizard those sections.
    """
    # Their patterns take a while to compile, and a run from the cache needs none.
    from sdpm_miner.source.functions.annotations import with_annotations
    from sdpm_miner.source.functions.bindings import as_bound, missed_at_margin
    from sdpm_miner.source.functions.c_family import prepared
    from sdpm_miner.source.functions.lost import has_lost_functions
    from sdpm_miner.source.functions.owners import with_owners
    from sdpm_miner.source.functions.script_mending import mended

    read_as = _READ_AS.get(extension, extension)
    if extension in ("js", "cjs", "mjs") and any("</" in text or "/>" in text for text in code):
        read_as = "jsx"
    functions, sections = [], []
    ready = prepared(read_as, lines, code)
    for section, text in split(read_as, ready.lines, ready.code):
        found = known[section.digest] if section.digest in known else by_lizard(read_as, text)
        functions += [function.shifted(section.start) for function in found]
        sections.append(section)
    own = functions = _in_order(functions)
    is_javascript = COMMENT_STYLES.get(extension) in JAVASCRIPT_STYLES
    if is_javascript or extension == "go":
        functions = as_bound(functions, code)
    if is_javascript and COMMENT_STYLES[extension] != "component":
        functions, blocks = mended(functions, lines, code)
        _refuse_if_too_nested(blocks, code)
        functions = _in_order([*functions, *(_counted(b.name or "", b, code) for b in blocks)])
    named = {each.start_line: each for each in functions if not each.name.endswith(ANONYMOUS)}
    if is_javascript:
        blocks = list(missed_at_margin(functions, code))
    elif extension == "cs":
        blocks = list(properties(functions, code))
    else:
        blocks = find_blocks(extension, lines, code, named)
    _refuse_if_too_nested(blocks, code)
    corrected = {
        block.start_line: function
        for block in blocks
        if (function := _correct(named.get(block.start_line), block, code))
    }
    # What lizard ends on the same line is the same function, read from the middle of its header.
    ends = {each.end_line for each in corrected.values()} if is_javascript else set()
    functions = [f for f in functions if f.start_line not in corrected and f.end_line not in ends]
    functions = _in_order([*functions, *corrected.values()])
    reusable = sections if functions == own else []  # only lizard's own answers can be reused
    has_lost = has_lost_functions(extension, functions, code, ready.bodies)
    functions = with_annotations(with_owners(functions, extension, code), extension, code)
    return FoundFunctions(functions, reusable, has_lost)


def _refuse_if_too_nested(blocks: list[Block], code: list[str]) -> None:
    if sum(block.end_line - block.start_line for block in blocks) > MAX_NESTED_BLOCKS * len(code):
        raise Unreadable  # counting them all would take quadratic time


def _in_order(functions: list[SourceFunction]) -> list[SourceFunction]:
    return sorted(functions, key=lambda function: (function.start_line, -function.end_line))


def _correct(found: SourceFunction | None, block: Block, code: list[str]) -> SourceFunction | None:
    """Return the function of a block if lizard missed or misread it, else None."""
    if found is None:
        return _counted(block.name, block, code) if block.name else None
    overruns = found.end_line > block.end_line
    if block.is_sure and (overruns or (block.name and found.end_line < block.end_line)):
        return _counted(block.name or found.name, block, code)
    if block.name and not found.name[-1].isalnum():  # it cuts operators short
        return found._replace(name=block.name[:MAX_NAME])
    return None


def _counted(name: str, block: Block, code: list[str]) -> SourceFunction:
    """Return a block as a function, with metrics like lizard's from keywords and indentation."""
    body = [line for line in code[block.start_line - 1 : block.end_line] if line.strip()]
    text = "\n".join(body)
    branching = {len(line) - len(line.lstrip()) for line in body if _BRANCH.search(line)}
    listed = _PARAMETERS.search(text)
    parameters = listed[1].split(",") if listed and listed.start() < len(body[0]) else []
    return SourceFunction(
        name=name[:MAX_NAME],
        start_line=block.start_line,
        end_line=block.end_line,
        nloc=len(body),
        complexity=1 + len(_BRANCH.findall(text)),
        tokens=len(_TOKEN.findall(text)),
        parameters=sum(bool(each.strip()) for each in parameters),
        nesting=len(branching),
    )
