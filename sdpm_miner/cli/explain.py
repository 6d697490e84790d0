"""`sdpm explain`."""

import click

from sdpm_miner.analysis.explain import explain
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.cli import options
from sdpm_miner.cli.output import Output, output_options, write_document
from sdpm_miner.reports.defects import explanation


@click.command()
@click.argument("target", metavar="PATH[:LINE]")
@options.top_option(explanation.SHORT_LIST)
@output_options()
@options.request_options(
    options.repo_option, options.rev_option, options.model_option, options.evidence_options
)
def command(request: Request, outputs: list[Output], target: str, top: int | None) -> None:
    """Show the change sets and the factors that give a file or a line its figure.

    \b
    Example:
      sdpm explain src/app.py:120
    """
    write_document(explanation.document(explain(request, target), top), outputs)
