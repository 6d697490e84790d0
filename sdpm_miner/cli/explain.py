"""This module defines the command `sdpm explain`."""

import click

from sdpm_miner.analysis.explain import explain
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.cli import options
from sdpm_miner.cli.output import Output, output_options, write_document
from sdpm_miner.errors import InputError
from sdpm_miner.history.git.repository import NotARepository
from sdpm_miner.reports.defects import explanation


@click.command()
@click.argument("target", metavar="PLACE")
@options.top_option(explanation.SHORT_LIST)
@output_options()
@options.request_options(
    options.repo_option, options.rev_option, options.model_option, options.evidence_options
)
def command(request: Request, outputs: list[Output], target: str, top: int | None) -> None:
    """Show the fixes, the change sets and the factors behind a place's figure.

    \b
    PLACE is a folder, a file, a line, some lines or a function:
      sdpm explain src/cart.py
      sdpm explain src/cart.py:120
      sdpm explain src/cart.py:118-127
      sdpm explain src/cart.py::Cart.total
    """
    try:
        result = ask_once(request, lambda workspace: explain(workspace, target))
    except NotARepository:
        if request.repo_given:
            raise
        raise InputError("This folder is in no git clone. Name the clone with --repo.") from None
    write_document(explanation.document(result, top), outputs)
