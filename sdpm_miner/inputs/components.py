"""This module reads tables of components: their names, metrics and, if tested, their defects."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.tables.table import InputColumn, InputTable, quoted, read_table
from sdpm_miner.source.functions.function import dotted

__all__ = ["ComponentSite", "ComponentTable", "read_component_table", "read_defect_counts"]

LARGEST_METRIC = 1e15
MOST_METRICS = 200
_KNOWN = {
    "name": ["component", "class", "class name", "module", "file", "file name", "path", "function"],
    "defects": ["bug", "bugs", "defect", "faults", "defect count", "bug count", "fixes"],
    "loc": ["nloc", "sloc", "lines of code", "lines"],
    # Numbers that identify a component, and the columns that our own CSV adds.
    "id": ["no", "number", "index", "row", "version", "release", "line", "start_line", "end_line"],
    "band": ["composite", "expected_defects", "defective_probability"],
}


@dataclass(frozen=True)
class ComponentSite:
    """A site says where a component is in the repository: a file, or a function in it."""

    path: str
    function: str | None = None
    start_line: int | None = None
    end_line: int | None = None


@dataclass(frozen=True)
class ComponentTable:
    """A component table has each component's name, metrics and defects, or None to predict those.

    `lines` is the code in them all, if known. `sites` says where a repository's components lie.
    """

    names: Sequence[str]
    metrics: Mapping[str, Sequence[float]]
    defects: Sequence[int | None]
    lines: float | None = None
    sites: Sequence[ComponentSite] | None = None


def read_component_table(
    path: str | os.PathLike[str], metrics: Sequence[str] = ()
) -> ComponentTable:
    """Read a table of components.

    Without `metrics`, every numeric column is a metric unless it is a name, an id or the defects.
    """
    table = read_table(path, _KNOWN | {name: [] for name in metrics if name not in _KNOWN})
    if not len(table):
        raise InputError(f"{table.source}: it has no rows. Add one for each component.")
    counts = table.column("defects")
    name = _name_column(table)
    names = list(name.cells) if name else [table.row(index) for index in range(len(table))]
    if len(names) > 1 and names[-1].lower().rstrip(":") in ("total", "totals", "sum"):
        warn(f"{table.where(len(names) - 1)}: left out, as it looks like a row of totals.")
        names.pop()
    size = len(names)
    if metrics:
        chosen = list(dict.fromkeys(table.column(metric) for metric in metrics))
    else:
        chosen = _metric_columns(table, name)
    if counts in chosen:
        raise InputError(f"{table.source}: {quoted(counts.name)} is the count. Pick other metrics.")
    values = {column.name: _metric(column, size) for column in chosen}
    if len(values) < len(chosen):
        twice = next(c.name for c in chosen if sum(o.name == c.name for o in chosen) > 1)
        raise InputError(f"{table.source}: two columns are called {quoted(twice)}. Rename one.")
    if name:
        identity = [name, *table.find_all("name"), *table.find_all("id")]
        table.refuse_duplicates(*dict.fromkeys([*identity, *chosen]))
        if repeats := len(table) - len(set(zip(*(c.cells for c in identity), strict=True))):
            warn(f"{table.source}: {repeats} rows repeat a name with other metrics. All are kept.")
    return ComponentTable(names, values, counts.counts()[:size], _lines(table, size))


def _name_column(table: InputTable) -> InputColumn | None:
    """Return the column of names that tells most rows apart.

    PROMISE's tables have one `name` for the project, and then one for the class.
    """
    candidates = table.find_all("name") or [
        column
        for column in table.columns
        if any(column.cells)
        and column.share_of_numbers() <= 0.5
        and column not in table.find_all("defects")
    ]
    return max(
        candidates or table.find_all("id"), key=lambda column: len(set(column.cells)), default=None
    )


def _metric_columns(table: InputTable, name: InputColumn | None) -> list[InputColumn]:
    others = [column for key in ("name", "defects", "id", "band") for column in table.find_all(key)]
    chosen = []
    for column in table.columns:
        if column is name or column in others or not any(map(str.isalnum, column.name)):
            continue
        if column.name.startswith("Unnamed: ") or column.share_of_numbers() <= 0.5:
            continue  # pandas gives that name to row numbers
        if 2 * sum(map(bool, column.cells)) > len(table):
            chosen.append(column)
        else:
            warn(f"{table.source}: column {quoted(column.name)} is mostly empty, so is no metric.")
    chosen = chosen or table.find_all("composite")
    if not 0 < len(chosen) <= MOST_METRICS:
        raise InputError(
            f"{table.source}: {len(chosen)} columns of metrics. It needs 1 to {MOST_METRICS} "
            "numeric columns beside the defects, such as loc; --metric picks them by name."
        )
    return chosen


def _metric(column: InputColumn, size: int) -> list[float]:
    values = []
    for index, value in enumerate(column.numbers()[:size]):
        if value is None:
            raise column.error(
                index, "the metric is missing. Fill it in, or pick other columns with --metric."
            )
        if abs(value) > LARGEST_METRIC:
            raise column.error(index, f"{value:g} is too large for a metric. Keep it within 10^15.")
        values.append(value)
    return values


def _lines(table: InputTable, size: int) -> float | None:
    for name, unit in (("loc", 1), ("kloc", 1000)):
        column = table.find(name)
        if column and column.share_of_numbers() == 1:
            values = [value for value in column.numbers(minimum=0)[:size] if value is not None]
            if len(values) == size and max(values) <= LARGEST_METRIC:
                return unit * sum(values)
    return None


def read_defect_counts(
    path: str | os.PathLike[str], sites: Sequence[ComponentSite], other_names: Sequence[str] = ()
) -> list[int | None]:
    """Return the count that a table of `path`, `function` and `defects` gives each site, or None.

    `other_names` has a second name for each site's function, such as Cart.total.
    """
    known = {"path": ["file"], "function": [], "start_line": [], "defects": _KNOWN["defects"]}
    table = read_table(path, known)
    paths, counts = table.column("path"), table.column("defects").counts()
    functions = table.find("function")
    if not functions and any(site.function for site in sites):
        raise InputError(f"{table.source}: no column 'function'. Add it, or give --level file.")
    lines = column.counts() if (column := table.find("start_line")) else [None] * len(table)
    positions: dict[tuple[str, str], list[int]] = {}
    for position, site in enumerate(sites):
        for name in {*map(dotted, [site.function or "", *other_names[position : position + 1]])}:
            positions.setdefault((site.path, name), []).append(position)
    defects: list[int | None] = [None] * len(sites)
    unmatched = []
    for index, count in enumerate(counts):
        if count is None:
            continue
        file, function = paths.cells[index], functions.cells[index] if functions else ""
        found = positions.get((file, dotted(function))) or positions.get(
            (file.replace("\\", "/").removeprefix("./"), dotted(function)), []
        )
        if len(found) > 1:
            starts = ", ".join(str(sites[at].start_line) for at in found[:10])
            found = [at for at in found if sites[at].start_line == lines[index]]
            if not found:
                raise paths.error(
                    index,
                    f"several functions there are called {quoted(function)}. "
                    f"Tell which in a column start_line: {starts}.",
                )
        if not found:
            unmatched.append(index)
        elif defects[found[0]] is not None:
            raise paths.error(index, "an earlier row names the same component. Merge the two.")
        else:
            defects[found[0]] = count
    if unmatched:
        warn(
            f"{table.source}: {len(unmatched)} of {len(table)} rows match no component, the first "
            f"in {table.row(unmatched[0])}. Check --level, and that paths start at the root."
        )
    return defects
