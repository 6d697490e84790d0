"""This module splits source into statements of tokens, in a form that no formatter changes."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.edits.bounds import LineEnd, line_end
from sdpm_miner.source.edits.dialects import Dialect
from sdpm_miner.source.edits.punctuation import settle_punctuation
from sdpm_miner.source.edits.tokens import CLOSE, END, OPEN, Token, indent_of, split_tokens

# The next character could lengthen an escape such as \x1 or \0.
_SEAM = lazy_pattern(
    rf"(\\(?:x[0-9a-fA-F]{{1,8}}|[0-7]{{1,2}}){CLOSE} {OPEN}[0-9a-fA-F])|{CLOSE} {OPEN}"
)


class Statement(NamedTuple):
    """A statement holds its tokens, their texts, and the indentation of its first line."""

    tokens: list[Token]
    texts: tuple[str, ...]
    indent: int
    is_closed: bool  # by a line end that carries meaning
    home: tuple[str, ...] = ()  # the header of the outermost function that it is in


def split_statements(marked: list[str], lines: range, dialect: Dialect) -> list[Statement]:
    """Return the statements in these `lines` of a file's `marked_lines`."""
    rows = [(number, texts) for number in lines if (texts := split_tokens(marked[number], dialect))]
    is_python = dialect.style == "python"
    nests = ("(", "[", "{") if is_python else () if dialect.is_words else ("(", "[")
    tokens: list[Token] = []
    starts, closed, brackets = {0}, set(), []
    in_directive = False
    for row, (number, texts) in enumerate(rows):
        in_directive |= texts[0] == "#" and dialect.style in ("c", "csharp")
        is_joined = texts[-1] == "\\"
        for text in texts[:-1] if is_joined else texts:
            if text in ("(", "[", "{"):
                brackets.append(text)
            elif text in (")", "]", "}") and brackets:
                brackets.pop()
            tokens.append(Token(text, number))
        following = rows[row + 1] if row + 1 < len(rows) else (number + 1, [""])
        if (is_joined and following[0] == number + 1) or texts[-1].endswith(f"\r{CLOSE}"):
            continue
        is_nested = bool(brackets) and brackets[-1] in nests
        if in_directive or dialect.is_words or (is_python and not is_nested):
            if in_directive or not (texts[-1] == END or texts[-1] in ("|", "&&", "||")):
                tokens.append(Token(END, number))
            starts.add(len(tokens))
        elif following[1][0] == "#" and dialect.has_macros:
            starts.add(len(tokens))
        elif not is_python:
            end = line_end(texts, following[1][0], is_nested, dialect)
            if end is not LineEnd.GOES_ON:
                starts.add(len(tokens))
            if end is LineEnd.CLOSES:
                closed.add(len(tokens))
        in_directive = False
    settled = settle_punctuation(tokens, starts, dialect)
    statements = []
    for start, stop in pairwise(sorted({*starts, len(tokens)})):
        if kept := [token for each in settled[start:stop] for token in each]:
            indent = indent_of(marked[tokens[start].line])
            statements.append(Statement(kept, tuple(t.text for t in kept), indent, stop in closed))
    return statements


def tokens_of(statements: Iterable[Statement]) -> list[Token]:
    """Return the tokens of some statements, in one list."""
    return [token for statement in statements for token in statement.tokens]


def spelling(texts: Iterable[str], dialect: Dialect) -> str:
    """Return tokens as one text, in which strings that join are one, wherever it was cut."""
    text = " ".join(texts)
    return _SEAM.sub(r"\1", text) if dialect.joins_strings and f"{CLOSE} {OPEN}" in text else text


def is_same_run(old: list[Statement], new: list[Statement], dialect: Dialect) -> bool:
    """Tell whether two runs of statements have the same tokens and line ends that matter."""

    def spelled(side: list[Statement]) -> str:
        texts = [text for each in side for text in (*each.texts, *"\n" * each.is_closed)]
        return spelling(texts, dialect).removesuffix(" \n")

    return spelled(old) == spelled(new)
