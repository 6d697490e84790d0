"""This module reads a lifecycle's function points: the project's, an iteration's and a phase's."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.toml_file import TomlSection
from sdpm_miner.models.lifecycle import (
    Function,
    function_complexity,
    function_points,
    growth,
    value_adjustment,
)
from sdpm_miner.models.lifecycle.sizing import COMPLEXITIES, GROWTH, WEIGHTS

__all__: list[str] = []

SIZE_KEYS = ("function_points", "functions")
FUNCTION_KEYS = ("name", "type", "complexity", "data_elements", "records", "count", "share", "work")
ROUNDED_SHARES = 0.011  # lets thirds be written as 0.33 and 0.34


@contextmanager
def errors_at(where: str) -> Iterator[None]:
    """Put `where` before the message of an InputError, since a model names only the field."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from error


class _Measure(NamedTuple):
    """A measure gives the function points worked on, and by how many the product grows."""

    work: float
    growth: float


class Sizes:
    """This gives each phase its size in function points.

    Ask for the phases in order: an iteration adds to the product when its first phase is met.
    """

    def __init__(self, top: TomlSection) -> None:
        self._top = top
        self._adjustment = 1.0
        if "influences" in top:
            influences = top.numbers("influences")
            with errors_at(top.where()):
                self._adjustment = value_adjustment(influences)
        self._project = self._measure(top).work if any(key in top for key in SIZE_KEYS) else None
        self._iterations = top.section("iterations")
        self._work: dict[str, float] = {}
        self._delivered: dict[str, float] = {}
        self._shares_built: dict[str, float] = defaultdict(float)

    def of_phase(self, phase: TomlSection, regression: bool) -> float:
        """Return the phase's own size, else its iteration's, else the project's.

        In an iteration, a `regression` phase covers all that has been delivered so far.
        """
        size = self._project
        if "iteration" in phase:
            iteration = self._iteration_of(phase)
            size = self._delivered[iteration] if regression else self._work[iteration]
        if "function_points" in phase:
            return phase.number("function_points", above=0)
        if size is None:
            raise self._top.error(
                "function_points", "it is missing. Give the project's size, or list its functions."
            )
        if size <= 0:
            raise phase.error(
                None,
                "it covers no function points, and repairs count for none. "
                "Give the phase the function_points that it works on.",
            )
        return size

    def check_all_used(self) -> None:
        """Refuse an iteration that no phase belongs to. Call it after the last `of_phase`."""
        for name in self._iterations:
            if name not in self._work:
                raise self._iterations.error(
                    name, f'no phase belongs to it. Give its phases iteration = "{name}".'
                )

    def _iteration_of(self, phase: TomlSection) -> str:
        is_number = type(phase.values["iteration"]) is int
        name = str(phase.integer("iteration")) if is_number else phase.text("iteration")
        if name not in self._iterations:
            raise phase.error(
                "iteration", f"it has no size. Add [iterations.{name}] with its function_points."
            )
        if name not in self._work:
            section = self._iterations.section(name)
            section.allow(*SIZE_KEYS, "delivered_function_points")
            measure = self._measure(section)
            self._work[name] = measure.work
            self._check_shares(section)
            so_far = next(reversed(self._delivered.values()), 0) + measure.growth
            self._delivered[name] = section.number("delivered_function_points", so_far, above=0)
        return name

    def _measure(self, section: TomlSection) -> _Measure:
        if "functions" not in section:
            size = section.number("function_points", above=0)
            return _Measure(size, size)
        if "function_points" in section:
            raise section.error("function_points", "functions gives the size too. Keep only one.")
        functions = [_function(entry) for entry in section.sections("functions")]
        return _Measure(
            function_points(functions, self._adjustment), growth(functions, self._adjustment)
        )

    def _check_shares(self, iteration: TomlSection) -> None:
        """Refuse parts of one named function that add up to more than the whole."""
        for entry in iteration.sections("functions"):
            function = _function(entry)
            if (name := entry.text("name", "")) and function.work == "added":
                key = f"{function.type} '{name}'"
                self._shares_built[key] += function.share
                if self._shares_built[key] > 1 + ROUNDED_SHARES:
                    raise entry.error(
                        "share",
                        f"the shares of {key} add up to {self._shares_built[key]:g}. "
                        'Make them add up to 1, or mark later work as work = "changed".',
                    )


def _function(entry: TomlSection) -> Function:
    entry.allow(*FUNCTION_KEYS)
    kind = entry.text("type", choices=list(WEIGHTS))
    if "data_elements" in entry or "records" in entry:
        if "complexity" in entry:
            raise entry.error("complexity", "data_elements and records give it too. Keep only one.")
        elements = entry.integer("data_elements", minimum=1, maximum=1e6)
        records = entry.integer("records", minimum=0, maximum=1e6)
        complexity = function_complexity(kind, elements, records)
    else:
        complexity = entry.text("complexity", choices=COMPLEXITIES)
    count, share = entry.number("count", 1), entry.number("share", 1)
    work = entry.text("work", "added", choices=list(GROWTH))
    with errors_at(entry.where()):
        return Function(kind, complexity, count, share, work)
