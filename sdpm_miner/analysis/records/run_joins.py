"""This module makes the joined rows of two tables of runs say what one table would have said.

Each side may hold its own row for one defect, or the pass that ends the other side's defect.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from sdpm_miner.analysis.records.run_order import RunOrder
from sdpm_miner.analysis.records.run_spans import Spans, absorb
from sdpm_miner.inputs.records.run_table import NAME_LIMIT, RecordedDefect, RunTable, digest_of

_NEIGHBOURS = 8  # so many of a test's defects are compared each way, since it may have thousands


def reconcile(table: RunTable, order: RunOrder) -> None:
    """Leave one row for each defect, and one last pass for each test."""
    passes = defaultdict(list, {digest: [at] for digest, at in table.last_passed.items()})
    for digest, commit in table.other_passes:
        passes[digest].append(commit)
        table.last_passed[digest] = max(passes[digest], key=order.rank)
    table.other_passes = []
    spans = Spans(table, order)
    tested = sorted({run.commit for run in table.runs}, key=order.rank)
    for defect, ends in _known_passes(table.defects, passes, order, tested[-1] if tested else ""):
        part: RecordedDefect | None = defect
        for commit in sorted(ends, key=order.rank):
            part = part and _apply_pass(part, commit, spans, order)
    table.defects = distinct_defects([each for each in table.defects if each.tests], order)


def _known_passes(
    defects: Sequence[RecordedDefect], passes: dict[str, list[str]], order: RunOrder, newest: str
) -> list[tuple[RecordedDefect, set[str]]]:
    """Return each defect with the commits at which any row shows that all its tests passed."""
    known = []
    for namesakes in _by_test(defects, order):
        for at, defect in enumerate(namesakes):
            near = namesakes[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS]
            ends = {each.passed_again for each in near if each.identity == defect.identity}
            digests = defect.failing or {digest_of(defect.test)}
            own = set.intersection(*(set(passes.get(digest, ())) for digest in digests))
            if defect.tests == 1 and own:
                ends.update(own)
                others = filter(_is_alone, near) if _is_alone(defect) else ()
                bounds = (commit for each in others for commit in (each.since, each.passed_again))
                ends.update(each for each in bounds if any(order.reaches(each, at) for at in own))
                if not defect.failing or defect.commit not in own:  # only its own pass is proof
                    ends.discard(defect.commit)
            elif defect.failing:  # a test may have joined the others after a pass of its own
                last = order.last_failure(defect).commit if defect.later_failures else newest
                ends.update(each for each in own if order.reaches(last, each))
            if not _is_whole(defect.test):
                ends &= own
            known.append((defect, ends - {""}))
    return known


def _apply_pass(
    defect: RecordedDefect, commit: str, spans: Spans, order: RunOrder
) -> RecordedDefect | None:
    """Note a pass in a defect, and return the part of it that later passes may concern."""
    last = order.last_failure(defect).commit
    if order.precedes(commit, defect.commit):
        if not defect.since or order.precedes(defect.since, commit):
            defect.since = commit
    elif (
        order.reaches(defect.commit, commit)
        and (defect.failing or order.precedes(commit, last))
        and not order.are_apart(last, commit)
    ):
        return spans.end(defect, commit)
    return defect


def distinct_defects(defects: Sequence[RecordedDefect], order: RunOrder) -> list[RecordedDefect]:
    """Return the defects, with all rows for one breakage of a test united in the earliest."""
    kept = _unite(_by_test(defects, order), order)
    sharing = defaultdict(list)
    for defect in sorted(kept, key=lambda each: order.rank(each.commit)):
        for digest in defect.failing:
            sharing[digest].append(defect)
    united = {id(each) for each in defects} - {id(each) for each in kept}
    for first, *others in sharing.values():
        for other in others:
            if united.isdisjoint((id(first), id(other))) and _overlap(first, other, order):
                absorb(first, other, order)
                united.add(id(other))
    return [each for each in defects if id(each) not in united]


def _unite(groups: Iterable[list[RecordedDefect]], order: RunOrder) -> list[RecordedDefect]:
    distinct = []
    for namesakes in groups:
        kept: list[RecordedDefect] = []
        for defect in namesakes:
            if same := [each for each in kept[-_NEIGHBOURS:] if _are_one(each, defect, order)]:
                absorb(same[-1], defect, order)
            else:
                kept.append(defect)
        distinct += kept
    return distinct


def _by_test(defects: Iterable[RecordedDefect], order: RunOrder) -> Iterable[list[RecordedDefect]]:
    groups = defaultdict(list)
    for defect in sorted(
        defects, key=lambda each: (order.rank(each.commit), each.commit, each.run)
    ):
        groups[defect.test].append(defect)
    return groups.values()


def _is_whole(name: str) -> bool:
    """Tell whether a name is too short to have been cut, and so names just one test."""
    return len(name) < NAME_LIMIT - 1


def _is_alone(defect: RecordedDefect) -> bool:
    """Tell whether a defect fails only the test that it names."""
    is_named = defect.failing <= {digest_of(defect.test)}
    return defect.tests == 1 and is_named and _is_whole(defect.test)


def _are_one(first: RecordedDefect, second: RecordedDefect, order: RunOrder) -> bool:
    if first.failing and second.failing and first.failing.isdisjoint(second.failing):
        return False
    if first.identity == second.identity:
        return True
    return _is_whole(first.test) and _overlap(first, second, order)


def _overlap(first: RecordedDefect, second: RecordedDefect, order: RunOrder) -> bool:
    """Tell whether two defects of a test both began after its last pass on either's branch."""
    if first.commit != second.commit and min(map(order.rank, (first.commit, second.commit))) < 0:
        return False
    return all(
        (not one.since or order.rank(one.since) < 0 or order.precedes(one.since, other.commit))
        and not order.reaches(one.passed_again, other.commit)
        for one, other in ((first, second), (second, first))
    )
