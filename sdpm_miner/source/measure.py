"""All that is taken from one blob, once."""

from collections.abc import Sequence
from typing import NamedTuple

from sdpm_miner.history.objects import is_text
from sdpm_miner.source.code import bare_code, inline_tests
from sdpm_miner.source.functions import Function, Unreadable, find_functions
from sdpm_miner.source.languages import COMMENT_STYLES
from sdpm_miner.source.shape import line_shapes
from sdpm_miner.source.text import decode_lines, is_lfs_pointer, is_machine_made

MAX_PARSED_BYTES = 2 * 2**20
MAX_PARSE_SECONDS = 30

PLAIN, UNPARSED, MACHINE_MADE, NOT_TEXT, TOO_LARGE = range(5)


class Measure(NamedTuple):
    """`shapes` and `names` are as `line_shapes` gives them."""

    kind: int
    shapes: bytes = b""
    names: bytes = b""
    functions: Sequence[Function] = ()


def measure(blob: tuple[str, bytes], *, parse: bool = True) -> Measure:
    """`blob` is an extension and the content."""
    extension, content = blob
    if not is_text(content) or is_lfs_pointer(content):
        return Measure(NOT_TEXT)
    lines = decode_lines(content)
    code = bare_code(lines, COMMENT_STYLES.get(extension, "none"))
    kind = MACHINE_MADE if is_machine_made(lines, code) else PLAIN
    if extension in ("rs", "zig"):
        lines, code = list(lines), list(code)
        for span in inline_tests(code):
            lines[span.start : span.stop] = code[span.start : span.stop] = [""] * len(span)
    functions = []
    if kind == PLAIN:
        try:
            if not parse or len(content) > MAX_PARSED_BYTES:
                raise Unreadable
            functions = find_functions(extension, lines, code)
        except Unreadable:
            kind = UNPARSED
    return Measure(kind, *line_shapes(code, lines), functions)


def measure_lines_only(blob: tuple[str, bytes]) -> Measure:
    return measure(blob, parse=False)
