"""This module is the Python API: `analyze` and the profile that it returns."""

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sdpm_miner.analysis import columns
from sdpm_miner.analysis.inspection.ids import UnitNames
from sdpm_miner.analysis.inspection.queue import queue_of
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.ranking.focus import Focus, read_focus
from sdpm_miner.analysis.ranking.owner_totals import ownership
from sdpm_miner.analysis.ranking.owners import owners_or_warning
from sdpm_miner.analysis.ranking.places import describe
from sdpm_miner.analysis.records.change_set_names import commits_by_prefix
from sdpm_miner.analysis.release.readiness import Readiness, readiness_of
from sdpm_miner.analysis.survey import Survey, rate_paths
from sdpm_miner.errors import InputError
from sdpm_miner.inputs.settings import MODELS, Settings
from sdpm_miner.models.hazard import Interval
from sdpm_miner.reports.defects.known import defect_columns
from sdpm_miner.reports.defects.owners import owner_columns
from sdpm_miner.reports.defects.reasons import place_columns
from sdpm_miner.reports.defects.subfolders import subfolder_columns
from sdpm_miner.reports.inspection.queue import queue_columns
from sdpm_miner.reports.release import rows

if TYPE_CHECKING:
    import pandas

__all__ = ["Profile", "analyze"]

StrPath = str | os.PathLike[str]


class ReleaseBalance(NamedTuple):
    """This is what `sdpm release` says. The DataFrames have the keys of its JSON."""

    since: str
    written: Interval
    fixed: int
    chance_better: float | None
    passages: "pandas.DataFrame"
    fixes: "pandas.DataFrame"
    owners: "pandas.DataFrame"
    directories: "pandas.DataFrame"
    trend: "pandas.DataFrame"


class Profile:
    """This is the Software Development Profile of one revision; `analyze` makes it.

    The DataFrames have the columns and the order of the commands' CSV.
    """

    def __init__(self, rating: Rating, focus: Focus, reopen: Request) -> None:
        self._rating, self._survey = rating, Survey(rating, focus, None, None, {})
        self._reopen = reopen

    def __repr__(self) -> str:
        expected = self._rating.expected[self._survey.focus.chosen].sum()
        return f"<Profile of {self.revision[:7]}: {expected:.3g} expected defects>"

    @property
    def revision(self) -> str:
        """Return the hash of the analysed commit."""
        return self._rating.snapshot.commit

    @property
    def total(self) -> Interval:
        """Return the expected defects of all its lines, as `estimate`, `low` and `high`."""
        return self._survey.total()

    @property
    def forecast(self) -> Interval | None:
        """Return how many fixes will probably touch these lines in twelve months.

        It is None for the paper's model.
        """
        return self._survey.forecast()

    @property
    def basis(self) -> str:
        """Return what the total mostly rests on: "records", "history" or "defaults"."""
        return self._rating.basis

    @cached_property
    def lines(self) -> "pandas.DataFrame":
        """Return the ranked lines. The index is each line's row in `matrix`."""
        lines = self._survey.ranked("line")
        return _frame(columns.line_columns(self._rating, lines), lines)

    @cached_property
    def passages(self) -> "pandas.DataFrame":
        """Return the ranked passages."""
        return self._places("passage")

    @cached_property
    def functions(self) -> "pandas.DataFrame":
        """Return the ranked functions."""
        return self._places("function")

    @cached_property
    def files(self) -> "pandas.DataFrame":
        """Return the ranked files."""
        return self._places("file")

    @cached_property
    def directories(self) -> "pandas.DataFrame":
        """Return the ranked directories. Only the last two columns count their subfolders."""
        return self._places("directory")

    @cached_property
    def owners(self) -> "pandas.DataFrame":
        """Return the sums by owner. It reads the clone again, for the revision's CODEOWNERS."""
        rating, survey = self._rating, self._survey
        owners = ask_once(self._reopen, lambda opened: owners_or_warning(opened, rating.snapshot))
        return _frame(owner_columns(survey, ownership(rating, survey.focus, owners).totals))

    @cached_property
    def queue(self) -> "pandas.DataFrame":
        """Return the functions to inspect, in order. It reads the clone again, for their ids."""
        rating = self._rating

        def question(workspace: Workspace) -> columns.Columns:
            dismissed = read_focus(workspace, rating.snapshot).dismissed
            queue = queue_of(rating, replace(self._survey.focus, dismissed=dismissed))
            ids = UnitNames(workspace, rating.snapshot).ids(queue.order.tolist())
            return queue_columns(rating.snapshot, queue, ids)

        return _frame(ask_once(self._reopen, question))

    @cached_property
    def defects(self) -> "pandas.DataFrame":
        """Return the defects that inspections found, the open ones first."""
        inspections, focus = self._rating.inspections, self._survey.focus
        found = [d for d in inspections.defects if focus.holds(d.path)] if inspections else []
        return _frame(defect_columns(self._rating.snapshot, found))

    @cached_property
    def change_sets(self) -> "pandas.DataFrame":
        """Return the change sets, oldest first. The index is each one's column in `matrix`."""
        import pandas

        everything = np.arange(len(self._rating.snapshot.times))
        frame = _frame(columns.change_set_columns(self._rating, everything))
        frame["date"] = pandas.to_datetime(frame["date"], utc=True, errors="coerce")
        return frame

    @cached_property
    def matrix(self) -> Any:
        """Return the Software Change Matrix, as a SciPy sparse matrix of lines by change sets.

        An entry that is not stored stands for 1.
        """
        return columns.sparse_matrix(self._rating)

    def change_set(self, commit: Any) -> "pandas.Series[Any]":
        """Return the row of `change_sets` that delivered a commit.

        Give a PyDriller `Commit`, a hash or a prefix of one.
        """
        name = str(getattr(commit, "hash", commit))
        found = set(self._rating.snapshot.chronicle.of_commit[self._find(name.lower())].tolist())
        if len(found) != 1:
            raise InputError(
                f"'{name}' names {len(found) or 'no'} change sets up to {self.revision[:7]}. "
                "Give a whole hash, or analyse a revision that holds the commit."
            )
        row: pandas.Series[Any] = self.change_sets.iloc[found.pop()]
        return row

    def release(self, since: str | None = None, *, top: int = 10) -> ReleaseBalance:
        """Return the balance since a revision or date, by default the latest earlier release."""
        import pandas

        def question(workspace: Workspace) -> Readiness:
            dismissed = read_focus(workspace, self._rating.snapshot).dismissed
            focus = replace(self._survey.focus, dismissed=dismissed)
            return readiness_of(workspace, self._rating, focus, since, top)

        found = ask_once(self._reopen, question)
        parts = rows.fix_records, rows.owner_records, rows.folder_records, rows.trend_records
        tables = (part(found) for part in parts)
        return ReleaseBalance(
            found.period.name,
            found.balance.written,
            found.balance.fixed,
            found.balance.chance_better if found.can_tell else None,
            _frame(place_columns(list(found.passages), "passage")),
            *(pandas.DataFrame(list(each.rows()), columns=list(each.header)) for each in tables),
        )

    def what_if(
        self, *, inspection_efficiency: float | None = None, test_efficiency: float | None = None
    ) -> "Profile":
        """Return the profile had inspection and test found at least these shares of the defects."""
        better = self._rating.what_if(inspection_efficiency, test_efficiency)
        return Profile(better, self._survey.focus, self._reopen)

    @cached_property
    def _find(self) -> Any:
        return commits_by_prefix(self._rating.snapshot.history)

    def _places(self, level: str) -> "pandas.DataFrame":
        places = describe(self._rating, level, self._survey.ranked(level))
        more = subfolder_columns(self._rating, places) if level == "directory" else {}
        return _frame({**place_columns(places, level), **more})


