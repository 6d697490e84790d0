"""This module orders the units of inspection by the fixes to expect for the effort of reading.

It uses the lines' own figures. Weights fitted to whole units, with or without their metrics and
names, order them no better on repositories left out of the fit, and nor do boosted trees.
"""

import re
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.inspection.ids import name_hash
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.units import Units, units_of
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.ranking.focus import Focus
from sdpm_miner.analysis.records.defect_states import DefectState
from sdpm_miner.analysis.records.verdicts import inspector_of
from sdpm_miner.errors import InputError
from sdpm_miner.inputs.records.verdict_files import EventKind

OPENING_COST = 15  # what it takes to start on a function, in lines of code


class UnitState(StrEnum):
    """These are the states of a unit. An inspected one is in no queue."""

    UNINSPECTED = "uninspected"
    CHANGED = "changed"
    CHECK_AGAIN = "check-again"
    INSPECTED = "inspected"


class Shard(NamedTuple):
    """A shard is part `number`, from 1, of a queue that is split in `parts`."""

    number: int
    parts: int


def shard_of(text: str | None) -> Shard | None:
    """Return the shard that a user wrote as K/N."""
    if text is None:
        return None
    found = re.fullmatch(r"\s*([0-9]{1,6})/([0-9]{1,6})\s*", text)
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise InputError(f"The shard '{text}' is not K/N with K from 1 to N. Write it as in 2/4.")
    return Shard(int(found[1]), int(found[2]))


@dataclass(frozen=True)
class Queue:
    """A queue holds the units to inspect, in `order`. Its other arrays have every unit."""

    units: Units
    order: Integers
    states: list[UnitState]
    expected: Floats
    dismissed: int


def queue_of(
    rating: Rating,
    focus: Focus,
    *,
    touched: NDArray[np.bool_] | None = None,
    shard: Shard | None = None,
    inspector: str | None = None,
) -> Queue:
    """Return the queue of the units in focus, or of those that hold `touched` lines.

    Suspects of failing tests come first. It leaves out what `inspector` was unsure of.
    """
    units, states = units_of(rating.snapshot), _states(rating)
    lines = focus.chosen & rating.snapshot.is_code if touched is None else focus.chosen & touched
    is_wanted = (units.sums(lines) > 0) & (states != UnitState.INSPECTED)
    if shard:
        parts = np.array([int(name_hash(unit), 16) % shard.parts for unit in units.all])
        is_wanted &= parts == shard.number - 1
    is_urgent = states == UnitState.CHECK_AGAIN
    suspected = _suspected(rating, units)
    is_dismissed = (
        is_wanted & ~is_urgent & (suspected == 0) & (units.sums(lines & ~focus.dismissed) == 0)
    )
    is_wanted &= ~is_dismissed & (is_urgent | ~_left_unsure(rating, units, inspector))
    order = np.lexsort((-_worth(rating, units), ~is_urgent, -suspected))
    expected = units.sums(rating.expected)
    return Queue(units, order[is_wanted[order]], states.tolist(), expected, int(is_dismissed.sum()))


def _states(rating: Rating) -> NDArray[np.object_]:
    states = np.empty(len(units_of(rating.snapshot)), object)
    states.fill(UnitState.UNINSPECTED)
    if inspections := rating.inspections:
        states[inspections.is_changed] = UnitState.CHANGED
        states[inspections.is_inspected] = UnitState.INSPECTED
        for defect in inspections.defects:
            if defect.state is DefectState.CHECK_AGAIN and defect.unit is not None:
                states[defect.unit] = UnitState.CHECK_AGAIN
    return states


def _suspected(rating: Rating, units: Units) -> Floats:
    """Return each unit's highest notable chance of making a test fail, or 0."""
    chances = np.zeros(len(units) + 1)  # the last is for NO_UNIT
    for each in rating.suspicions[::-1]:
        chances[units.of_line[each.line]] = each.suspect.chance
    return chances[:-1]


def _worth(rating: Rating, units: Units) -> Floats:
    """Return each unit's expected defects for the effort, both of the lines that nobody has read.

    A function with others inside is worth no more than all that is read with it.
    """
    is_unread = rating.inspections.readers == 0 if rating.inspections else True
    risk, effort = rating.expected * is_unread, rating.snapshot.is_code & is_unread
    starts = np.array([unit.start for unit in units.all], np.intp)
    stops = starts + np.array([unit.last - unit.first + 1 for unit in units.all], np.intp)
    risk_above, effort_above = (np.append(0, np.cumsum(each)) for each in (risk, effort))
    own_effort, all_effort = units.sums(effort), effort_above[stops] - effort_above[starts]
    own = units.sums(risk) / (own_effort + OPENING_COST)
    whole = (risk_above[stops] - risk_above[starts]) / (all_effort + OPENING_COST)
    worth: Floats = np.where(all_effort > own_effort, np.minimum(own, whole), own)
    return worth


def _left_unsure(rating: Rating, units: Units, inspector: str | None) -> NDArray[np.bool_]:
    """Tell which units left `inspector` unsure, as they stand."""
    found = np.zeros(len(units), bool)
    if inspector and rating.inspections:
        for unit, verdicts in rating.inspections.verdicts.items():
            found[unit] |= any(
                is_current
                and event.kind is EventKind.UNSURE
                and inspector_of(event.by) == inspector_of(inspector)
                for event, is_current in verdicts
            )
    return found
