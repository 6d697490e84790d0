"""This module defines the command `sdpm review`."""

from functools import partial

import click

from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.review.assessment import review
from sdpm_miner.cli import options
from sdpm_miner.cli.option_checks import Number
from sdpm_miner.cli.output import BOT_FORMATS, Output, output_options, report_of, write_report
from sdpm_miner.errors import warn
from sdpm_miner.reports.defects import review as reports
from sdpm_miner.reports.defects.review_summary import has_failed

GATE_TRIPPED = 1


def _default_head(context: click.Context, _: click.Parameter, head: str | None) -> str:
    context.meta["has_head"] = head is not None
    return "HEAD" if head is None else head


head_option = click.option(
    "--head",
    "--rev",
    "rev",
    callback=_default_head,
    metavar="REV",
    help="The pull request's last commit, or its merge commit [default: HEAD].",
)


@click.command()
@click.option(
    "--base", metavar="REV", help="The branch that it targets [default: the default branch]."
)
@click.option(
    "--fail-above",
    type=Number(0, 100),
    metavar="PERCENTILE",
    help="Exit 1 if it is riskier than this percentage of past change sets, such as 95.",
)
@options.path_option
@options.top_option(reports.SHORT_LIST)
@output_options(*BOT_FORMATS)
@options.request_options(
    options.repo_argument, head_option, options.model_option, options.evidence_options
)
def command(
    request: Request,
    outputs: list[Output],
    base: str | None,
    fail_above: float | None,
    paths: tuple[str, ...],
    top: int | None,
) -> None:
    """Say how risky a change is, and which of its lines deserve a second look.

    With neither --base nor --head, that is your branch and its uncommitted edits.

    \b
    Examples:
      sdpm review
      sdpm review --base origin/main --format github --output markdown=comment.md
    """
    if fail_above and fail_above < 1:
        warn(f"--fail-above is a percentile from 0 to 100. Did you mean {100 * fail_above:g}?")
    with_edits = base is None and not click.get_current_context().meta["has_head"]
    result = ask_once(request, partial(review, base=base, with_edits=with_edits, paths=paths))
    for output in outputs:
        build = reports.findings if output.format in BOT_FORMATS else reports.document
        write_report(report_of(build(result, top, fail_above), output.format), output)
    if has_failed(result, fail_above):
        click.get_current_context().exit(GATE_TRIPPED)
