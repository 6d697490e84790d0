"""This module cuts two blobs down to the functions in which they differ, without scanning them."""

import re

from rapidfuzz.distance import Postfix, Prefix

from sdpm_miner.patterns import lazy_pattern

_C_FUNCTION_END = b"\n}\n"
_PYTHON_FUNCTION_STARTS = (b"\ndef ", b"\n    def ")
_WHOLE_PYTHON = lazy_pattern(
    rb"""(?: [^"'\#]++ | \#.*+
      | "{3} (?: [^"\\]++ | \\[\s\S] | "(?!"") )*+ "{3} | "(?!"") (?: [^"\\\n]++ | \\. )*+ "
      | '{3} (?: [^'\\]++ | \\[\s\S] | '(?!'') )*+ '{3} | '(?!'') (?: [^'\\\n]++ | \\. )*+ '
    )*+""",
    re.VERBOSE,
)


def changed_functions(path: str, old: bytes, new: bytes) -> tuple[bytes, bytes] | None:
    """Return both sides less the whole functions with which they begin and end alike.

    That is None for a language other than C and Python, or if a cut may be in a comment or string.
    """
    if path.endswith((".c", ".h")):
        return _c_cut_at(_C_FUNCTION_END, old, new)
    if not path.endswith(".py"):
        return None
    head, same_from = _differing_span(old, new)
    start = max(old.rfind(mark, 0, head) for mark in _PYTHON_FUNCTION_STARTS) + 1
    stops = (old.find(mark, same_from) for mark in _PYTHON_FUNCTION_STARTS)
    stop, next_function = min((n for n in stops if n >= 0), default=len(old)), b""
    if stop < len(old):  # its header shows in which block the rest of the file is
        next_function = old[stop : old.index(b"def ", stop)] + b"def _(): 0"
    sides = old[start:stop] + next_function, new[start : stop + len(new) - len(old)] + next_function
    return sides if all(map(_is_whole_python, (old[:start], *sides))) else None


def changed_paragraphs(path: str, old: bytes, new: bytes) -> tuple[bytes, bytes] | None:
    """Return two sides of C, cut at blank lines. That shows their tokens, but not their blocks."""
    return _c_cut_at(b"\n\n", old, new) if path.endswith((".c", ".h")) else None


def _differing_span(old: bytes, new: bytes) -> tuple[int, int]:
    """Return where the old side first differs, and from where on it is the same again."""
    head = Prefix.similarity(old, new)
    return head, len(old) - min(Postfix.similarity(old, new), len(old) - head, len(new) - head)


def _c_cut_at(mark: bytes, old: bytes, new: bytes) -> tuple[bytes, bytes] | None:
    head, same_from = _differing_span(old, new)
    start, stop = old.rfind(mark, 0, head), old.find(mark, same_from)
    start, stop = 0 if start < 0 else start + len(mark), len(old) if stop < 0 else stop + len(mark)
    sides = old[start:stop], new[start : stop + len(new) - len(old)]
    return sides if all(map(_is_whole_c, (old[:start], *sides))) else None


def _is_whole_c(text: bytes) -> bool:
    return text.rfind(b"/*") <= text.rfind(b"*/")


def _is_whole_python(text: bytes) -> bool:
    return bool(_WHOLE_PYTHON.fullmatch(text))
