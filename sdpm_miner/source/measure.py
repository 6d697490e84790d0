"""This module takes from a blob all that the analysis needs: its line shapes and functions."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from sdpm_miner.history.git.objects import is_text
from sdpm_miner.source.functions.by_lizard import Unreadable, legible_lines
from sdpm_miner.source.functions.finding import by_section, find_functions
from sdpm_miner.source.functions.function import SourceFunction
from sdpm_miner.source.functions.sections import CodeSection
from sdpm_miner.source.lexing.languages import extension_of_script, style_of
from sdpm_miner.source.lexing.line_roles import HAS_INLINE_TESTS, import_lines, inline_tests
from sdpm_miner.source.lexing.scanner import bare_lines, scan
from sdpm_miner.source.lexing.shape import line_shapes
from sdpm_miner.source.lexing.text import decode_lines, is_lfs_pointer
from sdpm_miner.source.scope.generated import is_generated, is_minified

MAX_PARSED_BYTES = 2 * 2**20
MAX_PARSE_SECONDS = 30  # of processor time


class MeasureStatus(Enum):
    """A status says how far a blob was measured. The cache stores the values."""

    MEASURED = 0
    UNPARSED = 1  # it has line shapes, but no functions
    MACHINE_MADE = 2
    NOT_TEXT = 3
    TOO_LARGE = 4
    LOST_FUNCTIONS = 5  # it has line shapes, but plainly more functions than were found
    INTERRUPTED = 6  # as UNPARSED, but the next try may succeed, so it is not cached

    @property
    def has_lines(self) -> bool:
        """Tell whether a blob with this status has line shapes."""
        return self in (
            MeasureStatus.MEASURED,
            MeasureStatus.UNPARSED,
            MeasureStatus.LOST_FUNCTIONS,
            MeasureStatus.INTERRUPTED,
        )


class Measure(NamedTuple):
    """A measure is what one blob yields. `shapes` and `names` are those of `line_shapes`."""

    kind: MeasureStatus
    shapes: bytes = b""
    names: bytes = b""
    functions: Sequence[SourceFunction] = ()
    sections: Sequence[CodeSection] = ()


class Blob(NamedTuple):
    """A blob is one version of a file, as it is handed to `measure`.

    `earlier` is the measure of another version of the file, which can spare lizard work.
    """

    extension: str
    content: bytes
    earlier: Measure = Measure(MeasureStatus.MEASURED)
    is_wanted: bool = False  # measure it even if a program wrote it


def measure(blob: Blob, *, parse: bool = True) -> Measure:
    """Return a blob's line shapes and, if `parse`, its functions. Inline tests count as blank.

    A blob that is not text has neither, nor has one that a program wrote, unless it is wanted.
    """
    extension, content = blob.extension or extension_of_script(blob.content), blob.content
    if not is_text(content) or is_lfs_pointer(content):
        return Measure(MeasureStatus.NOT_TEXT)
    lines = decode_lines(content)
    style = style_of(extension, lines)
    minified = is_minified(lines, content)
    if not blob.is_wanted and (minified or is_generated(lines, extension, style)):
        return Measure(MeasureStatus.MACHINE_MADE)
    if not lines:
        return Measure(MeasureStatus.MEASURED)
    text = "\n".join(lines)
    spans = scan(text, style, extension)
    kind, code = MeasureStatus.MEASURED, bare_lines(text, spans)
    legible = legible_lines(text, spans, code, extension)
    for test in (tests := inline_tests(code) if extension in HAS_INLINE_TESTS else []):
        for version in (lines, legible, code):
            version[test.start : test.stop] = [""] * len(test)
    functions: list[SourceFunction] = []
    sections: list[CodeSection] = []
    if not minified:
        try:
            if not parse or len(content) > MAX_PARSED_BYTES:
                raise Unreadable
            known = by_section(blob.earlier.functions, blob.earlier.sections)
            functions, sections, has_lost = find_functions(extension, legible, code, known)
            if has_lost:
                kind = MeasureStatus.LOST_FUNCTIONS
        except Unreadable:
            kind = MeasureStatus.UNPARSED
        except MemoryError:
            kind = MeasureStatus.INTERRUPTED
    shapes, names = line_shapes(code, lines, import_lines(code, extension), tests)
    return Measure(kind, shapes, names, functions, sections)


def measure_lines_only(blob: Blob) -> Measure:
    """Measure a blob without looking for its functions."""
    return measure(blob, parse=False)


def load_parsers(_: None) -> None:
    """Measure a tiny file, so that a worker has loaded lizard by the time that it is needed."""
    measure(Blob("c", b"int f() { return 0; }\n"))
