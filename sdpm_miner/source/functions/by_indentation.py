"""This module finds the bounds of functions where lizard cannot.

Indentation gives them in the languages that lizard lacks, or loses its place in. Braces give those
of C# properties, which lizard does not know as functions.
"""

import re
from bisect import bisect_right
from collections.abc import Collection, Iterator
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.functions.function import SourceFunction

MAX_HEADER = 300  # characters
LONGEST_CLASS_HEADER = 40  # lines before the constructor, most of them comments

# Each header is a verbose regular expression, whose one group is the function's name.
_MODIFIERS = r"""
    (?: @?\w++ (?: \([^()]*+\) | \[\w++\] )? [ ] ){0,8}?   # as in @objc(name) or private[pkg]
"""
_SHELL = r"""
    (?: function [ ]++ (?= [\w:.+-]++ [ ]*+ (?: [{(] | $ ) )   # function name {
      | (?= [\w:.+-]++ [ ]*+ \( [ ]* \) ) )                    # name() {
    ( [\w:.+-]++ )
"""
_RUBY = r"""
    (?: private[ ] | protected[ ] )? def [ ]
    ( (?: \w++\. )? (?: \w++[?!=]? | [^\s(]++ ) )   # self.name, name? or an operator
"""
_KOTLIN = r"""
    (?: fun [ ] (?! interface[ ] ) (?: [^(]* [ .] )?   # any generics or receiver
      | (?= constructor\( | init[ ]\{ ) )
    (\w++) (?: \( | [ ]\{ )
"""
_BRACED = {
    **dict.fromkeys(("sh", "bash", "zsh"), _SHELL),
    **dict.fromkeys(("ps1", "psm1"), r"(?i:function) [ ] ( [\w:-]++ )"),
    "kt": _MODIFIERS + _KOTLIN,
    "scala": _MODIFIERS + r"def [ ] ( \w++ | [^\s\w(\[:]++ )",
    "swift": _MODIFIERS + r"(?: func[ ] | (?= init[?!]?[(<] ) ) ( \w++ | [^\s\w(<`]++ )",
    "razor": r"(?: public | private | protected | async | void ) [ ] [\w<>\[\],.? ]*? (\w++) \(",
}
_ENDED = {
    **dict.fromkeys(("rb", "cr"), _RUBY),
    **dict.fromkeys(("ex", "exs"), r"def (?:macro)? p? [ ] ( \w++[?!]? )"),
    "jl": r"function [ ] ( [\w.!]++ )",
    "lua": r"(?: local[ ] )? function [ ] ( [\w.:]++ )",
}
_HEADERS = _BRACED | _ENDED
_CLOSER = lazy_pattern(r"\}|end\b")
# At the indentation of a header, these do not end its function.
_GOES_ON = lazy_pattern(r"[)\]{#=:]|->|(?:rescue|ensure|else|catch|after|do|where|when|throws)\b")

_CLASS = lazy_pattern(r"\bclass \w")
_ANNOTATION = lazy_pattern(r"@[\w.:]++(?:\((?:[^()]|\([^()]*+\))*+\))?")

_PROPERTY = r"""
    ^[ \t]*+ (?! (?: return | await | yield | case | var | new | else | when ) \b )
    (?: (?: [\w<>\[\],.?]++ | \( [\w<>\[\],.? ]++ \) \?? ) [ ] ){1,12}?    # modifiers and a type
    (?: [\w<>,?]++ \. )*+ (?P<name> \w++ ) (?: \[ [^\]]{0,200}+ \] )? \s*+  # an indexer is `this`
    (?: => | (?P<accessors> \{ ) (?= \s*+ (?: \[ [^\]]{0,200}+ \] \s*+ | \w++[ ] )*?
                                      (?: get | set | init | add | remove ) \s*+ (?: [{;] | => ) ) )
"""
_BRACE_OR_END = lazy_pattern(r"[{};]")


