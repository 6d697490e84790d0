"""This module defines the command `sdpm release`."""

from functools import partial

import click

from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.release.readiness import assess_release
from sdpm_miner.cli import options
from sdpm_miner.cli.output import Output, output_options, report_of, write_report
from sdpm_miner.reports.release import page


@click.command()
@click.option(
    "--since",
    metavar="REV",
    help="The revision or date to compare with [default: the latest earlier release's tag].",
)
@click.option(
    "--level",
    type=click.Choice(("owner", "directory")),
    help="How to divide the balance [default: directory in CSV, else owner if it has several].",
)
@options.path_option
@options.top_option(page.SHORT_LIST)
@output_options("html", "markdown")
@options.profile_options
def command(
    request: Request,
    outputs: list[Output],
    since: str | None,
    level: str | None,
    paths: tuple[str, ...],
    top: int | None,
) -> None:
    """Say whether more defects were fixed than written since a release, and what is left to check.

    \b
    Examples:
      sdpm release
      sdpm release --since 2025-01-01 --coverage coverage.xml --output release.html
    """
    question = partial(
        assess_release,
        since=since,
        paths=paths,
        passages=top or page.SHORT_LIST,
        wants_owners=level == "owner",
    )
    release = ask_once(request, question)
    for output in outputs:
        is_for_programs = output.format in ("csv", "json")
        document = (
            page.for_programs(release, level)
            if is_for_programs
            else page.for_people(release, level, top)
        )
        write_report(report_of(document, output.format), output)
