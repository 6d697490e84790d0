"""This module defines the command `sdpm changes`."""

import click

from sdpm_miner.analysis.line_model.rating import rate_revision
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.cli.options import profile_options, top_option
from sdpm_miner.cli.output import Output, output_options, write_document
from sdpm_miner.reports.defects import changes


@click.command()
@top_option(changes.SHORT_LIST)
@output_options()
@profile_options
def command(request: Request, outputs: list[Output], top: int | None) -> None:
    """List the change sets of REPO, oldest first, with their sizes, defects and reliabilities.

    A change set is a direct commit, or a pull request with its commits. --top keeps the latest.

    \b
    Example:
      sdpm changes --inspections reviews.csv --format csv
    """
    write_document(changes.changes_document(ask_once(request, rate_revision), top), outputs)
