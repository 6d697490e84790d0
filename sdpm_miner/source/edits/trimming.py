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
    head = Prefix.similarity(old, new)
    same_from = len(old) - min(Postfix.similarity(old, new), len(old) - head, len(new) - head)
    next_function = b""
    if path.endswith((".c", ".h")):
        start = old.rfind(_C_FUNCTION_END, 0, head)
        start = 0 if start < 0 else start + len(_C_FUNCTION_END)
        stop = old.find(_C_FUNCTION_END, same_from)
        stop, is_whole = len(old) if stop < 0 else stop + len(_C_FUNCTION_END), _is_whole_c
    elif path.endswith(".py"):
        start = max(old.rfind(mark, 0, head) for mark in _PYTHON_FUNCTION_STARTS) + 1
        stops = (old.find(mark, same_from) for mark in _PYTHON_FUNCTION_STARTS)
        stop, is_whole = min((n for n in stops if n >= 0), default=len(old)), _is_whole_python
        if stop < len(old):  # its header shows in which block the rest of the file is
            next_function = old[stop : old.index(b"def ", stop)] + b"def _(): 0"
    else:
        return None
    sides = old[start:stop] + next_function, new[start : stop + len(new) - len(old)] + next_function
    return sides if all(map(is_whole, (old[:start], *sides))) else None


def _is_whole_c(text: bytes) -> bool:
    return text.rfind(b"/*") <= text.rfind(b"*/")


def _is_whole_python(text: bytes) -> bool:
    return bool(_WHOLE_PYTHON.fullmatch(text))
