"""C# properties, which lizard does not know as functions."""

import re
from bisect import bisect_right
from collections.abc import Iterator

from sdpm_miner.source.function import Function
from sdpm_miner.source.layout import Block

_PROPERTY = re.compile(
    r"""^[ \t]*+ (?! (?: return | await | yield | case | var | new | else | when ) \b )
    (?: (?: [\w<>\[\],.?]++ | \( [\w<>\[\],.? ]++ \) \?? ) [ ] ){1,12}?    # modifiers and a type
    (?: [\w<>,]++ \. )*+ (?P<name> \w++ ) (?: \[ [^\]]{0,200}+ \] )? \s*+  # an indexer is `this`
    (?: => | (?P<accessors> \{ ) (?= \s*+ (?: \[ [^\]]{0,200}+ \] \s*+ | \w++[ ] )*?
                                      (?: get | set | init | add | remove ) \s*+ (?: [{;] | => ) ) )
    """,
    re.VERBOSE | re.MULTILINE,
)
_BRACE_OR_END = re.compile(r"[{};]")


def properties(functions: list[Function], code: list[str]) -> Iterator[Block]:
    """The C# properties, indexers and events that hold code. `functions` are in order."""
    text = "\n".join(code)
    starts = [function.start_line for function in functions]
    line, counted, position = 1, 0, 0
    while header := _PROPERTY.search(text, position):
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
