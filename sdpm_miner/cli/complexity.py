"""This module is `sdpm complexity`, which gives defects by complexity band and what to test."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

import click

from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.planning.complexity import study_components
from sdpm_miner.cli.option_checks import Number, allow_only, typed_parameters
from sdpm_miner.cli.options import path_option, profile_options, top_option
from sdpm_miner.cli.output import Output, output_options, write_document
from sdpm_miner.errors import InputError
from sdpm_miner.inputs.components import read_component_table
from sdpm_miner.reports.planning.complexity import SHORT_LIST, Question, complexity_document

COUNT = click.IntRange(0, 10**12)
POSITIVE = Number(1e-6, 1e9)
WITH_A_TABLE = ("components", "metric", "edges", "suggest", "kloc", "top")
OF_THE_RATING = ("model", "inspections", "coverage", "test_results")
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
    "from which the others are predicted, in place of the history.",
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
    help="Thousands of lines in the project [default: the lines in scope, or a table's loc].",
)
@click.option(
    "--hours-per-defect",
    type=POSITIVE,
    default=Question.hours_per_defect,
    metavar="H",
    help="Hours to find one defect [default: 3, the paper's example].",
)
@click.option("--found", type=COUNT, metavar="N", help="Defects found so far outside the base.")
@click.option(
    "--found-components",
    type=COUNT,
    metavar="N",
    help="Components found defective so far outside the base.",
)
@path_option
@top_option(SHORT_LIST)
@profile_options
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
    paths: Sequence[str],
    top: int | None,
    **asked: Any,
) -> None:
    """What to test first, and the defects in each band of complexity.

    In a repository, this shares out the defects that `sdpm analyze` expects, and --coverage puts
    first the code that no test runs. Given counts of defects, the tested components of each band
    predict the rest, by Yaremchuk and Maevsky's method.

    \b
    Examples:
      sdpm complexity --coverage coverage.xml --target-density 2
      sdpm complexity --components components.csv --target-density 0.5
    """
    if components is not None:
        allow_only([*WITH_A_TABLE, *asked], "--components", ONE_MODE)
        table = read_component_table(components, metric)
        study = study_components(table, edges=edges, suggest=suggest)
        question = Question(kloc or (table.lines / 1000 if table.lines else None), **asked)
        write_document(complexity_document(study, question, top), outputs)
        return
    if metric:
        raise InputError("--metric picks a table's columns. Give --components FILE too.")
    if defects is not None:
        allow_only(
            typed_parameters().keys() - OF_THE_RATING,
            "--defects",
            "Your counts then take the place of the model: leave one of them out.",
        )
    # Imported here, since a table needs no git or lizard.
    from sdpm_miner.analysis.mining.clone import ask_once
    from sdpm_miner.analysis.planning.clone_complexity import read_clone_complexity
    from sdpm_miner.reports.planning.complexity_clone import clone_document

    read = partial(
        read_clone_complexity,
        level=level,
        counts_file=defects,
        edges=edges,
        suggest=suggest,
        paths=paths,
    )
    write_document(clone_document(ask_once(request, read), Question(kloc, **asked), top), outputs)
