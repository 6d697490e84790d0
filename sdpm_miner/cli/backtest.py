"""This module defines the command `sdpm backtest`."""

import click

from sdpm_miner.analysis.backtest.trials import USUAL_CUTS, backtest
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.cli import options
from sdpm_miner.cli.output import Output, output_options, write_document
from sdpm_miner.reports.defects.backtest import document


@click.command()
@click.option(
    "--cuts",
    type=click.IntRange(1, 50),
    metavar="N",
    help="How many past dates to predict from, one horizon apart "
    f"[default: {USUAL_CUTS}, or more where fixes are few].",
)
@click.option(
    "--horizon",
    type=click.IntRange(1, 240),
    metavar="MONTHS",
    help="How far each prediction looks ahead [default: 12, or a third of a shorter history].",
)
@output_options("html")
@options.request_options(options.repo_argument, options.rev_option, options.inspections_option)
def command(request: Request, outputs: list[Output], cuts: int | None, horizon: int | None) -> None:
    """Rewind REPO, predict, and score against the bug fixes that came next.

    Simple rules are scored beside the model, and the report says if one of them wins.

    \b
    Example:
      sdpm backtest --cuts 5 --output backtest.html
    """
    result = ask_once(request, lambda workspace: backtest(workspace, cuts, horizon))
    write_document(document(result), outputs)
