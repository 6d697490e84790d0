"""This module tells when a file plainly has functions that we did not find."""

import re
from collections.abc import Sequence

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.functions.by_indentation import MAX_HEADER
from sdpm_miner.source.functions.function import SourceFunction

FEWEST_LOST = 3  # unless none at all was found

# A line that can only begin a function with a body. The C family has its outline instead.
_HEADERS = {
    extension: lazy_pattern(rf"[ \t]*+ {header}", re.VERBOSE)
    for extensions, header in {
        "py": r"(?: async[ ] )? def [ ] \w++ \( .* : [ ]*+ $",
        "go": r"func [ ] .* \{ [ ]*+ $",
        "rs": r"(?: [\w()]++ [ ] ){0,4}? fn [ ] \w++ [(<] .* \{ [ ]*+ $",
        "php": r"(?: (?! abstract ) \w++ [ ] ){0,3}? function [ ] \w++ \( [^;]* [^;\s] [ ]*+ $",
        "js cjs mjs jsx ts cts mts tsx": r"(?: \w++[ ] ){0,3}? function[ ] \w++ \( .* \)[ ]\{ $",
    }.items()
    for extension in extensions.split()
}


def has_lost_functions(
    extension: str, functions: Sequence[SourceFunction], code: list[str], bodies: Sequence[int]
) -> bool:
    """Tell whether several lines that must be in a function are in none.

    `bodies` holds such lines of the C family, counted from 1.
    """
    if extension == "rs" and any("macro_rules!" in text for text in code):
        return False  # what a macro's rules spell out is no function yet
    is_inside = bytearray(len(code) + 1)
    reached = 0
    for function in functions:
        start, reached = max(function.start_line, reached), max(function.end_line + 1, reached)
        is_inside[start:reached] = b"\1" * (reached - start)
    lost = sum(not is_inside[line] for line in bodies)
    if header := _HEADERS.get(extension):
        outside = (text for text, inside in zip(code, is_inside[1:], strict=True) if not inside)
        lost += sum(1 for text in outside if "(" in text and header.match(text[:MAX_HEADER]))
    return lost >= (FEWEST_LOST if functions else 1)
