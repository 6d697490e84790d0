"""This module defines the command `sdpm fixes`."""

from functools import partial

import click

from sdpm_miner.analysis.fix_list import list_fixes
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.cli.options import history_options, since_option, top_option
from sdpm_miner.cli.output import Output, output_options, write_document
from sdpm_miner.reports.defects import fixes


@click.command()
@since_option
@top_option(fixes.SHORT_LIST)
@output_options()
@history_options
def command(request: Request, outputs: list[Output], since: str | None, top: int | None) -> None:
    """List the commits of REPO that count as bug fixes, why, and what introduced each defect.

    Other commands cite only the sure ones. They come oldest first, and --top keeps the latest.

    \b
    Examples:
      sdpm fixes --format csv
      sdpm fixes --since v2.0
    """
    listed = ask_once(request, partial(list_fixes, since=since))
    write_document(fixes.document(listed, top), outputs)
