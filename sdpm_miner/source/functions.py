"""Function bounds and metrics, from lizard, checked against the layout."""

import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from sdpm_miner.source.layout import Block, find_blocks
from sdpm_miner.source.sections import Section, split

MAX_NAME = 200
MAX_NESTED_BLOCKS = 20
ANONYMOUS = "(anonymous)"
# lizard reads these languages, but does not know the extension.
_READ_AS = {"c++": "cpp", "hxx": "cpp", "inl": "cpp", "ipp": "cpp", "cu": "cpp", "cuh": "cpp"}
_READ_AS |= {"cts": "ts", "mts": "ts"}
# What lizard calls a closure in Go and Perl, and one stored under a computed key in Lua.
_NO_NAME = re.compile(r"anonymous__\d+$|<anonymous>$|^\]?$")
_BRANCH = re.compile(
    r"\b(?:if|elif|elsif|elseif|unless|for|while|until|when|case|catch|rescue)\b|&&|\|\|"
)
_TOKEN = re.compile(r'""|\w+|[^\w\s]')
_PARAMETERS = re.compile(r"\(([^()]*+)\)")


class Function(NamedTuple):
    name: str
    start_line: int
    end_line: int
    nloc: int
    complexity: int
    tokens: int
    parameters: int
    nesting: int
    owner: str = ""  # the class, impl or receiver type of a method

    @property
    def qualified_name(self) -> str:
        """Such as Cart.total. Some of lizard's names hold the class already, as in Cart::total."""
        if not self.owner or self.owner in re.split(r"::|\.", self.name)[:-1]:
            return self.name
        return f"{self.owner}.{self.name.removeprefix('self.')}"

    @property
    def numbers(self) -> tuple[int, ...]:
        """The values of NUMBER_FIELDS."""
        return self[1:-1]

    def shifted(self, lines: int) -> "Function":
        return Function(self.name, self.start_line + lines, self.end_line + lines, *self[3:])


NUMBER_FIELDS = Function._fields[1:-1]


class Unreadable(Exception):
    """lizard gave up on a file."""


def by_section(
    functions: Sequence[Function], sections: Sequence[Section]
) -> dict[int, list[Function]]:
    """For each section's digest, its functions with lines counted from its start."""
    starts = [function.start_line for function in functions]
    return {
        digest: [
            function.shifted(-start)
            for function in functions[bisect_right(starts, start) : bisect_right(starts, stop)]
        ]
        for digest, start, stop in sections
    }


def find_functions(
    extension: str, lines: list[str], code: list[str], known: Mapping[int, list[Function]]
) -> tuple[list[Function], list[Section]]:
    """Outer functions come before those inside them. `known` is as `by_section` gives it."""
    read_as = _READ_AS.get(extension, extension)
    functions, sections = [], []
    for section, text in split(read_as, lines, code):
        found = known[section.digest] if section.digest in known else _by_lizard(read_as, text)
        functions += [function.shifted(section.start) for function in found]
        sections.append(section)
    named = {each.start_line: each for each in functions if not each.name.endswith(ANONYMOUS)}
    blocks = find_blocks(extension, lines, code, named)
    if sum(block.end_line - block.start_line for block in blocks) > MAX_NESTED_BLOCKS * len(code):
        raise Unreadable  # counting them all would take quadratic time
    corrected = {
        block.start_line: function
        for block in blocks
        if (function := _correct(named.get(block.start_line), block, code))
    }
    functions = [each for each in functions if each.start_line not in corrected]
    functions = sorted([*functions, *corrected.values()], key=lambda f: (f.start_line, -f.end_line))
    return functions, [] if corrected else sections  # only lizard's own answers can be reused


def _correct(found: Function | None, block: Block, code: list[str]) -> Function | None:
    """The function that lizard missed or misread, if it did."""
    if found is None:
        return _counted(block.name, block, code) if block.name else None
    overruns = found.end_line > block.end_line
    if block.is_sure and (overruns or (block.name and found.end_line < block.end_line)):
        return _counted(block.name or found.name, block, code)
    if block.name and not found.name[-1].isalnum():  # it cuts operators short
        return found._replace(name=block.name[:MAX_NAME])
    return None


def _counted(name: str, block: Block, code: list[str]) -> Function:
    """Metrics in lizard's manner, from keywords and indentation."""
    body = [line for line in code[block.start_line - 1 : block.end_line] if line.strip()]
    text = "\n".join(body)
    branching = {len(line) - len(line.lstrip()) for line in body if _BRANCH.search(line)}
    listed = _PARAMETERS.search(text)
    is_signature = listed and listed.start() < len(body[0])
    return Function(
        name[:MAX_NAME],
        block.start_line,
        block.end_line,
        len(body),
        1 + len(_BRANCH.findall(text)),
        len(_TOKEN.findall(text)),
        sum(bool(each.strip()) for each in listed[1].split(",")) if listed and is_signature else 0,
        len(branching),
    )


def _by_lizard(extension: str, text: str) -> list[Function]:
    if not extension.isalnum() or not _has_reader(extension):
        return []
    lines = text.count("\n")
    for switch in ("GENERATED CODE", "lizard forgive"):  # in a comment, these drop functions
        text = text.replace(switch, switch.replace(" ", "_"))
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
    return [
        Function(
            _NO_NAME.sub(ANONYMOUS, " ".join(function.name.split()).strip("`")[:MAX_NAME]),
            function.start_line,
            min(max(function.end_line, function.start_line), lines),
            function.nloc,
            function.cyclomatic_complexity,
            function.token_count,
            function.parameter_count,
            function.max_nesting_depth,
        )
        for function in found
        if 1 <= function.start_line <= lines and function.name != "*global*"
    ]


@cache
def _has_reader(extension: str) -> bool:
    """Without one, lizard would read the file as C, in quadratic time."""
    from lizard_languages import get_reader_for

    return get_reader_for(f"file.{extension}") is not None
