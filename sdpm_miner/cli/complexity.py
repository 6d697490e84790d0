"""`sdpm complexity`: defects by complexity band, and a plan of what to test."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import click

from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.planning.complexity import component_table, study_components
from sdpm_miner.cli.modes import allow_only
from sdpm_miner.cli.numbers import Number
from sdpm_miner.cli.options import history_options, top_option
from sdpm_miner.cli.output import Output, output_options, write_document
from sdpm_miner.errors import InputError
from sdpm_miner.inputs.components import ComponentTable, read_component_table, read_defect_counts
from sdpm_miner.reports.planning.complexity import SHORT_LIST, Question, complexity_document

COUNT = click.IntRange(0, 10**12)
POSITIVE = Number(1e-6, 1e9)
WITH_A_TABLE = ("components", "metric", "edges", "suggest", "kloc", "top")
ONE_MODE = (
    "Give a repository or a table; --defects FILE gives counts for a repository's components."
)


def _edges(context: click.Context, parameter: click.Parameter, text: str | None) -> Any:
    try:
        return None if text is None else [float(edge) for edge in text.split(",")]
    except ValueError:
        raise click.BadParameter("write numbers with commas between, such as 2,7,11.") from None


@click.command()
@click.option(
    "--components",
    metavar="FILE",
    help="A table of names, metrics and defects, in place of a repository. "
    "An empty count marks a component to predict.",
)
@click.option(
    "--metric",
    multiple=True,
    metavar="COLUMN",
    help="A metric in that table. May be repeated [default: every numeric column].",
)
@click.option(
    "--level",
    type=click.Choice(["function", "file"]),
    default="function",
    help="What a repository's components are [default: function].",
)
@click.option(
    "--defects",
    metavar="FILE",
    help="A table of path, function and defects for the repository's tested components, "
    "in place of past fixes. The others are predicted.",
)
@click.option(
    "--edges",
    metavar="A,B,...",
    callback=_edges,
    help="The composite values at which bands end [default: up to ten even bands].",
)
@click.option(
    "--suggest",
    type=click.IntRange(min=1),
    metavar="N",
    help="Suggest N components to test for the base [default: only when no count is known].",
)
@click.option(
    "--target-density",
    type=Number(0, 1e9),
    metavar="D",
    help="Plan what to test so as to leave D defects per 1,000 lines.",
)
@click.option(
    "--kloc",
    type=POSITIVE,
    metavar="K",
    help="Thousands of lines in the project [default: the components' lines of code].",
)
@click.option(
    "--hours-per-defect",
    type=POSITIVE,
    default=Question.hours_per_defect,
    metavar="H",
    help="Hours to find one defect [default: 3].",
)
@click.option("--found", type=COUNT, metavar="N", help="Defects found so far outside the base.")
@click.option(
    "--found-components",
    type=COUNT,
    metavar="N",
    help="Components found defective so far outside the base.",
)
@top_option(SHORT_LIST)
@history_options
@output_options("html")
def command(
    request: Request,
    outputs: Sequence[Output],
    components: str | None,
    metric: Sequence[str],
    level: Literal["function", "file"],
    defects: str | None,
    edges: Sequence[float] | None,
    suggest: int | None,
    kloc: float | None,
    top: int | None,
    **asked: Any,
) -> None:
    """Defects by complexity band, and a plan of what to test.

    Yaremchuk and Maevsky's method sorts components into bands of complexity. The tested ones in
    each band predict the defects of the rest. In a repository, past fixes stand for defects.

    \b
    Examples:
      sdpm complexity --level file
      sdpm complexity --components fixtures/components.csv --target-density 0.5
    """
    if components is not None:
        allow_only([*WITH_A_TABLE, *asked], "--components", ONE_MODE)
        table = read_component_table(components, metric)
    elif metric:
        raise InputError("--metric picks a table's columns. Give --components FILE too.")
    else:
        table = _from_repository(request, level, defects)
    past_fixes = components is None and defects is None
    study = study_components(table, past_fixes=past_fixes, edges=edges, suggest=suggest)
    question = Question(kloc or (table.lines / 1000 if table.lines else None), **asked)
    write_document(complexity_document(study, question, top), outputs)


def _from_repository(
    request: Request, level: Literal["function", "file"], defects: str | None
) -> ComponentTable:
    from sdpm_miner.analysis.planning.components import (
        read_components,  # a table needs no git or lizard
    )

    table = component_table(read_components(request, level))
    if defects is None:
        return table
    return replace(table, defects=read_defect_counts(defects, table.places or ()))
