"""This module gives each function the annotations, attributes or decorators above its name."""

import re

from sdpm_miner.source.functions.function import SourceFunction

MOST_LINES = 60  # of one annotation

_WITH_AT = "java kt kts scala groovy swift dart py pyi js jsx mjs cjs ts tsx mts cts"
# By extension: what a line holds once the contents of its brackets are gone.
_ANNOTATIONS = {
    **dict.fromkeys(_WITH_AT.split(), re.compile(r"(?:@[\w.:]++(?:\(\)|\[\])*+\s*+)++")),
    **dict.fromkeys(("php", "rs"), re.compile(r"(?:#\[\]\s*+)++")),
    "cs": re.compile(r"(?:\[\]\s*+)++"),
}
_BRACKET = re.compile(r"([][()])")


def with_annotations(
    functions: list[SourceFunction], extension: str, code: list[str]
) -> list[SourceFunction]:
    """Return the functions with their `annotations` counted, from a file's bare code."""
    if not (pattern := _ANNOTATIONS.get(extension)):
        return functions
    found = []
    for function in functions:
        first = function.start_line - 1
        while (above := _annotation_above(first, code, pattern)) is not None:
            first = above
        count = function.start_line - 1 - first
        found.append(function._replace(annotations=count) if count else function)
    return found


def _annotation_above(line: int, code: list[str], pattern: re.Pattern[str]) -> int | None:
    """Return where the annotation that ends above a line begins, if one does. Both count from 0."""
    outside, depth = "", 0
    for number in range(line - 1, max(line - MOST_LINES, 0) - 1, -1):
        text = code[number].strip()
        if not depth and (not text or text.startswith(("#if", "#el", "#endif"))):
            continue
        for part in reversed(_BRACKET.split(text)):
            depth -= part in ("(", "[")
            outside = part + outside if not depth else outside
            depth += part in (")", "]")
        if depth <= 0:
            return number if pattern.fullmatch(outside) else None
    return None
