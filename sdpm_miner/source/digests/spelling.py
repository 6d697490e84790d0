"""This module spells a function's tokens in one way, whatever a formatter did to them.

Only what surely means the same is made alike: spacing, wrapping, quotes, a last comma, a docstring,
and the semicolons and parentheses that formatters add and drop.
"""

import keyword
from collections.abc import Iterator
from itertools import pairwise

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.digests.tokens import Family, Lexeme

# A word is the text of a token, and its line from 0.
Word = tuple[str, int]

_OPENERS, _CLOSERS = ("(", "[", "{"), (")", "]", "}")
_SINGLE_QUOTED = lazy_pattern(r"""([A-Za-z]{0,2})'([^'"]*)'""")
_DOCSTRING = lazy_pattern(r"""[rRuU]?["']""")
_NO_CALL = frozenset((*keyword.kwlist, "let", "match", "mut", "case", "const", "ref"))
# A statement goes on after a line that ends in one of the first, or above one of the second.
_INFIXES = frozenset((*"([{+-*/%:=|&", "==", "!=", "===", "!==", "=>"))
_GOES_ON = _INFIXES | {",", ".", "&&", "||", "??", "+=", "-=", ":="}
_GOES_BACK = frozenset((*")]},.", "?.", "&&", "||", "??", "?:", "else", "catch", "finally"))
_GOES_BACK_IN_SCRIPTS = _INFIXES | {"?", "<", ">"}
_WRAPS = frozenset(["=", "+=", "-=", "return", "if", "elif", "while", "assert"])


def spelled(lexemes: list[Lexeme], family: Family) -> list[Word]:
    """Return the tokens in their one spelling."""
    if family is Family.PYTHON:
        words = list(_python_statements(lexemes))
    elif family is Family.BRACES:
        words = [(each.text, each.line) for each in lexemes]
    else:
        words = list(_with_statement_ends(lexemes, family))
    if family is Family.SCRIPT:
        words = _without_idle_marks(words)
    if family in (Family.PYTHON, Family.SCRIPT):
        words = [(_double_quoted(text) if text[-1] == "'" else text, n) for text, n in words]
    return _without_last_commas(words)


def _double_quoted(string: str) -> str:
    found = _SINGLE_QUOTED.fullmatch(string)
    return f'{found[1]}"{found[2]}"' if found else string


def _python_statements(lexemes: list[Lexeme]) -> Iterator[Word]:
    """Yield each statement but a docstring, after a word for its depth."""
    starts, brackets = [], 0
    for index, each in enumerate(lexemes):
        if brackets <= 0 and each.indent is not None:
            starts.append(index)
        brackets += (each.text in _OPENERS) - (each.text in _CLOSERS)
    margins: list[int] = []
    for start, stop in pairwise([*starts, len(lexemes)]):
        first = lexemes[start]
        margin = len((first.indent or "").expandtabs())
        margins = [*(each for each in margins if each < margin), margin]
        if stop - start > 1 or not _DOCSTRING.match(first.text):
            yield f"\n{len(margins)}", first.line
            yield from _unwrapped([(each.text, each.line) for each in lexemes[start:stop]])


def _unwrapped(statement: list[Word]) -> list[Word]:
    """Return a statement of Python without parentheses around its whole value or condition."""
    texts = [text for text, _ in statement]
    last = len(texts) - 1 - (texts[-1] == ":")
    depth, inside = 0, set()
    for index in range(last, 0, -1) if texts[last] == ")" else ():
        depth += (texts[index] in _CLOSERS) - (texts[index] in _OPENERS)
        if depth == 1:
            inside.add(texts[index])
        elif not depth:
            wraps = texts[index - 1] in _WRAPS and (index == 1 or not texts[index - 1].isalpha())
            is_idle = wraps and index + 1 < last and inside.isdisjoint((",", "for", "yield", ":="))
            if is_idle:
                return [*statement[:index], *statement[index + 1 : last], *statement[last + 1 :]]
            break
    return statement


def _with_statement_ends(lexemes: list[Lexeme], family: Family) -> Iterator[Word]:
    """Yield the tokens, with a word for each line's end that may end a statement."""
    is_script = family is Family.SCRIPT
    brackets: list[tuple[str, str]] = []  # each open one, and the token before it
    before, line, is_head = ";", 0, False
    for text, own_line, indent in lexemes:
        if indent is not None and before != ";" and (not brackets or brackets[-1][0] == "{"):
            goes_on = before in _GOES_ON or text in _GOES_BACK
            if is_script:
                goes_on |= is_head or text in _GOES_BACK_IN_SCRIPTS or text[0] == "`"
                goes_on &= before not in ("return", "yield", "break", "continue", "++", "--")
            if not goes_on:
                yield ";" if is_script else "\n", line
        # After `if (a)` or `else`, a semicolon is a statement of its own.
        yield ";;" if text == ";" and is_head else text, own_line
        is_head = text == "else"
        if text in _OPENERS:
            brackets.append((text, before))
        elif text in _CLOSERS and brackets:
            is_head = brackets.pop()[1] in ("if", "for", "while") and text == ")"
        before, line = text, own_line


def _without_idle_marks(words: list[Word]) -> list[Word]:
    """Drop JavaScript's semicolons beside a closing brace, and the parentheses of `(a) =>`."""
    texts = ["", *(text for text, _ in words), "}", "", ""]
    idle = set()
    for index, text in enumerate(texts[:-3]):
        after = texts[index + 1]
        if text == ";" and (after == "}" or (texts[index - 1] == "}" and after.isidentifier())):
            idle.add(index)
        elif text == "(" and after.isidentifier() and texts[index + 2 : index + 4] == [")", "=>"]:
            idle.update((index, index + 2))
    return [word for index, word in enumerate(words, 1) if index not in idle]


def _without_last_commas(words: list[Word]) -> list[Word]:
    """Drop a comma before a closing bracket, unless it makes a tuple of one or a hole."""
    kept: list[Word] = []
    may_drop: list[bool] = []  # for each open bracket
    for index, word in enumerate(words):
        text = word[0]
        if text in _OPENERS:
            before = kept[-1][0] if kept else ""
            follows = before in (")", "]") or (before.isidentifier() and before not in _NO_CALL)
            may_drop.append(text == "{" or follows == (text == "("))
        elif text in _CLOSERS and may_drop:
            may_drop.pop()
        elif text == "," and may_drop:
            is_last = index + 1 < len(words) and words[index + 1][0] in _CLOSERS
            if is_last and may_drop[-1] and kept[-1][0] not in (",", *_OPENERS):
                continue
            may_drop[-1] = True
        kept.append(word)
    return kept
