"""This module describes a lifecycle: a sequence of phases, and the constants that they share."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sdpm_miner.errors import InputError
from sdpm_miner.models.lifecycle._checks import (
    SMALLEST,
    check_choice,
    check_efficiency,
    check_range,
)

__all__ = ["Lifecycle", "Phase"]

ORIGINS = ("requirements", "design", "coding")
AVERAGE_SLI = 0.5
MOST_PHASES = 1000


@dataclass(frozen=True, kw_only=True)
class Phase:
    """A phase is a stretch of work. It introduces faults of the origin it `makes`, or only removes.

    In the thesis's symbols: `function_points` N_FP, `hours_per_function_point` t_FP, `hours` T
    (None for the estimate), `efficiency` DRE by origin, `defect_potential` DP, `origin_share` fd
    and `sli_effect` F. In a removal phase, `sli` picks an efficiency within `efficiency_range` for
    the origins in `targets`. `observed` counts the faults that were found of those origins.
    """

    name: str
    function_points: float
    hours_per_function_point: float
    efficiency: Mapping[str, float]
    hours: float | None = None
    sli: float | None = None
    observed: float | None = None
    makes: str | None = None
    defect_potential: float | None = None
    origin_share: float | None = None
    sli_effect: float | None = None
    targets: Sequence[str] = ORIGINS
    efficiency_range: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        check_range("function_points", self.function_points, SMALLEST)
        check_range("hours_per_function_point", self.hours_per_function_point, SMALLEST)
        for origin, efficiency in self.efficiency.items():
            check_choice("efficiency", origin, ORIGINS)
            check_efficiency(f"efficiency.{origin}", efficiency)
        if self.hours is not None:
            check_range("hours", self.hours, 0)
        if self.sli is not None:
            check_range("sli", self.sli, 0, 1)
        if self.observed is not None:
            check_range("observed", self.observed, 0)
        if self.makes is None:
            self._check_removal()
        else:
            check_choice("makes", self.makes, ORIGINS)
            self._check_introduction()

    def _check_introduction(self) -> None:
        limits = {"defect_potential": (0, 1000), "origin_share": (0, 1), "sli_effect": (1, 1000)}
        for name, (low, high) in limits.items():
            if (value := getattr(self, name)) is None:
                raise InputError(f"{name} is missing. A phase that makes faults needs it.")
            check_range(name, value, low, high)

    def _check_removal(self) -> None:
        if not self.targets:
            raise InputError(f"targets is empty. List some of: {', '.join(ORIGINS)}.")
        for origin in self.targets:
            check_choice("targets", origin, ORIGINS)
        if self.efficiency_range is not None:
            lowest, highest = self.efficiency_range
            check_efficiency("efficiency_range", lowest)
            check_efficiency("efficiency_range", highest)
            if lowest > highest:
                raise InputError("efficiency_range falls. Give the lowest efficiency first.")
        elif self.sli is not None:
            raise InputError(
                "sli needs an efficiency_range in this removal phase. "
                "Give the efficiencies at SLI 0 and 1, such as efficiency_range = [0.2, 0.5]."
            )

    @property
    def estimated_hours(self) -> float:
        """Return the nominal length, L."""
        return self.hours_per_function_point * self.function_points

    @property
    def worked_hours(self) -> float:
        return self.estimated_hours if self.hours is None else self.hours

    @property
    def counted_origins(self) -> tuple[str, ...]:
        """Return the origins that `observed` counts."""
        if self.makes is not None:
            return (self.makes,)
        return tuple(origin for origin in ORIGINS if origin in self.targets)


@dataclass(frozen=True)
class Lifecycle:
    """A lifecycle is a project's phases in order, with the constants that they share.

    `severe_share` is K, and `repair_change` the mean change in faults from one repair, mu.

    With `removal_sli` off, removal phases ignore their SLIs: the thesis's baseline.
    `bad_repair_share` and `faults_per_error` widen the distribution, and leave the mean alone.
    """

    phases: Sequence[Phase]
    name: str = ""
    severe_share: float = 0.2167
    repair_change: float = -0.7
    removal_sli: bool = True
    bad_repair_share: float = 0.0
    faults_per_error: float = 1.0

    def __post_init__(self) -> None:
        check_range("severe_share", self.severe_share, SMALLEST, 1)
        check_range("repair_change", self.repair_change, -1, -0.01)
        # Good repairs are the bad ones less repair_change, and the two cannot exceed all repairs.
        most_bad_repairs = round((1 + self.repair_change) / 2, 12)
        check_range("bad_repair_share", self.bad_repair_share, 0, most_bad_repairs)
        check_range("faults_per_error", self.faults_per_error, 1, 10)
        if len(self.phases) > MOST_PHASES:
            raise InputError(f"phases has more than {MOST_PHASES:,} entries. Merge some.")
        if not any(phase.makes for phase in self.phases):
            raise InputError(
                "phases has none that makes faults. Add a requirements, design or coding phase."
            )
        name, uses = Counter(phase.name for phase in self.phases).most_common(1)[0]
        if uses > 1:
            raise InputError(f"{uses} phases have the name '{name}'. Give each its own name.")
