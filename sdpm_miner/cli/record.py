"""This module defines the command `sdpm record`."""

from pathlib import Path

import click

from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.records.recording import record
from sdpm_miner.cli import options
from sdpm_miner.inputs.settings import Settings
from sdpm_miner.reports.defects.recording import summary_of


@click.command()
@options.repo_argument
@options.test_results_option
@click.option(
    "--to",
    required=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The table of runs, as CSV. It is made if it does not exist.",
)
@click.option(
    "--rev", default="HEAD", metavar="REV", help="The revision that was tested [default: HEAD]."
)
@options.include_option
@options.exclude_option
def command(
    repo: Path | None,
    test_results: tuple[Path, ...],
    to: Path,
    rev: str,
    include: tuple[str, ...],
    exclude: tuple[str, ...],
) -> None:
    """Add a run of the tests to a table that --inspections reads.

    A new failure is charged once, to the change sets since that test last passed. Recording a run
    again changes nothing. Keep one table for each branch and platform. Test a clean checkout: a
    failure that uncommitted edits cause would be charged to commits.

    \b
    Example:
      sdpm record --test-results junit.xml --to runs.csv
      sdpm analyze --test-results junit.xml --inspections runs.csv
    """
    settings = Settings(include=include, exclude=exclude, test_results=test_results)
    request = Request(
        repo or Path(), rev=rev, options=settings, allow_shallow=True, use_cache=False, jobs=1
    )
    click.echo(summary_of(ask_once(request, lambda workspace: record(workspace, to))))
