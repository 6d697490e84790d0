"""This module says how changes during testing affect defect density (Malaiya and Denton, 1999).

Testing removes defects as exp(-beta t), and beta is inversely proportional to size. A change
removes a fraction of the code with its share of the defects, and adds code that nobody has tested.
The equivalence factor compares the density at release with the ideal: the final program, tested
from the start. The unit of time is the caller's.

Removing the fraction p1 of a program of S lines, and adding p2, turns its N defects into
(1 - p1) N + p2 S D0' + c (p1 + p2) S D0 + b m; `Project` and `Change` name the symbols. Testing
pauses for `rewrite_time` times p1, up to the release. That is equation 15 for a replacement; the
paper mentions that a removal loses time too, and leaves it out. Sequences and costs are ours.

These equations are misprinted, and corrected here:

- 1 lacks its minus sign.
- 2: k is a ratio, so its range is read as 1e-7 to 1e-6, not 1e7 to 1e8.
- 17: p belongs outside the exponent, and interface defects decay too.
- 35 ends in exp(beta1d t1).
- 36, 39 and 43: the old code's exponent has t1, not t.
- 39 needs brackets around t - t1, and 43 the factor exp(beta1m t1).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sdpm_miner.errors import InputError

__all__ = ["Change", "Outcome", "Project", "assess", "density_curve", "detection_rate"]

CURVE_POINTS = 120
LARGEST_FACTOR = 1e100
SIZES = (1e-12, 1e12)
"""These bound the program's size, as a multiple of its size at the start."""


@dataclass(frozen=True)
class Project:
    """A project is a program as testing starts, at time 0.

    `beta` is the rate of defect removal at that size, and `release` is tf. `density` is D0 in
    defects per 1,000 lines, and `size` is S in lines. `interface` (c) is the density of interface
    defects in lines removed or added, and `new_density` (D0') that of new code, both as multiples
    of D0. `rewrite_time` (a S) is the test time that writing the whole program again would take.
    """

    beta: float
    release: float | None = None
    density: float | None = None
    size: float | None = None
    interface: float = 0.0
    new_density: float = 1.0
    rewrite_time: float = 0.0

    def __post_init__(self) -> None:
        _check_amounts(vars(self), positive=("density", "size"))
        if self.density is not None and self.density > 1000:
            raise InputError(f"'density' is {self.density:g}. Give at most 1,000 per 1,000 lines.")


@dataclass(frozen=True)
class Change:
    """A change removes (p1) and adds (p2) fractions of the size just before its time, `at` (t1).

    `interface` and `new_density` replace the project's. `interface_defects` (b m) is a further
    number of defects, and needs the project's size and density.
    """

    at: float
    removed: float = 0.0
    added: float = 0.0
    interface: float | None = None
    new_density: float | None = None
    interface_defects: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        _check_amounts({key: value for key, value in vars(self).items() if key != "name"})
        if self.removed > 1:
            raise InputError(f"'removed' is {self.removed:g}. Give a fraction from 0 to 1.")
        if self.removed == 1 and self.added == 0:
            raise InputError("'removed' is 1, which leaves no code. Remove less, or add some.")


@dataclass(frozen=True)
class Outcome:
    """An outcome says what the changes did to the defect density.

    `costs` has an entry for each change, in the order given; they sum to the factor less 1.

    `size_ratio` is the final size over the first. Densities are those at release, and None without
    one: ratios are multiples of D0, and `added_density` (D_add) is in D0's unit, if D0 is known.
    """

    equivalence_factor: float
    costs: tuple[float, ...]
    size_ratio: float
    lost_time: float
    density_ratio: float | None
    ideal_density_ratio: float | None
    added_density_ratio: float | None
    added_density: float | None


def detection_rate(
    exposure_ratio: float, instruction_rate: float, size: float, expansion: float
) -> float:
    """Return beta = k r / (S Q), where `expansion` is the machine instructions in a source line."""
    values = dict(locals())
    _check_amounts(values, positive=tuple(values))
    return exposure_ratio * instruction_rate / size / expansion


def assess(project: Project, changes: Sequence[Change]) -> Outcome:
    """Return the outcome of the changes, applied in order of time, and then in the order given."""
    order = sorted(range(len(changes)), key=lambda index: changes[index].at)
    steps = list(_walk(project, [changes[index] for index in order]))
    try:
        parts, lost_time = _costs(project, steps) if steps else ([], 0.0)
        factor = 1 + math.fsum(parts)
    except (OverflowError, ValueError):
        factor = math.inf
    if not abs(factor) < LARGEST_FACTOR:
        raise InputError(
            f"With beta = {project.beta:g} the equivalence factor is too large to compute. "
            "Check that beta and the times use the same unit, and that densities are plausible."
        )
    factor = max(factor, 0.0)  # rounding, when clean code replaces everything
    size = steps[-1].size if steps else 1.0
    ideal = None if project.release is None else math.exp(-project.beta * project.release / size)
    added = None if ideal is None else (factor - 1) * ideal
    return Outcome(
        equivalence_factor=factor,
        costs=tuple(part for _, part in sorted(zip(order, parts, strict=True))),
        size_ratio=size,
        lost_time=lost_time,
        density_ratio=None if ideal is None else factor * ideal,
        ideal_density_ratio=ideal,
        added_density_ratio=added,
        added_density=None if added is None or project.density is None else added * project.density,
    )


