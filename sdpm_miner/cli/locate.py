"""This module defines the command `sdpm locate`."""

from functools import partial

import click

from sdpm_miner.analysis.locate import locate
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.cli import options
from sdpm_miner.cli.output import Output, output_options, report_of, write_report
from sdpm_miner.reports.defects import suspects


@click.command()
@click.option("--since", metavar="REV", help="A revision or date at which these tests passed.")
@options.top_option(suspects.SHORT_LIST)
@output_options("markdown")
@options.request_options(
    options.repo_argument, options.work_tree_option, options.model_option, options.evidence_options
)
def command(request: Request, outputs: list[Output], since: str | None, top: int | None) -> None:
    """List the functions that probably make the tests fail, each with its chance.

    Test results alone will do. Coverage that names each test makes it much surer.

    \b
    Examples:
      sdpm locate --test-results junit.xml
      sdpm locate --test-results junit.xml --coverage .coverage --since origin/main
    """
    inquiry = ask_once(request, partial(locate, since=since, with_edits=options.reads_work_tree()))
    for output in outputs:
        write_report(report_of(suspects.document(inquiry, top), output.format), output)
