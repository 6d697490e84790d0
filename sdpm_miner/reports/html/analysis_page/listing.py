"""This module lists functions and files as rows, which the markup prints and the scripts sort."""

from bisect import bisect_right
from typing import Any
from urllib.parse import urlencode

import numpy as np

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.ranking.places import Place, expected_by, grouping
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects.analysis import place_row
from sdpm_miner.reports.defects.entries import function_name_of, times
from sdpm_miner.reports.defects.reasons import advice_of
from sdpm_miner.reports.document import Row
from sdpm_miner.reports.text import amount, visible

MOST_ROWS = 10_000
SHADE_BOUNDS = (0.5, 1, 1.5, 2.5, 5)  # times the risk of an average line


def link_to(path: str, line: int) -> str:
    """Return the address within the page that opens the source view at a line."""
    return "#" + urlencode({"file": visible(path), "line": line}, safe="/")


def shade_of(times_average: float) -> int:
    """Return the shade of a figure as it is printed, so that two that read alike look alike."""
    return bisect_right(SHADE_BOUNDS, float(f"{times_average:.2g}"))


class Listing:
    """A listing holds the page's tables of functions and files.

    `rows` has the riskiest places of each level, out of `counts`; `level` is shown first. `files`
    are the snapshot's numbers of the chosen files. The page numbers them by position.
    """

    def __init__(self, survey: Survey) -> None:
        self._survey, snapshot = survey, survey.rating.snapshot
        self.files: list[int] = np.unique(snapshot.line_file[survey.focus.chosen]).tolist()
        self._position = {snapshot.paths[file]: at for at, file in enumerate(self.files)}
        has_functions = np.isin(snapshot.function_file, self.files).any()
        levels = ("function", "file") if has_functions else ("file",)
        self.level = levels[0]
        self.rows: dict[str, list[Row]] = {}
        self.counts: dict[str, int] = {}
        self.dismissed: dict[str, int] = {}
        for level in levels:
            groups, self.dismissed[level] = survey.short_list(level, len(snapshot))
            self.counts[level] = len(groups)
            self.rows[level] = self._rows(level, survey.places(level, groups[:MOST_ROWS]))
        self.riskier = [
            self._row(rise.place) | {"before": amount(rise.before)}
            for rise in (survey.trend.riskier if survey.trend else ())
        ]

    def index(self) -> dict[str, Any]:
        """Return all that the scripts need, but for the source."""
        rating, snapshot = self._survey.rating, self._survey.rating.snapshot
        counted = rating.model.counted_lines
        average = float(rating.expected.sum() / max(counted.sum(), 1)) or 1.0
        usual = average * np.bincount(snapshot.line_file, counted)
        lengths, risks = np.diff(snapshot.file_starts), expected_by(rating, "file")
        reading = _reading(rating)
        return {
            "average": _rounded(average),
            "shadeBounds": SHADE_BOUNDS,
            "files": [
                {
                    "path": visible(snapshot.paths[file]),
                    "lines": int(snapshot.file_sizes[file]),
                    "lastLine": int(lengths[file]),
                    "risk": _rounded(risks[file]),
                    "usual": _rounded(usual[file]),
                    **{state: int(counts[file]) for state, counts in reading.items()},
                }
                for file in self.files
            ],
            "rows": self.rows,
        }

    def _rows(self, level: str, places: list[Place]) -> list[Row]:
        rating, what_if = self._survey.rating, self._survey.what_if
        rows, groups = [self._row(place) for place in places], [place.group for place in places]
        if what_if:
            for row, left in zip(rows, expected_by(what_if, level)[groups], strict=True):
                row |= _figure("what_if", left)
        if rating.coverage is not None:
            for row, cells in zip(rows, _coverage_cells(rating, level, groups), strict=True):
                row |= cells
        return list(rows)

    def _row(self, place: Place) -> dict[str, Any]:
        texts = place_row(place)
        return {
            "name": visible(function_name_of(place) or place.path.rpartition("/")[2]),
            "where": visible(texts["where"]),
            "link": link_to(place.path, place.line),
            "file": self._position[place.path],
            "start": place.start_line,
            "end": place.end_line,
            "lines": place.lines,
            **_figure("defects", place.expected_defects),
            "interval": texts["interval"],
            "times": times(place),
            "times_value": _rounded(place.times_average),
            "shade": shade_of(place.times_average),
            "why": visible(f"{texts['why']} {advice_of(place)}".strip()),
        }


def _reading(rating: Rating) -> dict[str, Any]:
    """Return each file's lines of code in each state of inspection, if there are verdicts."""
    if (inspections := rating.inspections) is None:
        return {}
    snapshot = rating.snapshot
    inspected, changed = inspections.inspected_lines, inspections.changed_lines
    states = {"inspected": inspected, "changed": changed, "unread": ~(inspected | changed)}
    return {
        state: np.bincount(snapshot.line_file, lines & snapshot.is_code, len(snapshot.paths))
        for state, lines in states.items()
    }


def _coverage_cells(rating: Rating, level: str, groups: list[int]) -> list[dict[str, Any]]:
    """Return each group's cells on the expected defects in the lines that no test runs.

    A group that coverage does not measure sorts last.
    """
    (group_of_line, count), is_code = grouping(rating, level), rating.snapshot.is_code
    untested = (rating.coverage == LineState.UNTESTED) & is_code
    measured = (rating.coverage != LineState.UNKNOWN) & is_code
    sums = (
        np.bincount(group_of_line, values, count)[groups].tolist()
        for values in (untested * rating.latent.expected, untested, measured)
    )
    return [
        {"untested": "unknown", "untested_value": -1, "untested_lines": ""}
        if not known
        else _figure("untested", defects)
        | {"untested_lines": f"in {count_of(int(lines), 'line')}" if lines else ""}
        for defects, lines, known in zip(*sums, strict=True)
    ]


def _figure(key: str, value: float) -> dict[str, Any]:
    return {key: amount(value), f"{key}_value": _rounded(value)}


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")
