"""The tests that Rust and Zig keep beside the code."""

import re

HAS_INLINE_TESTS = ("rs", "zig")
_INLINE_TEST = re.compile(
    r"""^[ \t]*+
    (?: \# (?P<inner> !? ) \[                # with a "!", it marks the whole module
        (?: cfg\( (?: all\( (?:\w++,[ ]){0,4} )? test\b [^\]\n]{0,200}    # cfg(all(unix, test))
          | (?:\w++::)? (?:test|bench) (?: \( [^\]\n]{0,200} )?           # tokio::test(...)
        ) \]
      | test[ ] (?: (?:""|\w++)[ ] )? (?=\{)  # Zig
    )""",
    re.VERBOSE | re.MULTILINE,
)
_STRUCTURE = re.compile(r"[\[\](){};]|,$|\b(?:fn|impl|struct|enum|trait|type)\b", re.MULTILINE)


def inline_tests(code: list[str]) -> list[range]:
    """Their lines, from 0. `code` is as `bare_code` gives it."""
    text, spans = "\n".join(code), []
    position = line = 0
    while start := _INLINE_TEST.search(text, position):
        end = _end_of_item(text, start.end(), whole_module=bool(start["inner"]))
        first = line + text.count("\n", position, start.start())
        line = first + text.count("\n", start.start(), end)
        spans.append(range(first, line + 1))
        position = end
    return spans


def _end_of_item(text: str, start: int, whole_module: bool) -> int:
    """An attribute may also mark one field, variant or match arm, which a comma ends."""
    depth, is_declaration = 0, False
    for mark in _STRUCTURE.finditer(text, start):
        if mark[0] in "([{":
            depth += 1
        elif mark[0] in ")]}":
            depth -= 1
        if depth < 0:
            return max(text.rfind("\n", start, mark.start()), start)
        if depth == 0 and not whole_module:
            is_declaration |= mark[0].isalpha()
            if mark[0] in "};" or (mark[0] == "," and not is_declaration):
                return mark.end()
    return len(text)
