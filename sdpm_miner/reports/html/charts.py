"""This module draws a chart as inline SVG.

Positions are percentages of the plot, so it takes any width while its text, strokes and markers
keep their size.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from markupsafe import Markup

from sdpm_miner.reports.document import Chart, Series
from sdpm_miner.reports.html.axes import (
    EARLIEST,
    LATEST,
    Axis,
    category_axis,
    date_axis,
    number_axis,
)
from sdpm_miner.reports.html.templating import environment

__all__ = ["draw"]

LOOKS = 6  # as many as base.css has colours, and figure.html markers
LARGEST = 1e150  # beyond this, the arithmetic of an axis could overflow
BAR_SHARE = 0.76
MARKERS_ON_A_LINE = 6
TOOLTIPS_ON_A_LINE = 60
MOST_CATEGORY_LABELS = 24
LONGEST_CATEGORY_LABEL = 22
CHARACTERS_ACROSS_A_PHONE = 42


class _Point(NamedTuple):
    """A point is in the data's units. `span` has the low and high ends of its band or whisker."""

    x: float
    y: float
    span: tuple[float, float] | None


class _Mark(NamedTuple):
    """A mark is a point in percent from the top left. One not `shown` appears under the pointer."""

    x: float
    y: float
    span: tuple[float, float] | None
    tooltip: str
    shown: bool


@dataclass
class _Layer:
    """A layer holds what the template draws for one series."""

    name: str
    style: str
    look: int
    line: str = ""
    band: str = ""
    bar_width: float = 0.0
    marks: list[_Mark] = field(default_factory=list)


def draw(chart: Chart) -> Markup:
    """Return a `<figure>` for a page on base.html. A value that is not finite leaves a gap."""
    template = environment().get_template("figure.html")
    runs = [_runs(series, chart) for series in chart.series]
    drawn = [(series, found) for series, found in zip(chart.series, runs, strict=True) if found]
    if not drawn:
        return Markup(template.render(chart=chart, layers=[]))
    points = [point for _, found in drawn for run in found for point in run]
    bars = [found for series, found in drawn if series.style == "bars"]
    slot = _bar_slot(chart, [point.x for found in bars for run in found for point in run], points)
    across, up = _x_axis(chart, points, slot), _y_axis(points, from_zero=bool(bars))
    width = slot * BAR_SHARE / max(len(bars), 1)
    shifts = ((bar - (len(bars) - 1) / 2) * width for bar in range(len(bars)))
    layers = []
    for index, (series, found) in enumerate(drawn):
        layer = _Layer(series.name, series.style, index % LOOKS)
        plot = _Plot(series.name, across, up)
        if series.style in ("line", "dashed"):
            plot.add_line(layer, found, phase=(index + 0.5) / len(drawn), marked=len(drawn) > 1)
        elif series.style == "bars":
            layer.bar_width = 100 * width / (across.high - across.low)
            shift = next(shifts)
            layer.marks = [plot.mark(point, shift=shift) for run in found for point in run]
        else:
            layer.marks = [plot.mark(point) for run in found for point in run]
        layers.append(layer)
    ticks = across.ticks[:: math.ceil(len(across.ticks) / MOST_CATEGORY_LABELS) or 1]
    longest = max((len(label) for _, label in ticks), default=0)
    crowded = (longest + 1) * len(ticks) > CHARACTERS_ACROSS_A_PHONE
    return Markup(
        template.render(
            chart=chart,
            layers=layers,
            x_ticks=[(across.percent(x), _shorten(label), label) for x, label in ticks],
            y_ticks=[(100 - up.percent(y), label) for y, label in up.ticks],
            zero=100 - up.percent(min(max(0.0, up.low), up.high)),
            crowding=_crowding(chart, longest, len(ticks)) if crowded else "",
        )
    )


def _crowding(chart: Chart, longest: int, count: int) -> str:
    """Return the CSS classes that make room: a phone may leave out numbers, but not names."""
    if not chart.categories:
        return "thinned"
    always = (longest + 1) * count > 2 * CHARACTERS_ACROSS_A_PHONE
    return ("slanted" if always else "slanted-if-narrow") + (" deep" if longest > 10 else "")


def _shorten(label: str) -> str:
    if len(label) <= LONGEST_CATEGORY_LABEL:
        return label
    half = LONGEST_CATEGORY_LABEL // 2
    return f"{label[: half - 1]}…{label[-half:]}"


