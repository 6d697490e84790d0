"""This module holds the factors that come from what a line and its function look like."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.factors.code_lines import (
    FILE_PRIOR_LINES,
    CodeLines,
    Factor,
    pooled,
    relative,
)
from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION, Snapshot
from sdpm_miner.analysis.pairs import Integers, group_by_pair
from sdpm_miner.models.complexity_composite import LIZARD_COMPOSITE
from sdpm_miner.source.lexing import shape

KIND_PRIOR_LINES = 300  # see `pooled`
NEIGHBOUR_REACH = 3  # in lines of code on either side
COMMENT_REACH = 7  # in lines of any kind on either side
TO_DO_REACH = 5

_MARKS = {
    "list_item": shape.LIST_ITEM,
    "logic": shape.LOGIC,
    "arithmetic": shape.ARITHMETIC,
    "comparison": shape.COMPARISON,
    "member": shape.MEMBER,
    "string": shape.STRING,
    "text_handling": shape.TEXT_HANDLING,
    "after_blank": shape.AFTER_BLANK,
}
_KIND = (
    shape.LIST_ITEM
    | shape.STRING
    | shape.CONDITION
    | shape.RETURN
    | shape.ASSIGNMENT
    | shape.OPENS
    | shape.CLOSES
)


def shape_factors(code: CodeLines) -> Iterator[Factor]:
    for name, values in own_shape_factors(code.snapshot, code.lines):
        yield f"shape.{name}", values
    yield from _surroundings(code)


def own_shape_factors(snapshot: Snapshot, lines: Integers) -> Iterator[Factor]:
    """Yield what each of these lines holds, and where it stands in its function."""
    for name in ("tokens", "characters", "calls"):
        yield name, np.log1p(snapshot.shapes[name][lines], dtype=float)
    marks = snapshot.shapes["marks"][lines]
    for name, mark in _MARKS.items():
        yield name, _has(marks, mark)
    function, number = snapshot.line_function[lines], snapshot.line_numbers[lines]
    start, end = (snapshot.function_metrics[name][function] for name in ("start_line", "end_line"))
    yield "signature", number <= start
    yield "function_end", number == end
    below = np.maximum(number - start, 0)
    yield "far_into_function", (function != NO_FUNCTION) * below / (end - start + 1)


def _surroundings(code: CodeLines) -> Iterator[Factor]:
    """Yield the factors of the line's function, its neighbours, and the lines like it."""
    snapshot = code.snapshot
    function = snapshot.line_function[code.lines]
    inside = function != NO_FUNCTION
    yield "shape.twins", np.log(code.shapes["twins"], dtype=float)
    yield "shape.kind_often_fixed", relative(pooled(code.fixed, _kinds(code), KIND_PRIOR_LINES))
    yield "complexity.composite", np.log1p(LIZARD_COMPOSITE.of(snapshot.function_metrics))[function]
    yield "shape.file_of_functions", pooled(inside, code.file, FILE_PRIOR_LINES)
    returns = _has(code.shapes["marks"], shape.RETURN)
    yield "shape.after_return", np.append(False, returns[:-1] & (np.diff(code.file) == 0))
    tokens = np.log(code.shapes["tokens"], dtype=float)
    yield "shape.tokens_around", code.nearby(tokens, NEIGHBOUR_REACH)
    yield "shape.copies", code.nearby(np.log(_copies(code)), NEIGHBOUR_REACH)
    marks = snapshot.shapes["marks"]
    commented = _has(marks, shape.COMMENTED) & (snapshot.line_function != NO_FUNCTION)
    yield "shape.needs_comments", np.log1p(_count_within(code, commented, COMMENT_REACH))
    yield "shape.to_do", _count_within(code, _has(marks, shape.TO_DO), TO_DO_REACH) > 0


def _has(marks: Integers, mark: int) -> NDArray[np.bool_]:
    return (marks & mark).astype(bool)


def _kinds(code: CodeLines) -> Integers:
    """Return a number shared by lines alike in the _KIND marks, and in having calls and names."""
    kinds: Integers = (code.shapes["marks"] & _KIND).astype(np.int32)
    for count in ("calls", "names"):
        kinds = 2 * kinds + (code.shapes[count] > 0)
    return kinds


def _count_within(code: CodeLines, marked: NDArray[np.bool_], reach: int) -> Integers:
    """Count, for each line of code, the marked lines within reach in its file, comments too."""
    before, starts = np.cumsum(np.append(0, marked)), code.snapshot.file_starts
    first = np.maximum(code.lines - reach, starts[code.file])
    last = np.minimum(code.lines + reach + 1, starts[code.file + 1])
    counts: Integers = before[last] - before[first]
    return counts


def _copies(code: CodeLines) -> Integers:
    """Return, for each line, how many in the repository have the same names and as many tokens."""
    sum_of_hashes = np.bincount(code.name_line, code.names, len(code.lines))
    alike = group_by_pair(sum_of_hashes.astype(np.int64), code.shapes["tokens"])
    return np.where(code.shapes["names"] > 0, alike.counts[alike.of_row], 1)
