"""This module says what an edit did to the code of a file, as against its comments and layout.

Statements are matched first, then the lines of those that differ, then the tokens of those lines.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable
from itertools import groupby
from typing import NamedTuple

from sdpm_miner.history.git.objects import is_text
from sdpm_miner.source.edits.blocks import (
    lines_around,
    moved_between_blocks,
    without_same_functions,
)
from sdpm_miner.source.edits.cosmetic import Cosmetics
from sdpm_miner.source.edits.matching import common_ends, gaps, matches
from sdpm_miner.source.edits.statements import Statement, split_statements
from sdpm_miner.source.edits.tokens import CLOSE, OPEN, Language, Token, marked_lines
from sdpm_miner.source.lexing.languages import extension_of
from sdpm_miner.source.lexing.text import decode_lines


class CodeEdits(NamedTuple):
    """These are the lines whose code an edit affected, in order, as git numbers them but from 0."""

    written: list[int]  # new side: the code is new or changed, be it inside a string
    removed: list[int]  # old side: the code is gone or changed
    moved: list[int]  # new side: the same code, in another order or another block
    cosmetic: list[int]  # of `written`: only a consistent rename, or a typo mended in prose

    @property
    def changes_code(self) -> bool:
        return bool(self.written or self.removed or self.moved)


def code_edits(path: str, old: bytes, new: bytes) -> CodeEdits:
    """Return the lines whose code differs between two whole blobs. A missing side is empty.

    Comments, docstrings, spacing, wrapping, a formatter's punctuation, the order of whole functions
    and inline tests are no change. A binary has no code.
    """
    return _edits(*_marked_sides(path, old, new))


def changes_code(path: str, old: bytes, new: bytes) -> bool:
    """Return `code_edits(...).changes_code`, but several times quicker for most edits."""
    before, after, language = _marked_sides(path, old, new)
    head, tail = common_ends(before, after)
    old_letters, new_letters = (
        Counter(filter(str.isalnum, "".join(side[head : len(side) - tail])))
        for side in (before, after)
    )
    return old_letters != new_letters or _edits(before, after, language).changes_code


def _marked_sides(path: str, old: bytes, new: bytes) -> tuple[list[str], list[str], Language]:
    language = Language(extension_of(path))
    before, after = (
        marked_lines(decode_lines(blob) if is_text(blob) else [], language) for blob in (old, new)
    )
    return before, after, language


def _edits(before: list[str], after: list[str], language: Language) -> CodeEdits:
    if before == after:
        return CodeEdits([], [], [], [])
    old_lines, new_lines = lines_around(before, after)
    olds, news = without_same_functions(
        split_statements(before, old_lines, language), split_statements(after, new_lines, language)
    )
    pairs = matches([each.texts for each in olds], [each.texts for each in news])
    moved = moved_between_blocks(olds, news, pairs) if language.is_indented else []
    hunks = [(olds[gone], news[come]) for gone, come in gaps(pairs, len(olds), len(news))]
    hunks = [hunk for hunk in hunks if _spelling(_tokens(hunk[0])) != _spelling(_tokens(hunk[1]))]
    hunks, reordered = _without_reordered(hunks)
    tally = _Tally(Cosmetics(before, after))
    for gone, come in hunks:
        tally.compare(_tokens(gone), _tokens(come))
    moved_lines = {token.line for token in _tokens([*moved, *reordered])}
    return CodeEdits(
        sorted(tally.written),
        sorted(tally.removed),
        sorted(moved_lines - tally.written),
        sorted(tally.written - tally.substantial - moved_lines),
    )


_Hunk = tuple[list[Statement], list[Statement]]


def _tokens(statements: Iterable[Statement]) -> list[Token]:
    return [token for statement in statements for token in statement.tokens]


def _spelling(tokens: list[Token]) -> str:
    """Return tokens as one text, in which strings side by side are one, wherever it was cut."""
    return " ".join(token.text for token in tokens).replace(f"{CLOSE} {OPEN}", "")


def _without_reordered(hunks: list[_Hunk]) -> tuple[list[_Hunk], list[Statement]]:
    """Return the hunks less the statements that changed places within a function, and those."""
    left: defaultdict[Hashable, deque[Statement]] = defaultdict(deque)
    for gone, _ in hunks:
        for statement in gone:
            left[statement.home, statement.texts].append(statement)
    reordered, paired = [], set()
    for _, come in hunks:
        for statement in come:
            if same := left.get((statement.home, statement.texts)):
                reordered.append(statement)
                paired |= {id(statement), id(same.popleft())}
    return [
        ([s for s in gone if id(s) not in paired], [s for s in come if id(s) not in paired])
        for gone, come in hunks
    ], reordered


class _Tally:
    """A tally collects the lines on which tokens differ.

    `substantial` has the written lines whose change is more than cosmetic.
    """

    def __init__(self, cosmetics: Cosmetics) -> None:
        self.cosmetics = cosmetics
        self.written: set[int] = set()
        self.removed: set[int] = set()
        self.substantial: set[int] = set()

    def compare(self, old: list[Token], new: list[Token]) -> None:
        olds, news = ([[*row] for _, row in groupby(side, lambda t: t.line)] for side in (old, new))
        pairs = matches(*([_spelling(row) for row in side] for side in (olds, news)))
        for gone, come in gaps(pairs, len(olds), len(news)):
            self._compare_tokens(
                [token for row in olds[gone] for token in row],
                [token for row in news[come] for token in row],
            )

    def _compare_tokens(self, old: list[Token], new: list[Token]) -> None:
        if _spelling(old) == _spelling(new):
            return
        pairs = matches([token.text for token in old], [token.text for token in new])
        for gone, come in gaps(pairs, len(old), len(new)):
            written = _changed_lines(new, come, old, gone)
            self.written |= written
            self.removed |= _changed_lines(old, gone, new, come)
            if len(old[gone]) != len(new[come]) or not all(
                self.cosmetics.covers(a.text, b.text)
                for a, b in zip(old[gone], new[come], strict=True)
            ):
                self.substantial |= written


def _changed_lines(side: list[Token], gap: slice, other: list[Token], its_gap: slice) -> set[int]:
    """Return the lines of the tokens in a gap.

    For an empty gap, that is the line from which the other side's tokens were cut, if any.
    """
    if side[gap]:
        return {token.line for token in side[gap]}
    if its_gap.start and other[its_gap.start - 1].line == other[its_gap.start].line:
        return {side[gap.start - 1].line}
    if its_gap.stop < len(other) and other[its_gap.stop].line == other[its_gap.stop - 1].line:
        return {side[gap.stop].line}
    return set()
