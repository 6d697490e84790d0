"""This module says what an edit did to the code of a file, as against its comments and layout.

Statements are matched first, then the lines of those that differ, then the tokens of those lines.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable
from itertools import groupby
from typing import NamedTuple

from sdpm_miner.history.git.objects import is_text
from sdpm_miner.source.edits.blocks import (
    lines_around,
    moved_between_blocks,
    without_same_functions,
)
from sdpm_miner.source.edits.cosmetic import Cosmetics
from sdpm_miner.source.edits.dialects import Dialect, dialect_of
from sdpm_miner.source.edits.matching import common_ends, gaps, matches
from sdpm_miner.source.edits.python_trees import is_same_tree
from sdpm_miner.source.edits.statements import (
    Statement,
    is_same_run,
    spelling,
    split_statements,
    tokens_of,
)
from sdpm_miner.source.edits.tokens import OPEN, Token, indent_of, marked_lines
from sdpm_miner.source.edits.trimming import changed_functions, changed_paragraphs
from sdpm_miner.source.lexing.languages import extension_of, style_of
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


class _Side(NamedTuple):
    """A side is one of two blobs, as its lines and as their `marked_lines`."""

    lines: list[str]
    marked: list[str]


def code_edits(path: str, old: bytes, new: bytes) -> CodeEdits:
    """Return the lines whose code differs between two whole blobs. A missing side is empty.

    Comments, docstrings, spacing, wrapping, a formatter's punctuation, the order of whole functions
    and inline tests are no change. A binary has no code.
    """
    return _judged(*_sides(path, old, new))


def changes_code(path: str, old: bytes, new: bytes) -> bool:
    """Return `code_edits(...).changes_code`, but several times quicker for most edits."""
    for cut in (changed_paragraphs, changed_functions):
        if not (parts := cut(path, old, new)):
            continue
        before, after, dialect = _sides(path, *parts)
        if _letters_differ(before, after):
            return True
        if _only_remarks_differ(before, after):
            return False
        if (
            dialect.extension == "c" and cut is changed_functions
        ):  # Python's parser needs the whole file
            return _judged(before, after, dialect).changes_code
    before, after, dialect = _sides(path, old, new)
    return _letters_differ(before, after) or _judged(before, after, dialect).changes_code


def _sides(path: str, old: bytes, new: bytes) -> tuple[_Side, _Side, Dialect]:
    extension = extension_of(path)
    texts = [decode_lines(blob) if is_text(blob) else [] for blob in (old, new)]
    style = style_of(extension, [*texts[0], *texts[1]])
    if any(blob.count(b"\r") > 2 * blob.count(b"\n") for blob in (old, new)):
        style = "none"  # lone CRs end its lines, so one comment would hide all the rest
    dialect = dialect_of(extension, style)
    before, after = (_Side(lines, marked_lines(lines, dialect)) for lines in texts)
    return before, after, dialect


def _letters_differ(before: _Side, after: _Side) -> bool:
    """Tell whether the sides differ in letters that no formatter adds or drops."""
    head, tail = common_ends(before.marked, after.marked)
    old, new = (
        Counter("".join(side.marked[head : len(side.marked) - tail])) for side in (before, after)
    )
    return any(old[c] != new[c] and c.isalnum() for c in old | new)


def _only_remarks_differ(before: _Side, after: _Side) -> bool:
    """Tell whether the lines of code are the same, and docstrings stand where they stood."""

    def outline(side: _Side) -> list[str | int]:
        return [
            marked.rstrip() or indent_of(line)
            for above, line, marked in zip(["", *side.lines], side.lines, side.marked, strict=False)
            if marked.strip() or above[-1:] == "\\" or line.lstrip(" \trRuU")[:1] in ("'", '"')
        ]

    return outline(before) == outline(after)


def _judged(before: _Side, after: _Side, dialect: Dialect) -> CodeEdits:
    """Return the edits that tokens show, unless Python's parser knows better."""
    edits = _edits(before.marked, after.marked, dialect)
    if (
        dialect.extension != "py"
        or _only_remarks_differ(before, after)
        or _letters_differ(before, after)
    ):
        return edits
    is_same = is_same_tree("\n".join(before.lines), "\n".join(after.lines))
    if is_same and _directives(before) == _directives(after):
        return CodeEdits([], [], [], [])
    return _as_written(before, after) if is_same is False and not edits.changes_code else edits


