"""Source as statements of tokens, in a form that no formatter changes."""

from itertools import pairwise
from typing import NamedTuple

from sdpm_miner.source.punctuation import settle_punctuation
from sdpm_miner.source.tokens import CLOSE, END, Language, Token, indent_of, split_tokens

_OPERATORS = frozenset(
    [
        ".",
        ",",
        "=",
        "+",
        "-",
        "*",
        "/",
        "%",
        "&&",
        "||",
        "?",
        ":",
        "|",
        "&",
        "==",
        "!=",
        "===",
        "!==",
        "=>",
        "->",
        "and",
        "or",
    ]
)
_LEADING_OPERATORS = _OPERATORS - {"*", "&", "-"} | {"{", ")", "]"}


class Statement(NamedTuple):
    tokens: list[Token]
    texts: tuple[str, ...]
    indent: int
    home: tuple[str, ...] = ()  # the header of the outermost function that it is in


def split_statements(marked: list[str], lines: range, language: Language) -> list[Statement]:
    """The statements in these of the `marked_lines`."""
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
