"""This module names the tests in a file of tests, by the habits of the common frameworks."""

import re
from collections.abc import Iterable, Sequence

LONGEST_HEAD = 300  # characters
_TEST = re.compile(
    r"""\s* (?:
        (?:[\w<>()*]+ \s+){0,4}? (?:def|func|fun|fn|function|void|Task) \s+ (?:\([^)]*\) \s*)?
            (?P<named> (?:test|Test|should|Fuzz)\w* )
      | (?:it|test|specify|scenario|TEST_CASE) (?:\.\w+)* \s* \(? \s*
            (?P<quote>["'`]) (?P<titled>.+?) (?P=quote)
      | (?:TEST|TEST_F|TEST_P|TEST_IMPL|START_TEST|DEFINE_TEST) \s* \( (?P<macro>[\w, ]+) \)
    )""",
    re.VERBOSE,
)
_MARK = re.compile(r"\s*(?:@\w*Test\b|#\[(?:\w+::)?(?:rs)?test\b|\[(?:Fact|Theory|Test\w*)\b)")
_DECLARED = re.compile(r"\s*\w[^=(]*?(?:(\w+)|`([^`]+)`)\s*\(")
_DECORATOR = re.compile(r"\s*(?:@|#\[|\[[A-Z])")


def tests_written(text: Sequence[str], lines: Iterable[int]) -> list[str]:
    """Return the names of the tests that hold these lines, which count from 0."""
    holders: list[str] = []
    name, margin, is_marked, waiting = "", 0, False, None
    for number, whole in enumerate(text):
        line = whole[:LONGEST_HEAD]
        own_margin = len(line) - len(line.lstrip())
        if name and line.strip() and own_margin <= margin and line.lstrip()[0] not in "{})":
            name = ""
        if found := _name_in(line, is_marked):
            name, margin, is_marked = found, own_margin, False
            if waiting is not None:  # its decorators are its own
                holders[waiting:] = [name] * (number - waiting)
            waiting = None
        elif not name and _DECORATOR.match(line):
            is_marked |= bool(_MARK.match(line))
            waiting = number if waiting is None else waiting
        elif not line.strip():
            waiting = None
        holders.append(name)
    written = (n for n in lines if n < len(text) and any(map(str.isalnum, text[n])))
    return list(dict.fromkeys(holders[number] for number in written if holders[number]))


def _name_in(line: str, is_marked: bool) -> str:
    if found := _TEST.match(line):
        return found["named"] or found["titled"] or found["macro"].replace(", ", ".")
    declared = _DECLARED.match(line) if is_marked else None
    return (declared[1] or declared[2]) if declared else ""
