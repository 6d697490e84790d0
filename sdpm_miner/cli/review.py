"""`sdpm review`."""

import click

from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.review import review
from sdpm_miner.cli import options
from sdpm_miner.cli.numbers import Number
from sdpm_miner.cli.output import BOT_FORMATS, Output, output_options, report_of, write_report
from sdpm_miner.errors import warn
from sdpm_miner.reports.defects import review as reports

GATE_TRIPPED = 1

head_option = click.option(
    "--head",
    "--rev",
    "rev",
    default="HEAD",
    metavar="REV",
    help="The pull request's last commit, or its merge commit [default: HEAD].",
)


@click.command()
@click.option(
    "--base", required=True, metavar="REV", help="The branch that it targets, such as origin/main."
)
@click.option(
    "--fail-above",
    type=Number(0, 100),
    metavar="PERCENTILE",
    help="Exit 1 if it is riskier than this percentage of past change sets, such as 95.",
)
@options.top_option(reports.SHORT_LIST)
@output_options(*BOT_FORMATS)
@options.request_options(
    options.repo_argument, head_option, options.model_option, options.evidence_options
)
def command(
    request: Request, outputs: list[Output], base: str, fail_above: float | None, top: int | None
) -> None:
    """Say how risky a pull request is, and which changed places deserve a second look.

    All its commits count as one change set on top of the merge base.

    \b
    Examples:
      sdpm review --base origin/main
      sdpm review --base origin/main --format github --output markdown=comment.md
    """
    if fail_above and fail_above < 1:
        warn(f"--fail-above is a percentile from 0 to 100. Did you mean {100 * fail_above:g}?")
    result = review(request, base)
    for output in outputs:
        build = reports.findings if output.format in BOT_FORMATS else reports.document
        write_report(report_of(build(result, top, fail_above), output.format), output)
    if reports.has_failed(result, fail_above):
        click.get_current_context().exit(GATE_TRIPPED)