class Block(NamedTuple):
    """A block is the lines, from 1, that a function seems to take up.

    `name` is None unless a declaration was recognised. `is_sure` tells that the braces or a closing
    word bear out the indentation.
    """

    name: str | None
    start_line: int
    end_line: int
    is_sure: bool


class _Open(NamedTuple):
    """This is a block whose end is still to come, with the running counts at its header.

    `braces` is the depth of braces, and `bodies` counts the lines that have a "{" or an "=".
    """

    name: str | None
    line: int
    indent: int
    braces: int
    bodies: int


def find_blocks(
    extension: str, lines: list[str], code: list[str], starts: Collection[int]
) -> list[Block]:
    """Return a block for each declaration, and each line in `starts`, that has a body.

    A language without a pattern for its headers has none.
    """
    if extension not in _HEADERS:
        return []
    header, is_braced = re.compile(_HEADERS[extension], re.VERBOSE), extension in _BRACED
    blocks: list[Block] = []
    stack: list[_Open] = []
    braces = bodies = last = 0

    def close(end: int, is_sure: bool) -> None:
        block = stack.pop()
        if bodies > block.bodies or not is_braced:
            blocks.append(Block(block.name, block.line, end, is_sure))

    for number, (line, bare) in enumerate(zip(lines, code, strict=True), 1):
        if not (text := bare.lstrip()[:MAX_HEADER]):
            continue
        indent = len(line) - len(line.lstrip())
        declared = header.match(text)
        if declared and declared[1] == "constructor" and _is_in_a_class_header(code, number):
            declared = None
        # A line may also begin inside a string or a comment.
        if bare[: indent + 1] == line[: indent + 1] and not _GOES_ON.match(text):
            is_closer = _CLOSER.match(text)
            while stack and indent <= stack[-1].indent:
                is_open = is_braced and braces > stack[-1].braces
                if is_closer and indent == stack[-1].indent and (is_open or not is_braced):
                    if not text.rstrip().endswith("{"):  # as in "} else {"
                        close(number, True)
                    break
                if is_open and not declared and not is_closer:
                    break
                close(last, is_braced and not is_open)
        if declared or number in starts:
            stack.append(_Open(declared[1] if declared else None, number, indent, braces, bodies))
        braces += bare.count("{") - bare.count("}")
        bodies += "{" in bare or "=" in bare
        last = number
    while stack:
        close(last, is_braced and braces <= stack[-1].braces)
    return blocks


def _is_in_a_class_header(code: list[str], line: int) -> bool:
    """Tell whether the Kotlin constructor on a line, from 1, is the one that heads its class."""
    above = code[max(line - LONGEST_CLASS_HEADER, 0) : line - 1]
    header = "\n".join([*above, code[line - 1].partition("constructor")[0]])
    last_class = [*_CLASS.finditer(header)][-1:]
    rest = _ANNOTATION.sub("", header[last_class[0].end() :]) if last_class else "{"
    return "{" not in rest and "(" not in rest


def properties(functions: list[SourceFunction], code: list[str]) -> Iterator[Block]:
    """Yield the C# properties, indexers and events that hold code. `functions` are in order."""
    pattern, text = re.compile(_PROPERTY, re.VERBOSE | re.MULTILINE), "\n".join(code)
    starts = [function.start_line for function in functions]
    line, counted, position = 1, 0, 0
    while header := pattern.search(text, position):
        line += text.count("\n", counted, header.start())
        counted, position = header.start(), header.end()
        before = bisect_right(starts, line - 1)
        if before and functions[before - 1].end_line >= line:
            continue  # an arm of a switch
        position = _end_of_member(text, position, depth=int(bool(header["accessors"])))
        body = text[header.end() : position]
        if not header["accessors"] or "{" in body or "=>" in body:
            yield Block(header["name"], line, line + text.count("\n", counted, position), True)


def _end_of_member(text: str, position: int, depth: int) -> int:
    last = "}" if depth else ";"
    for mark in _BRACE_OR_END.finditer(text, position):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if depth < 0 or (depth == 0 and mark[0] == last):
            return mark.end()
    return len(text)
