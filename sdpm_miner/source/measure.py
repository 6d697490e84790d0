"""All that is taken from one blob, once."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from sdpm_miner.history.objects import is_text
from sdpm_miner.source.code import bare_lines
from sdpm_miner.source.function import Function
from sdpm_miner.source.functions import by_section, find_functions
from sdpm_miner.source.generated import is_generated, is_minified
from sdpm_miner.source.imports import import_lines
from sdpm_miner.source.inline_tests import HAS_INLINE_TESTS, inline_tests
from sdpm_miner.source.languages import COMMENT_STYLES
from sdpm_miner.source.lizard_functions import Unreadable, legible_lines
from sdpm_miner.source.scanner import scan
from sdpm_miner.source.sections import Section
from sdpm_miner.source.shape import line_shapes
from sdpm_miner.source.text import decode_lines, is_lfs_pointer

MAX_PARSED_BYTES = 2 * 2**20
MAX_PARSE_SECONDS = 30


class Outcome(Enum):
    """How far a blob was measured. The cache stores the values."""

    MEASURED = 0
    UNPARSED = 1  # it has line shapes, but no functions
    MACHINE_MADE = 2
    NOT_TEXT = 3
    TOO_LARGE = 4

    @property
    def has_lines(self) -> bool:
        return self in (Outcome.MEASURED, Outcome.UNPARSED)


class Measure(NamedTuple):
    """`shapes` and `names` are as `line_shapes` gives them."""

    kind: Outcome
    shapes: bytes = b""
    names: bytes = b""
    functions: Sequence[Function] = ()
    sections: Sequence[Section] = ()


class Blob(NamedTuple):
    """`earlier` is the measure of another version of the file, which can spare lizard work."""

    extension: str
    content: bytes
    earlier: Measure = Measure(Outcome.MEASURED)
    is_wanted: bool = False  # measure it even if a program wrote it


def measure(blob: Blob, *, parse: bool = True) -> Measure:
    extension, content = blob.extension, blob.content
    if not is_text(content) or is_lfs_pointer(content):
        return Measure(Outcome.NOT_TEXT)
    lines = decode_lines(content)
    style = COMMENT_STYLES.get(extension, "none")
    minified = is_minified(lines, content)
    if not blob.is_wanted and (minified or is_generated(lines, extension, style)):
        return Measure(Outcome.MACHINE_MADE)
    if not lines:
        return Measure(Outcome.MEASURED)
    text = "\n".join(lines)
    spans = scan(text, style)
    kind, code = Outcome.MEASURED, bare_lines(text, spans)
    legible = legible_lines(text, spans, code, style)
    for test in inline_tests(code) if extension in HAS_INLINE_TESTS else ():
        for version in (lines, legible, code):
            version[test.start : test.stop] = [""] * len(test)
    functions: list[Function] = []
    sections: list[Section] = []
    if not minified:
        try:
            if not parse or len(content) > MAX_PARSED_BYTES:
                raise Unreadable
            known = by_section(blob.earlier.functions, blob.earlier.sections)
            functions, sections = find_functions(extension, legible, code, known)
        except Unreadable:
            kind = Outcome.UNPARSED
    shapes, names = line_shapes(code, lines, import_lines(code, extension))
    return Measure(kind, shapes, names, functions, sections)


def measure_lines_only(blob: Blob) -> Measure:
    return measure(blob, parse=False)


def load_parsers(_: None) -> None:
    """Measure a trifle, so that a worker has loaded lizard by the time that it is needed."""
    measure(Blob("c", b"int f() { return 0; }\n"))
