"""This module defines the command `sdpm changes`."""

from functools import partial

import click

from sdpm_miner.analysis.change_list import list_changes
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.cli.options import profile_options, since_option, top_option
from sdpm_miner.cli.output import Output, output_options, write_document
from sdpm_miner.reports.defects import changes


@click.command()
@since_option
@top_option(changes.SHORT_LIST)
@output_options()
@profile_options
def command(request: Request, outputs: list[Output], since: str | None, top: int | None) -> None:
    """List the change sets of REPO, oldest first, with their sizes, defects and reliabilities.

    A change set is a direct commit, or a pull request with its commits. --top keeps the latest.

    \b
    Examples:
      sdpm changes --inspections reviews.csv --format csv
      sdpm changes --since v2.0
    """
    listed = ask_once(request, partial(list_changes, since=since))
    write_document(changes.changes_document(listed, top), outputs)
