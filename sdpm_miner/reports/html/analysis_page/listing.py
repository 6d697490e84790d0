"""Functions and files as rows, which the markup prints and the scripts sort."""

from bisect import bisect_right
from typing import Any
from urllib.parse import urlencode

import numpy as np

from sdpm_miner.analysis.line_model.places import (
    TOP_LEVEL,
    Place,
    describe,
    expected_by,
    short_list,
)
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.reports.defects.analysis import place_row
from sdpm_miner.reports.document import Row
from sdpm_miner.reports.text import amount, visible

MOST_ROWS = 10_000
FIRST_ROWS, CANDIDATES = 4, 20
SHADE_BOUNDS = (0.5, 1, 1.5, 2.5, 5)  # times the risk of an average line


class Listing:
    """`rows` has the riskiest places of each level, out of `counts`; `level` is shown first."""

    def __init__(self, survey: Survey) -> None:
        self._rating = rating = survey.rating
        snapshot = rating.snapshot
        self._file_of = {path: file for file, path in enumerate(snapshot.paths)}
        counted = snapshot.is_code if rating.level else np.ones(len(snapshot), bool)
        self._average = float(rating.expected.sum() / max(counted.sum(), 1)) or 1.0
        self._usual = {
            "function": self._average * np.bincount(snapshot.line_place, counted),
            "file": self._average * np.bincount(snapshot.line_file, counted),
        }
        levels = ("function", "file") if snapshot.functions else ("file",)
        self.level = levels[0]
        self.rows: dict[str, list[Row]] = {}
        self.counts: dict[str, int] = {}
        for level in levels:
            groups = short_list(rating, level)
            what_if = expected_by(survey.what_if, level) if survey.what_if else None
            self.counts[level] = len(groups)
            self.rows[level] = [
                self._row(place, level)
                | ({} if what_if is None else _figure("what_if", what_if[place.group]))
                for place in describe(rating, level, groups[:MOST_ROWS])
            ]
        self.riskier = [
            self._row(rise.place, "function") | {"before": amount(rise.before)}
            for rise in (survey.trend.riskier if survey.trend else ())
        ]

    def first(self) -> list[Row]:
        """Where to look first: while there are others, not at a place that is merely long, nor
        at a whole file."""
        rows = [row for row in self.rows[self.level][:CANDIDATES] if row["defects_value"]]
        rows.sort(key=lambda row: (float(row["times"]) < 1, not row["is_function"]))
        return sorted(rows[:FIRST_ROWS], key=lambda row: -row["defects_value"])

    def index(self) -> dict[str, Any]:
        """All that the scripts need, but for the source."""
        snapshot = self._rating.snapshot
        files = zip(
            snapshot.paths,
            np.diff(snapshot.file_starts).tolist(),
            expected_by(self._rating, "file").tolist(),
            self._usual["file"].tolist(),
            strict=True,
        )
        return {
            "average": _rounded(self._average),
            "shadeBounds": SHADE_BOUNDS,
            "files": [
                {
                    "path": visible(path),
                    "lines": lines,
                    "risk": _rounded(risk),
                    "usual": _rounded(u),
                }
                for path, lines, risk, u in files
            ],
            "rows": self.rows,
        }

    def _row(self, place: Place, level: str) -> dict[str, Any]:
        texts = place_row(place)
        times = place.expected_defects / (float(self._usual[level][place.group]) or 1)
        is_function = place.function not in (None, TOP_LEVEL)
        return {
            "name": visible(texts["function"] if is_function else place.path.rpartition("/")[2]),
            "is_function": is_function,
            "where": visible(texts["where"]),
            "link": "#" + urlencode({"file": visible(place.path), "line": place.line}, safe="/"),
            "file": self._file_of[place.path],
            "start": place.start_line,
            "end": place.end_line,
            "line": place.line,
            "lines": place.lines,
            **_figure("defects", place.expected_defects),
            "interval": texts["interval"],
            "times": f"{times:.1f}",
            "shade": bisect_right(SHADE_BOUNDS, round(times, 1)),
            "why": visible(texts["why"]),
            "next_step": place.next_step,
        }


def _figure(key: str, value: float) -> dict[str, Any]:
    return {key: amount(value), f"{key}_value": _rounded(value)}


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")
