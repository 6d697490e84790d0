"""This module finds where a line of Python goes on in the next, without parsing the source.

No statement of `python_statements` reaches beyond such a logical line, and finding these takes a
small part of the time.
"""

import re

from sdpm_miner.patterns import lazy_pattern

_TOKEN = lazy_pattern(
    r"""(?= [\#"'()\[\]{}\\] ) (?:
        (?P<opening> [(\[{] ) | (?P<closing> [)\]}] ) | \# [^\n]*+ | \\\n
      | "{3} (?: [^"\\]++ | \\. | "(?!"") )*+ "{3} | "(?!"") (?: [^"\\\n]++ | \\. )*+ "
      | '{3} (?: [^'\\]++ | \\. | '(?!'') )*+ '{3} | '(?!'') (?: [^'\\\n]++ | \\. )*+ '
      | (?P<stray> . ) )""",
    re.VERBOSE | re.DOTALL,
)
# The heading above such a line takes it in, since the parser places what follows on a later line.
_LATE_START = lazy_pattern(r"\n[ \t\f]*+(?:\\|@[ \t\f]*+[(\\])")


def long_lines(lines: list[str]) -> list[tuple[int, int]] | None:
    """Return the first and last line of each logical line that has several, or None if in doubt."""
    text = "\n".join(lines) + "\n"
    if "\r" in text or _LATE_START.search(text):  # to the parser, a carriage return ends a line
        return None
    found: list[tuple[int, int]] = []
    depth = start = position = 0
    line = 1
    for token in _TOKEN.finditer(text):
        if not depth:
            start = token.start()
        if kind := token.lastgroup:
            depth += 1 if kind == "opening" else -1
            if kind == "stray" or depth < 0:
                return None
        if not depth and (breaks := text.count("\n", start, token.end())):
            first = line + text.count("\n", position, start)
            line, position = first + breaks, token.end()
            if found and found[-1][1] == first:
                first, _ = found.pop()
            found.append((first, line))
    return None if depth or line > len(lines) > 0 else found
