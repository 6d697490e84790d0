"""This module tells from a file's text whether a program wrote it."""

import re

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.lexing.scanner import top_comments

MINIFIED_MEAN_LINE = 300
HEADER_LINES = 40
FEWEST_WRITTEN_LINES = 10

_BY_MACHINE = r"(?: auto[- ]? | automatically[ ] | machine[- ] )"
_KEEP_OFF = r"do[ ]not[ ] (?: edit | modify )"
_NOTICE = lazy_pattern(
    rf"""
      @generated \b
    | auto-generated [ ]? /?>                          # .NET
    | code[ ]generated \b .* \b do[ ]not[ ]edit        # Go
    | (?: this[ ] (?: \w+[ ] ){{0,2}} (?: file | code | module | header ) | the[ ]file )
      [ ] (?: is | was | has[ ]been ) [ ] {_BY_MACHINE}? generated \b
      (?! [ ] (?: by[ ]hand | manually | once | initially | originally ) )
    | this[ ]file[ ]is[ ]an[ ]amalgamation
    | a[ ] (?: bison[ ]parser,[ ]made | lexical[ ]scanner[ ]generated ) [ ]by
    | (?= .*generated ) .* (?-i: DO[ ]NOT ) [ ] (?: edit | modify )
    | {_KEEP_OFF} [ ] (?: this[ ]file | \S+\.\w+ ) [ ] (?: manually | by[ ]hand | directly )
    """,
    re.VERBOSE | re.IGNORECASE,
)
# Prose about the code says these too, so they count only above all code, to open a sentence.
_HINT = lazy_pattern(
    rf"""
      {_BY_MACHINE} generated (?: [ ] (?: by | from | with | file | code | using ) \b | \W*$ )
    | (?: file[ ] | code[ ] )? generated [ ] (?: automatically[ ] )?
      (?: by | from | with | using ) \b
    | .{{0,80}} generated .{{0,80}} {_KEEP_OFF}
    | .{{0,20}} {_KEEP_OFF} .{{0,80}} generated
    | {_KEEP_OFF} (?: [ ]this[ ]file )? \W*$
    """,
    re.VERBOSE | re.IGNORECASE,
)
_KEY_WORDS = ("generated", "do not", "amalgamation", "bison")
_DECORATION = lazy_pattern(r"[^\w@]*")


def is_minified(lines: list[str], content: bytes) -> bool:
    """Tell whether lines are long on average, unless a few lines of data alone make them so."""
    count = max(len(lines), content.count(b"\r"), 3)  # old Mac files are one line to git
    if sum(map(len, lines)) <= MINIFIED_MEAN_LINE * count:
        return False
    long = sum(len(line) > MINIFIED_MEAN_LINE for line in lines)
    ordinary = sum(line[:1].isspace() and line.lstrip()[:1].isalpha() for line in lines)
    return ordinary < FEWEST_WRITTEN_LINES * long


def is_generated(lines: list[str], extension: str, style: str) -> bool:
    """Tell whether a comment near the top of a file says that a program wrote it."""
    if extension == "ts" and lines and lines[0].startswith(("<?xml", "<!DOCTYPE")):
        return True  # Qt's translations share TypeScript's extension
    in_sentence = False
    header = [line[:MINIFIED_MEAN_LINE] for line in lines[:HEADER_LINES]]
    if not any(map(" ".join(header).lower().__contains__, _KEY_WORDS)):
        return False
    for line, is_above_code in top_comments(header, style):
        text = _DECORATION.sub("", line, count=1).rstrip()
        goes_on = in_sentence and text[:1].islower()
        if not goes_on and (_NOTICE.match(text) or (is_above_code and _HINT.match(text))):
            return True
        in_sentence = text[-1:].isalpha() and " " in text and not line.startswith("#!")
    return False