def _directives(side: _Side) -> list[str]:
    return [line.strip() for line in side.marked if line.startswith(f"{OPEN}#")]


def _as_written(before: _Side, after: _Side) -> CodeEdits:
    """Return the lines whose text differs. Those that hold no code count only if none does."""
    spans = list(gaps(matches(before.lines, after.lines), len(before.lines), len(after.lines)))
    old = [n for gone, _ in spans for n in range(gone.start, gone.stop)]
    new = [n for _, come in spans for n in range(come.start, come.stop)]
    removed = [n for n in old if before.marked[n].strip()]
    written = [n for n in new if after.marked[n].strip()]
    if Counter(before.lines[n] for n in removed) == Counter(after.lines[n] for n in written):
        return CodeEdits([], [], written, []) if written else CodeEdits(new, old, [], [])
    return CodeEdits(written, removed, [], [])


def _edits(before: list[str], after: list[str], dialect: Dialect) -> CodeEdits:
    if before == after:
        return CodeEdits([], [], [], [])
    old_lines, new_lines = lines_around(before, after)
    olds = split_statements(before, old_lines, dialect)
    news = split_statements(after, new_lines, dialect)
    if not dialect.is_indented and is_same_run(olds, news, dialect):
        return CodeEdits([], [], [], [])
    olds, news = without_same_functions(olds, news, dialect)
    pairs = matches([each.texts for each in olds], [each.texts for each in news])
    moved = moved_between_blocks(olds, news, pairs) if dialect.is_indented else []
    hunks = [(olds[gone], news[come]) for gone, come in gaps(pairs, len(olds), len(news))]
    hunks, reordered = _without_reordered([h for h in hunks if not is_same_run(*h, dialect)])
    tally = _Tally(Cosmetics(before, after), dialect)
    for gone, come in hunks:
        tally.compare(tokens_of(gone), tokens_of(come))
    moved_lines = {token.line for token in tokens_of([*moved, *reordered])}
    return CodeEdits(
        sorted(tally.written),
        sorted(tally.removed),
        sorted(moved_lines - tally.written),
        sorted(tally.written - tally.substantial - moved_lines),
    )


_Hunk = tuple[list[Statement], list[Statement]]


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

    def __init__(self, cosmetics: Cosmetics, dialect: Dialect) -> None:
        self.cosmetics, self.dialect = cosmetics, dialect
        self.written: set[int] = set()
        self.removed: set[int] = set()
        self.substantial: set[int] = set()

    def _spelling(self, tokens: list[Token]) -> str:
        return spelling([token.text for token in tokens], self.dialect)

    def compare(self, old: list[Token], new: list[Token]) -> None:
        """Note how two runs of statements differ, which are known not to be the same."""
        if self._spelling(old) == self._spelling(new):  # so a line end makes the difference
            self.removed |= {token.line for token in old}
            self.written |= {token.line for token in new}
            self.substantial |= {token.line for token in new}
            return
        olds, news = ([[*row] for _, row in groupby(side, lambda t: t.line)] for side in (old, new))
        pairs = matches(*([self._spelling(row) for row in side] for side in (olds, news)))
        for gone, come in gaps(pairs, len(olds), len(news)):
            self._compare_tokens(
                [token for row in olds[gone] for token in row],
                [token for row in news[come] for token in row],
            )

    def _compare_tokens(self, old: list[Token], new: list[Token]) -> None:
        if self._spelling(old) == self._spelling(new):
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
