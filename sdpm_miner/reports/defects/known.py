"""This module words what inspections found: each defect, and how much of the code is read."""

from collections.abc import Sequence
from typing import Any

from sdpm_miner.analysis.columns import Columns
from sdpm_miner.analysis.line_model.effects import VerdictsEffect, verdicts_effect
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.ranking.focus import Focus
from sdpm_miner.analysis.records.defect_states import Defect, DefectState, StateCause
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects.overview import records_of
from sdpm_miner.reports.document import Column, Table
from sdpm_miner.reports.entry import Part, Quoted, Sentence
from sdpm_miner.reports.text import amount, share_of, shortened

DEFECTS_SHOWN = 5
LONGEST_TITLE = 200
CAUSES = {
    StateCause.CODE_CHANGED: "its function has changed",
    StateCause.LINE_CHANGED: "its line has changed, so the one given is a guess",
    StateCause.FUNCTION_GONE: "its function is gone",
    StateCause.BRANCHES_DISAGREE: "two branches disagree on it",
}


def open_defects(rating: Rating, focus: Focus) -> list[Defect]:
    """Return the defects in focus that nobody has closed. No dismissal hides one."""
    defects = rating.inspections.open_defects if rating.inspections else ()
    return [defect for defect in defects if focus.holds(defect.path)]


def verdict_sentences(rating: Rating, focus: Focus, *, with_total: bool = False) -> list[str]:
    """Return what is open and how much is inspected, or nothing without a folder of verdicts."""
    if (effect := verdicts_effect(rating, focus.chosen)) is None:
        return []
    sentences = [_of_defects(open_defects(rating, focus), with_total), _of_reading(effect)]
    before, after = amount(effect.total_before), amount(effect.total_after)
    if with_total and rating.has_total and before != after:
        sentences.append(f"Without the verdicts, {before} defects would be expected to remain.")
    return sentences


def _of_defects(defects: Sequence[Defect], with_total: bool) -> str:
    if not defects:
        return "No known defect is open."
    text = f"{count_of(len(defects), 'known defect is', 'known defects are')} open"
    if unchecked := sum(defect.state is DefectState.CHECK_AGAIN for defect in defects):
        text += f" ({unchecked:,} to check again)"
    return text + (", counted apart from the expected ones." if with_total else ".")


def _of_reading(effect: VerdictsEffect) -> str:
    count, pieces = effect.inspected_functions, effect.inspected_pieces
    text = f"{count:,} of {count_of(effect.functions, 'function')}"
    text += f" and {count_of(pieces, 'piece')} of other code" * bool(pieces)
    is_one = count == 1 and not pieces
    text += " is inspected as it stands" if is_one else " are inspected as they stand"
    if effect.inspected_share:
        text += f", with {share_of(effect.inspected_share)} of the risk"
    if changed := effect.changed_functions:
        subject = count_of(changed, "function") if pieces else f"{changed:,}"
        text += f"; {subject} {'has' if changed == 1 else 'have'} changed since an inspection"
    return f"{text}."


def verdict_keys(rating: Rating, focus: Focus) -> dict[str, Any]:
    """Return the same for JSON."""
    if (effect := verdicts_effect(rating, focus.chosen)) is None:
        return {}
    return {
        "open_defects": len(open_defects(rating, focus)),
        "inspected_functions": effect.inspected_functions,
        "changed_functions": effect.changed_functions,
        "total_functions": effect.functions,
        "inspected_share": effect.inspected_share,
    }


def open_defect_keys(rating: Rating, focus: Focus) -> dict[str, Any]:
    """Return the open defects for JSON, or nothing without a folder of verdicts."""
    columns = defect_columns(rating.snapshot, open_defects(rating, focus))
    return {"defects": records_of(columns)} if rating.inspections else {}


def heading_of(defects: Sequence[Defect]) -> str:
    """Return the heading of a short list of open defects."""
    if len(defects) <= DEFECTS_SHOWN:
        return "Open defects"
    return f"Open defects: {DEFECTS_SHOWN} of {len(defects):,}, which `sdpm defects` lists"


def defect_table(title: str, defects: Sequence[Defect]) -> Table:
    rows = [
        {
            "defect": each.id,
            "state": each.state.value,
            "where": f"{'was ' * (each.unit is None)}{each.path}:{each.line}",
            "function": each.function,
            "title": shortened(each.title, LONGEST_TITLE) + _aside(each),
        }
        for each in defects
    ]
    columns = [Column(name, name) for name in ("defect", "state", "where", "function")]
    return Table(title, [*columns, Column("title", "title", prose=True)], rows)


def _aside(defect: Defect) -> str:
    found = defect.found
    facts = f"by {found.by}", found.severity, defect.cause and CAUSES[defect.cause]
    return f" ({'; '.join(filter(None, facts))})"


def line_about(defect: Defect) -> Sentence:
    """Return a defect as one item of a list."""
    return [Quoted(f"{defect.path}:{defect.line}"), ": ", *about_defect(defect)]


def about_defect(defect: Defect) -> Sentence:
    """Return what a defect is, who found it, and whether it needs checking again."""
    if defect.cause and defect.state is DefectState.CHECK_AGAIN:
        return [*what_was_found(defect), f" Check it again: {CAUSES[defect.cause]}."]
    return what_was_found(defect)


def what_was_found(defect: Defect) -> Sentence:
    found = defect.found
    parts: list[Part] = [Quoted(shortened(defect.title, LONGEST_TITLE))]
    parts += [" (defect ", Quoted(defect.id), ", found by ", Quoted(found.by)]
    parts += [", severity ", Quoted(found.severity)] if found.severity else []
    return [*parts, ")."]


def defect_columns(snapshot: Snapshot, defects: Sequence[Defect]) -> Columns:
    """Return defects as the columns that CSV, JSON and the DataFrame share."""
    names = [function_names(snapshot, each.unit, each.function) for each in defects]
    return {
        "defect": [each.id for each in defects],
        "state": [each.state.value for each in defects],
        "path": [each.path for each in defects],
        "line": [each.line for each in defects],
        "function": [name for name, _ in names],
        "title": [each.title for each in defects],
        "by": [each.found.by for each in defects],
        "class": [owner for _, owner in names],
        "severity": [each.found.severity for each in defects],
        "proof": [each.found.proof for each in defects],
        "details": [each.details for each in defects],
        "why": [CAUSES[each.cause] if each.cause else each.latest_note for each in defects],
    }


def function_names(snapshot: Snapshot, unit: int | None, name: str) -> tuple[str, str]:
    """Return a unit's `function` and `class` as `analyze` has them. `name` is its whole name."""
    if unit is None or unit >= len(snapshot.functions):
        return name, ""
    return snapshot.functions[unit].name, snapshot.functions[unit].owner
