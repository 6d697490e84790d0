"""This module splits source into statements of tokens, in a form that no formatter changes.

To that end it settles the commas, parentheses and semicolons that a formatter may add or drop.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from sdpm_miner.source.edits.tokens import (
    CLOSE,
    END,
    OPEN,
    Language,
    Token,
    indent_of,
    split_tokens,
)

_OPERATORS = frozenset([
    ".", ",", "=", "+", "-", "*", "/", "%", "&&", "||", "?", ":", "|", "&",
    "==", "!=", "===", "!==", "=>", "->", "and", "or",
])  # fmt: skip
_LEADING_OPERATORS = _OPERATORS - {"*", "&", "-"} | {"{", ")", "]"}

_BEFORE_A_WHOLE_VALUE = frozenset(
    ["=", "+=", "-=", ":=", "=>", "return", "yield", "import", "(", "[", ",", "?", ":"]
)
_PYTHON_CLAUSES = frozenset(["if", "elif", "while", "assert", "with", "del", "for"])
_AFTER_A_WHOLE_VALUE = frozenset([";", ",", ")", "]", "}", ":"])
_NOT_CALLED = frozenset(
    ["return", "yield", "in", "and", "or", "not", "if", "else", "is", "for", "assert"]
)


class Statement(NamedTuple):
    """A statement holds its tokens, their texts, and the indentation of its first line."""

    tokens: list[Token]
    texts: tuple[str, ...]
    indent: int
    home: tuple[str, ...] = ()  # the header of the outermost function that it is in


@dataclass
class _Group:
    """A group is a pair of brackets. `statement` is the first token of the statement around it."""

    start: int
    statement: str = ""
    commas: int = 0


def split_statements(marked: list[str], lines: range, language: Language) -> list[Statement]:
    """Return the statements in these `lines` of a file's `marked_lines`."""
    rows = [
        (number, texts) for number in lines if (texts := split_tokens(marked[number], language))
    ]
    ends_at_line_end = language.is_words or language.style == "python"
    nests = (
        ("(", "[", "{") if language.style == "python" else () if language.is_words else ("(", "[")
    )
    tokens: list[Token] = []
    starts, brackets = {0}, []
    in_directive = False
    for row, (number, texts) in enumerate(rows):
        in_directive |= texts[0] == "#" and language.style in ("c", "csharp")
        is_joined = texts[-1] == "\\"
        for text in texts[:-1] if is_joined else texts:
            if text in ("(", "[", "{"):
                brackets.append(text)
            elif text in (")", "]", "}") and brackets:
                brackets.pop()
            tokens.append(Token(text, number))
        if is_joined or texts[-1].endswith(f"\r{CLOSE}"):
            continue
        is_nested = bool(brackets) and brackets[-1] in nests
        if in_directive or (ends_at_line_end and not is_nested):
            if texts[-1] != END and not (language.is_words and texts[-1] in ("|", "&&", "||")):
                tokens.append(Token(END, number))
            starts.add(len(tokens))
        elif not is_nested and not _goes_on(texts, rows[row + 1][1] if row + 1 < len(rows) else []):
            starts.add(len(tokens))
        in_directive = False
    return _grouped(tokens, starts, marked, language)


def _goes_on(line: list[str], following: list[str]) -> bool:
    if line[-1] in (END, "{", "}", ",") or not following:
        return False
    return line[-1] in _OPERATORS or following[0] in _LEADING_OPERATORS


def _grouped(
    tokens: list[Token], starts: set[int], marked: list[str], language: Language
) -> list[Statement]:
    settled = settle_punctuation(tokens, starts, language)
    statements = []
    for start, stop in pairwise(sorted({*starts, len(tokens)})):
        if kept := [token for each in settled[start:stop] for token in each]:
            indent = indent_of(marked[tokens[start].line])
            statements.append(Statement(kept, tuple(token.text for token in kept), indent))
    return statements


def settle_punctuation(
    tokens: list[Token], starts: set[int], language: Language
) -> list[tuple[Token, ...]]:
    """Return, for each token, the tokens that stand in its place once punctuation is uniform.

    `starts` has the position of each statement's first token.
    """
    settled: list[tuple[Token, ...]] = [(token,) for token in tokens]
    if language.is_words or language.style == "semicolon":  # in Lisp, every bracket counts
        return settled
    texts = [*(token.text for token in tokens), END, END]  # so that index -1 is an end too
    groups: list[_Group] = []
    closed, statement, is_javascript = _Group(0), "", language.is_javascript
    for at, text in enumerate(texts[:-2]):
        if at in starts:
            statement = text
        if text in ("(", "[", "{"):
            groups.append(_Group(at, statement))
        elif text == "," and groups:
            groups[-1].commas += 1
        elif text in (")", "]", "}") and groups:
            closed = groups.pop()
            is_last = at + 1 in starts or texts[at + 1] == END
            if text == ")" and _only_wraps(texts, closed, at, is_last, language):
                settled[closed.start] = settled[at] = ()
                if texts[at - 1] == ",":
                    settled[at - 1] = ()
            elif texts[at - 1] != ",":
                if closed.commas and texts[at - 1] != END:
                    settled[at - 1] += (Token(",", tokens[at - 1].line),)
            elif closed.commas == 1 and not _is_tuple_of_one(texts, closed, language):
                settled[at - 1] = ()
        elif text == END and is_javascript and (at + 1 in starts or texts[at + 1] == "}"):
            is_body = texts[at - 1] == ")" and texts[closed.start - 1] in ("if", "for", "while")
            if not is_body and not texts[at + 1].startswith(("(", "[", f"{OPEN}`")):
                settled[at] = ()
    return settled


def _only_wraps(
    texts: list[str], group: _Group, end: int, is_last: bool, language: Language
) -> bool:
    """Tell whether the code means the same without these parentheses."""
    before, first, after = texts[group.start - 1], texts[group.start + 1], texts[end + 1]
    is_python = language.style == "python"
    if end == group.start + 1 or (before == "=>" and first == "{"):
        return False
    if before == "import":
        return not language.is_javascript
    if after == "=>":
        return end == group.start + 2
    opens_clause = is_python and (
        before == group.statement in _PYTHON_CLAUSES or (before, group.statement) == ("in", "for")
    )
    if group.commas:
        is_whole = (before in ("=", "return") and is_last) or (
            opens_clause and after in (":", "in")
        )
        is_several = group.commas > (texts[end - 1] == ",")
        return is_python and is_whole and is_several
    if is_python and "for" in texts[group.start : min(end, group.start + 200)]:
        return False  # a generator
    return (opens_clause or before in _BEFORE_A_WHOLE_VALUE) and (
        is_last or after in _AFTER_A_WHOLE_VALUE
    )


def _is_tuple_of_one(texts: list[str], group: _Group, language: Language) -> bool:
    opener, before = texts[group.start], texts[group.start - 1]
    follows_value = before in (")", "]", "!", ">") or (
        before.isidentifier() and before not in _NOT_CALLED
    )
    if opener == "[":
        return follows_value and language.extension in ("py", "r")
    return opener == "(" and not follows_value and language.style in ("python", "rust", "julia")
