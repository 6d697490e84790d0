"""This module defines the command `sdpm inspect`."""

from functools import partial

import click

from sdpm_miner.analysis.inspection.queue import shard_of
from sdpm_miner.analysis.inspection.rounds import SHORT_ROUND, Selection, plan_round
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.cli import options
from sdpm_miner.cli.output import Output, output_options, report_of, write_report
from sdpm_miner.reports.inspection import queue


@click.command()
@options.top_option(SHORT_ROUND)
@options.path_option
@click.option("--base", metavar="REV", help="Only the functions changed since this branch.")
@click.option("--shard", metavar="K/N", help="Only part K of N, for inspectors side by side.")
@click.option("--by", metavar="NAME", help="Leave out what this inspector was unsure of.")
@click.option(
    "--place",
    "places",
    multiple=True,
    metavar="PLACE",
    help="Brief just this function: an id, PATH::FUNCTION or PATH:LINE. May be repeated.",
)
@output_options("markdown")
@options.request_options(
    options.repo_argument, options.work_tree_option, options.model_option, options.evidence_options
)
def command(
    request: Request,
    outputs: list[Output],
    top: int | None,
    paths: tuple[str, ...],
    base: str | None,
    shard: str | None,
    by: str | None,
    places: tuple[str, ...],
) -> None:
    """List the functions that are most worth reading next, with a brief on each.

    `sdpm record --inspected` keeps what you find. A function then leaves the queue until its code
    changes.

    \b
    Examples:
      sdpm inspect --inspections inspections/
      sdpm inspect --base origin/main --format markdown
    """
    selection = Selection(options.reads_work_tree(), base, paths, places, shard_of(shard), by)
    formats, count = {output.format for output in outputs}, top or len(places) or SHORT_ROUND
    rows = top if formats & {"csv", "json"} else count
    briefs = 0 if formats == {"csv"} else count
    round_ = ask_once(request, partial(plan_round, selection=selection, rows=rows, briefs=briefs))
    for output in outputs:
        build = queue.for_programs if output.format in ("csv", "json") else queue.for_readers
        document = build(round_)
        write_report(report_of(document, output.format), output)