def analyze(
    repo: StrPath = ".",
    rev: str = "HEAD",
    inspections: Iterable[StrPath] | StrPath = (),
    *,
    model: str | None = None,
    include: Iterable[str] | str = (),
    exclude: Iterable[str] | str = (),
    literal: bool | None = None,
    fix_pattern: str | None = None,
    bug_keys: StrPath | None = None,
    allow_shallow: bool = False,
    cache: bool = True,
    cache_dir: StrPath | None = None,
    jobs: int | None = None,
    coverage: Iterable[StrPath] | StrPath = (),
    test_results: Iterable[StrPath] | StrPath = (),
    paths: Iterable[StrPath] | StrPath = (),
    ignore_inspectors: Iterable[str] | str = (),
) -> Profile:
    """Analyse a clone, as `sdpm analyze` does with the options of the same names.

    `paths` is `--path`; it leaves `change_sets` and `matrix` whole.
    Raises `InputError` for bad input, and warns with `InputWarning` of what it skips.
    """
    if model not in (None, *MODELS):
        raise InputError(f"Unknown model '{model}'. Choose {' or '.join(MODELS)}.")
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}. Give 1 or more, or None for all usable cores.")
    options = Settings(
        model=model,
        include=_several(include),
        exclude=_several(exclude),
        literal=literal,
        fix_pattern=fix_pattern,
        bug_keys=Path(bug_keys) if bug_keys else None,
        inspections=tuple(map(Path, _several(inspections))),
        coverage=tuple(map(Path, _several(coverage))),
        test_results=tuple(map(Path, _several(test_results))),
        ignore_inspectors=_several(ignore_inspectors),
    )
    request = Request(
        repo=Path(repo),
        rev=rev,
        options=options,
        allow_shallow=allow_shallow,
        use_cache=cache,
        cache_dir=Path(cache_dir) if cache_dir else None,
        jobs=jobs,
    )
    chosen = [os.fspath(path) for path in _several(paths)]
    rating, focus = ask_once(request, lambda workspace: rate_paths(workspace, chosen))
    reopen = replace(request, repo=request.repo.absolute(), rev=rating.snapshot.commit)
    return Profile(rating, focus, replace(reopen, options=Settings()))


def _several(values: Any) -> tuple[Any, ...]:
    return (values,) if isinstance(values, str | os.PathLike) else tuple(values or ())


def _frame(table: columns.Columns, index: Any = None) -> "pandas.DataFrame":
    import pandas

    data = dict(table)
    for name in data.keys() & {"reasons", "introduced_by"}:
        data[name] = ["; ".join(items) for items in data[name]]
    return pandas.DataFrame(data, index=index)