def density_curve(
    project: Project, changes: Sequence[Change], until: float
) -> list[tuple[float, float]]:
    """Return pairs of a time and the density then, as a multiple of D0; a change gives two."""
    samples = [Change(until * (point / CURVE_POINTS)) for point in range(CURVE_POINTS + 1)]
    curve = []
    for step in _walk(project, sorted([*samples, *changes], key=lambda change: change.at)):
        curve += [(step.at, each) for each in dict.fromkeys((step.density_before, step.density))]
    return curve


class _Step(NamedTuple):
    """This is the program just after a change, with size and density as multiples of the first.

    `decay` is the integral of the removal rate so far, and `missed` what pauses took from it. The
    change turns a density d into `kept` d + `injected`, and pauses testing for `pause`; `backlog`
    is the pause still to come.
    """

    at: float
    size_before: float
    size: float
    density_before: float
    density: float
    kept: float
    injected: float
    decay: float
    missed: float
    pause: float
    backlog: float


def _walk(project: Project, changes: Sequence[Change]) -> Iterator[_Step]:
    now = decay = missed = backlog = 0.0
    size = density = 1.0
    for change in changes:
        if project.release is not None and change.at > project.release:
            raise InputError(
                f"A change is 'at' {change.at:g}, after the 'release' at {project.release:g}. "
                "Leave it out, or release later."
            )
        idle = min(backlog, change.at - now)
        tested = project.beta / size * (change.at - now - idle)
        decay, missed = decay + tested, missed + project.beta / size * idle
        pause = project.rewrite_time * change.removed * size
        now, backlog = change.at, backlog - idle + pause
        growth = 1 - change.removed + change.added
        if not SIZES[0] <= size * growth <= SIZES[1]:
            raise InputError(
                f"By time {change.at:g} the changes multiply the size by {size * growth:g}. "
                "Check that 'removed' and 'added' are fractions."
            )
        kept, injected = (1 - change.removed) / growth, _injected(project, change, size) / growth
        before = density * math.exp(-tested)
        density = kept * before + injected
        yield _Step(
            now, size, size * growth, before, density, kept, injected, decay, missed, pause, backlog
        )
        size *= growth


def _injected(project: Project, change: Change, size: float) -> float:
    """Return a change's new defects, in units of D0 times the size before it."""
    interface = project.interface if change.interface is None else change.interface
    density = project.new_density if change.new_density is None else change.new_density
    defects = change.added * density + interface * (change.removed + change.added)
    if not change.interface_defects:
        return defects
    if project.size is None or project.density is None:
        raise InputError("A number of interface defects needs 'size' and 'density'. Give both.")
    return defects + 1000 * change.interface_defects / size / project.size / project.density


def _costs(project: Project, steps: Sequence[_Step]) -> tuple[list[float], float]:
    """Return each change's part of the factor less 1, and the test time lost.

    One part is exact: the defects that it brings beyond those of code tested from the start, as
    far as they survive. The other is its effect on the pace of testing, through size and pauses.
    Those effects multiply, so their product is shared out in proportion to their logarithms.
    """
    last = steps[-1]
    idle = last.backlog if project.release is None else min(last.backlog, project.release - last.at)
    missed = last.missed + project.beta / last.size * idle
    pauses = math.fsum(step.pause for step in steps)
    logs = [
        project.beta * step.at * (1 / step.size - 1 / step.size_before)
        + (missed * step.pause / pauses if pauses else 0.0)
        for step in steps
    ]
    pace = math.fsum(logs)
    scale = math.expm1(pace) / pace if pace else 1.0
    costs, surviving = [], 1.0
    for step, log in zip(reversed(steps), reversed(logs), strict=True):
        brought = step.injected * math.exp(step.decay + pace) if step.injected else 0.0
        costs.append(surviving * (brought - (1 - step.kept) * math.exp(pace)) + log * scale)
        surviving *= step.kept
    return costs[::-1], pauses - last.backlog + idle


def _check_amounts(values: dict[str, float | None], positive: Sequence[str] = ()) -> None:
    for name, value in values.items():
        if value is not None and not (
            0 < value < math.inf or (value == 0 and name not in positive)
        ):
            least = "above 0" if name in positive else "of 0 or more"
            raise InputError(f"'{name}' is {value:g}. Give a finite number {least}.")
