"""This module scans JavaScript, where code nests in templates and JSX, and JSX text is not code."""

import re
from functools import cache

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.lexing.syntax import SYNTAXES, literal_pattern
from sdpm_miner.source.lexing.text import Part, Span, span_of

MOST_REREADS = 20  # times the text's length, over all that turned out not to close
LOOK_BACK = 200  # characters

_BEFORE_A_VALUE = (*"(,=?:&|[{;", "=>", "return", "default", "yield", "*/")
_IN_TEMPLATE = lazy_pattern(r"\\.|`|\$\{", re.DOTALL)
_TAG_START = lazy_pattern(
    r"""< (?P<closing> / )? (?: [A-Za-z_$][\w$.:-]*+ | (?=>) )
        (?: < (?: [^<>] | <[^<>]*+> )*+ > )?   # type arguments""",
    re.VERBOSE,
)
_IN_TAG = lazy_pattern(
    r"""[\s\w$:.=-]*+
    (?: (?P<string> "[^"]*+" | '[^']*+' ) | (?P<comment> //.* | /\* [\s\S]{0,2000}? \*/ )
      | (?P<code> \{ ) | (?P<end> /?> ) )""",
    re.VERBOSE,
)
_TEXT = lazy_pattern(r"[^<>{}]*+")


class _Unclosed(Exception):
    """This is raised when what seemed to open a literal does not, as `position` shows."""

    def __init__(self, position: int) -> None:
        self.position = position


def scan_javascript(text: str, *, has_jsx: bool) -> list[Span]:
    """Return the spans of JavaScript or TypeScript that are not plain code, in order."""
    reader = _ScriptReader(text, has_jsx and ("</" in text or "/>" in text))
    reader.read_code(0, in_braces=False)
    return reader.spans


@cache
def _pattern(has_jsx: bool, in_braces: bool) -> re.Pattern[str]:
    others = ["`", *[r"< (?= [A-Za-z_$>] )"] * has_jsx, *[r"\{", r"\}"] * in_braces]
    return literal_pattern(SYNTAXES["javascript"], *others)


class _ScriptReader:
    """This reader collects the spans of one text.

    Each `read_` method adds the spans of what starts at a position, and returns the position after
    it. `patience` is how many characters may still be read again after a false start.
    """

    def __init__(self, text: str, has_jsx: bool) -> None:
        self.text, self.has_jsx = text, has_jsx
        self.spans: list[Span] = []
        self.patience = MOST_REREADS * len(text)

    def read_code(self, position: int, *, in_braces: bool) -> int:
        search, depth = _pattern(self.has_jsx, in_braces).search, 1
        while match := search(self.text, position):
            position = match.end()
            if match[0] in ("{", "}"):
                depth += 1 if match[0] == "{" else -1
                if not depth:
                    return position
            elif self.patience > 0:
                position = self.read_literal(match)
            elif in_braces:
                break
        if in_braces:
            raise _Unclosed(len(self.text))
        return position

    def read_literal(self, match: re.Match[str]) -> int:
        (start, stop), found, count = match.span(), match[0], len(self.spans)
        try:
            if found == "<":
                return self.read_element(start) if self.starts_value(start) else stop
            if found == "`":
                return self.read_template(start)
            closer = "*/" if found.startswith("/*") else found[0] if found[0] in "'\"" else ""
            if not found.endswith(closer, len(closer)):
                raise _Unclosed(stop)
        except (_Unclosed, RecursionError) as error:
            self.patience -= getattr(error, "position", len(self.text)) - start
            del self.spans[count:]
            stop = start + (2 if found.startswith("/*") else 1)
            if found != "<":
                self.spans.append((start, stop, Part.STRAY))
        else:
            self.spans.append(span_of(match))
        return stop

    def starts_value(self, position: int) -> bool:
        """Tell whether a `<` here starts a value, and so cannot compare or open type arguments."""
        if self.spans:
            start, stop, part = self.spans[-1]
            is_near_comment = part is Part.COMMENT and position - stop < LOOK_BACK
            if is_near_comment and not self.text[stop:position].strip():
                position = start
        before = self.text[max(position - LOOK_BACK, 0) : position].rstrip()
        return not before or before.endswith(_BEFORE_A_VALUE) or "//" in before.rpartition("\n")[2]

    def read_template(self, start: int) -> int:
        position, count = start + 1, len(self.spans)
        while mark := _IN_TEMPLATE.search(self.text, position):
            position = mark.end()
            if mark[0] == "${":
                position = self.read_code(position, in_braces=True)
            elif mark[0] == "`":
                self.spans[count:] = [(start, position, Part.STRING)]
                return position
        raise _Unclosed(len(self.text))

    def read_element(self, position: int) -> int:
        depth = 0
        while True:
            if self.text.startswith("{", position):
                position = self.read_code(position + 1, in_braces=True)
            elif tag := _TAG_START.match(self.text, position):
                position = self.read_attributes(tag.end())
                depth += -1 if tag["closing"] else not self.text.endswith("/>", 0, position)
                if depth <= 0:
                    return position
            else:
                raise _Unclosed(position)
            position = self.read_text(position)

    def read_attributes(self, position: int) -> int:
        while found := _IN_TAG.match(self.text, position):
            position = found.end()
            if found["end"]:
                return position
            if found["code"]:
                position = self.read_code(position, in_braces=True)
            elif found["string"]:
                self.spans.append((*found.span("string"), Part.STRING))
            else:
                self.spans.append((*found.span("comment"), Part.COMMENT))
        raise _Unclosed(position)

    def read_text(self, position: int) -> int:
        found = _TEXT.match(self.text, position)
        assert found
        if words := found[0].strip():
            start = position + found[0].index(words[0])
            self.spans.append((start, start + len(words), Part.PROSE))
        return found.end()