def _runs(series: Series, chart: Chart) -> list[list[_Point]]:
    """Return the unbroken stretches of points that can be drawn."""
    first, last = (EARLIEST, LATEST) if chart.dates else (-LARGEST, LARGEST)
    if chart.categories:
        first, last = 0, len(chart.categories) - 1
    missing = [math.nan] * len(series.x)
    lows, highs = (missing if ends is None else ends for ends in (series.low, series.high))
    points = [
        _Point(float(x), float(y), (low, high) if _usable(low) and _usable(high) else None)
        if _usable(x) and _usable(y) and first <= x <= last
        else None
        for x, y, low, high in zip(series.x, series.y, lows, highs, strict=True)
    ]
    return [list(filter(None, run)) for usable, run in groupby(points, bool) if usable]


def _usable(value: float | None) -> bool:
    return value is not None and abs(value) <= LARGEST


def _bar_slot(chart: Chart, xs: Sequence[float], points: Sequence[_Point]) -> float:
    """Return the room along x for one group of bars."""
    if not xs:
        return 0.0
    if chart.categories:
        return 1.0
    spread = max(point.x for point in points) - min(point.x for point in points)
    alone = spread / 10 or (86_400.0 if chart.dates else 1.0)
    gap = min((right - left for left, right in pairwise(sorted(set(xs)))), default=alone)
    return max(gap, spread / 200)


def _x_axis(chart: Chart, points: Sequence[_Point], slot: float) -> Axis:
    if chart.categories:
        return category_axis(chart.categories)
    xs = [point.x for point in points]
    low, high = min(xs) - slot / 2, max(xs) + slot / 2
    if chart.dates:
        return date_axis(max(low, EARLIEST), min(high, LATEST))
    return number_axis(low, high, whole=all(x.is_integer() for x in xs), round_ends=False)


def _y_axis(points: Sequence[_Point], from_zero: bool) -> Axis:
    values = [float(value) for point in points for value in (point.y, *(point.span or ()))]
    low, high = min(values), max(values)
    if from_zero or 0 < low <= high / 2:
        low, high = min(low, 0), max(high, 0)
    return number_axis(low, high, whole=all(y.is_integer() for y in values), round_ends=True)


@dataclass(frozen=True)
class _Plot:
    """A plot positions one series between two axes."""

    name: str
    across: Axis
    up: Axis

    def down(self, y: float) -> float:
        return 100 - self.up.percent(y)

    def mark(self, point: _Point, *, shift: float = 0.0, shown: bool = True) -> _Mark:
        tooltip = f"{self.name}, {self.across.describe(point.x)}: {self.up.describe(point.y)}"
        span = None
        if point.span:
            tooltip += f" ({' to '.join(map(self.up.describe, point.span))})"
            low, high = point.span
            span = (self.down(low), self.down(high))
        return _Mark(self.across.percent(point.x + shift), self.down(point.y), span, tooltip, shown)

    def path(self, corners: Sequence[tuple[float, float]]) -> str:
        pairs = (f"{self.across.percent(x):.2f},{self.down(y):.2f}" for x, y in corners)
        return "M" + " ".join(pair for pair, _ in groupby(pairs))

    def add_line(
        self, layer: _Layer, runs: Sequence[Sequence[_Point]], *, phase: float, marked: bool
    ) -> None:
        """Add a line, with its band and markers, to the layer.

        `phase` staggers the markers, so that those of lines that coincide stay apart.
        """
        for run in runs:
            layer.line += self.path([(point.x, point.y) for point in run])
            for _, stretch in groupby(run, lambda point: point.span is None):
                if spans := [(point.x, *point.span) for point in stretch if point.span]:
                    edge = [(x, low) for x, low, _ in spans]
                    layer.band += self.path(edge + [(x, high) for x, _, high in spans[::-1]]) + "Z"
        points = [point for run in runs for point in run]
        shown = {run[0] for run in runs if len(run) == 1}
        if marked:
            shown |= self.spaced(points, MARKERS_ON_A_LINE, phase)
        tipped = shown | self.spaced(points, TOOLTIPS_ON_A_LINE, 0.5) | {points[0], points[-1]}
        layer.marks = [
            self.mark(point, shown=point in shown)
            for point in dict.fromkeys(points)
            if point in tipped
        ]

    def spaced(self, points: Sequence[_Point], count: int, phase: float) -> set[_Point]:
        """Return one point from each of `count` equal stretches of the x axis."""
        chosen = set()
        for _, group in groupby(points, lambda p: self.across.percent(p.x) * count // 100):
            stretch = list(group)
            chosen.add(stretch[int(len(stretch) * phase)])
        return chosen
