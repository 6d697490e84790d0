"""This module gives the miner its judge, whose quick answers need only a hunk.

What they call layout, `judge.py` does too. The one thing that a hunk cannot show is that it lies
wholly inside a long string or text, so the miner leaves the last word on a fix to the whole blobs.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.edits.dialects import dialect_of
from sdpm_miner.source.lexing.line_roles import HAS_INLINE_TESTS

SHORT_EXAMPLE = 8  # lines; an edit this small may be of an example in a docstring

_LAYOUT = b" \t\r,'\"()\\"
_COMMENT_MARKS = {
    **dict.fromkeys(("c", "csharp", "dart", "rust", "php", "go"), (b"//", b"/*")),
    **dict.fromkeys(("javascript", "jsx", "component"), (b"//", b"/*")),
    **dict.fromkeys(("python", "hash", "powershell", "julia", "terraform", "elixir"), (b"#",)),
    **dict.fromkeys(("lua", "sql", "dashes"), (b"--",)),
}
_NOT_ONLY_TOKENS = lazy_pattern(rb"""["'#\\/`\x00-\x08\x7f-\xff]""")
_IDLE_SPACE = lazy_pattern(rb" (?=[][(){},;])|(?<=[][(){},;]) ")
_INLINE_TEST = lazy_pattern(rb"#!?\[[^]\n]{0,80}\btest\b|\ntest ")
_BLANK_OR_COMMENT = lazy_pattern(rb"$|//|/\*|\*(?:\s|/|$)|#(?:\s|$)")
# Prose in a docstring or block comment seldom matches.
_SURELY_CODE = lazy_pattern(
    rb"""(?! [>.]{3} | [%] | .*(?:`|\*/|"{3}|'{3}) )  # no example, no end of a comment or docstring
    (?: .*(?: \w\( | [ ]=[ ] | [;{]$ )  # a call, an assignment, or the end of a statement
      | \#[ ]*(?:if|el|endif|define|undef|include)
      | (?:if|elif|for|while|except|case)[ ].*:$
      | (?:import|return|raise)[ ]\S+$ | from[ ]\S+[ ]import[ ]
      | ["'].*["'][,)]*$
    )""",
    re.VERBOSE,
)


def _differ_in_idle_spaces(old: bytes, new: bytes) -> bool:
    """Tell whether two texts of C, with no string, comment or macro, differ only in idle spaces.

    Those are repeated ones, and any beside a bracket, a comma or a semicolon.
    """
    if _NOT_ONLY_TOKENS.search(old) or _NOT_ONLY_TOKENS.search(new):
        return False
    before, after = (_IDLE_SPACE.sub(b"", b" ".join(text.split())) for text in (old, new))
    return before == after


def _strings_differ(old: bytes, new: bytes) -> bool:
    """Tell whether two lines of C, less their comments, differ inside their double quotes."""
    return old.split(b'"')[1::2] != new.split(b'"')[1::2]


class FileJudge:
    """A file judge says whether edits of one file change its code. In doubt, they do.

    Most hunks differ in their letters. The modules that read the others are loaded on first use.
    """

    def __init__(self, path: str) -> None:
        self._path = path
        extension = path.rpartition("/")[2][1:].rpartition(".")
        dialect = dialect_of(extension[2].lower() if extension[1] else "")
        self._dialects = [dialect, *[dialect_of("m", "matlab")] * (dialect.extension == "m")]
        self._marks = _COMMENT_MARKS.get(dialect.style, ())
        self._has_docstrings = dialect.style in ("python", "elixir", "julia")
        self._has_inline_tests = dialect.extension in HAS_INLINE_TESTS
        self.indents_freely = not dialect.is_indented
        self._is_c = dialect.extension == "c"
        self.has_long_strings = not self._is_c

    def is_same_line(self, old: bytes, new: bytes) -> bool:
        """Tell whether two lines of code differ only in spacing, or in a trailing comment."""
        old_code, new_code = old, new
        if self._marks and (self._marks[0][0] in old or self._marks[0][0] in new):
            for mark in self._marks:  # they all begin alike
                old_code, new_code = old_code.partition(mark)[0], new_code.partition(mark)[0]
        outline = old_code.translate(None, _LAYOUT)
        if not outline or outline != new_code.translate(None, _LAYOUT):
            return False
        if self._is_c and _differ_in_idle_spaces(old, new):
            return True
        if self._is_c and _strings_differ(old_code, new_code):
            return False
        from sdpm_miner.source.edits.fragments import has_same_tokens

        return all(has_same_tokens(old, new, dialect) for dialect in self._dialects)

    def is_same_code(self, old: Sequence[bytes], new: Sequence[bytes]) -> bool:
        """Tell whether two runs of lines, indentation included, differ only as by a formatter."""
        outline = b"".join(old).translate(None, _LAYOUT)
        if not outline or outline != b"".join(new).translate(None, _LAYOUT):
            return False
        if self._is_c and _differ_in_idle_spaces(b" ".join(old), b" ".join(new)):
            return True
        from sdpm_miner.source.edits.fragments import has_same_statements

        return all(has_same_statements(old, new, dialect) for dialect in self._dialects)

    def may_be_code(self, line: bytes) -> bool:
        """Tell whether a stripped line is neither blank nor plainly a comment."""
        return not _BLANK_OR_COMMENT.match(line)

    def reads_as_code(self, lines: Sequence[bytes]) -> bool:
        """Tell whether one of these stripped lines is unlike prose."""
        return any(map(_SURELY_CODE.match, lines))

    def needs_context(self, lines: Sequence[bytes]) -> bool:
        """Tell whether lines that read as code may still lie in a docstring or an inline test."""
        if self._has_docstrings and len(lines) <= SHORT_EXAMPLE:
            return not self.reads_as_code([line for line in lines if b"self." in line])
        return self._has_inline_tests

    def is_plainly_product(self, content: bytes, line: int) -> bool:
        """Tell whether no docstring is open at a line, from 0, and no inline test begins above."""
        end = len(content) - len(content.split(b"\n", line)[-1])
        if self._has_inline_tests:
            return not _INLINE_TEST.search(content, 0, end)
        return not any(content.count(quotes, 0, end) % 2 for quotes in (b'"""', b"'''"))

    def changes_code(self, old: bytes, new: bytes) -> bool:
        """Tell whether two whole contents differ in more than comments and layout."""
        from sdpm_miner.source.edits.judge import changes_code

        return changes_code(self._path, old, new)


@lru_cache(maxsize=2**12)
def judge_of(path: str) -> FileJudge:
    """Return the judge of a file's edits."""
    return FileJudge(path)
