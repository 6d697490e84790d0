"""What a review asks of a diff's lines: their shapes, and whether they are imports or tests."""

import re

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.source.code import bare_code
from sdpm_miner.source.imports import import_lines
from sdpm_miner.source.inline_tests import inline_tests
from sdpm_miner.source.languages import COMMENT_STYLES, extension_of
from sdpm_miner.source.shape import FIELDS, MAX_LINE, line_shapes
from sdpm_miner.source.text import decode_lines

LONGEST_IMPORT = 200  # lines
# The inside of a comment or docstring that opened above: a starred line, or four words in a row.
_PROSE = re.compile(
    r"\s*(?:\*(?:\s|/|$)|(?:(?!(?:if|for|return|static|public|private)\b)[A-Za-z,']+ ){4})"
)


def fragment_shapes(lines: list[bytes], path: str) -> bytes:
    """The records that `line_shapes` makes. Without the lines above, they are a good guess."""
    extension = path.rpartition(".")[2].lower()
    texts = [line[:MAX_LINE].decode("latin-1").replace("\0", "") for line in lines]
    if style := COMMENT_STYLES.get(extension):
        code = bare_code(["" if _PROSE.match(text) else text for text in texts], style)
        return line_shapes(code, texts, import_lines(code, extension))[0]
    return line_shapes(texts, texts, ())[0]


def fragment_records(lines: list[bytes], path: str) -> dict[str, NDArray[np.uint16]]:
    """The same, as each field's value for each line."""
    records = np.frombuffer(fragment_shapes(lines, path), np.uint16).reshape(-1, len(FIELDS))
    return dict(zip(FIELDS, records.T, strict=True))


def imports_in(lines: list[str], path: str, last: int) -> set[int]:
    """The import lines of a whole file, as far as the line `last`."""
    extension = extension_of(path)
    code = bare_code(lines[: last + LONGEST_IMPORT], COMMENT_STYLES.get(extension, "none"))
    return import_lines(code, extension)


def changes_inline_tests(path: str, old: bytes, new: bytes) -> bool:
    """Whether an edit changes the tests that Rust and Zig keep beside the code."""
    extension = extension_of(path)

    def tests(content: bytes) -> list[list[str]]:
        lines = decode_lines(content)
        spans = inline_tests(bare_code(lines, COMMENT_STYLES[extension]))
        return [lines[span.start : span.stop] for span in spans]

    return extension in ("rs", "zig") and tests(old) != tests(new)
