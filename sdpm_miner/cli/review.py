"""This module defines the command `sdpm review`."""

from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import click

from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.review.assessment import review
from sdpm_miner.cli import options
from sdpm_miner.cli.hook import letting_git_go_on
from sdpm_miner.cli.option_checks import Number
from sdpm_miner.cli.output import BOT_FORMATS, Output, output_options, report_of, write_report
from sdpm_miner.errors import warn
from sdpm_miner.history.git.hooks import find_hook
from sdpm_miner.reports.defects import review as reports
from sdpm_miner.reports.defects.review_summary import gate_sentence, has_failed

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
    "--base",
    metavar="REV",
    help="The branch that it targets [default: the one it was made from, else the default one].",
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

    With neither --base nor --head, that is your branch and its uncommitted edits. As a git
    hook, it is what is being committed or pushed.

    \b
    Examples:
      sdpm review
      sdpm review --base origin/main --format github --output markdown=comment.md
    """
    if fail_above and fail_above < 1:
        warn(f"--fail-above is a percentile from 0 to 100. Did you mean {100 * fail_above:g}?")
    context, hook = click.get_current_context(), find_hook(request.repo)
    with_edits = not context.meta["has_head"] and (base is None or hook is not None)
    if hook and hook.end and with_edits:
        request, with_edits = replace(request, rev=hook.end), False
        if base is None and not hook.pushed_branch:  # `pre-commit run --from-ref` names it
            base = hook.start
    question = partial(review, base=base, with_edits=with_edits, paths=paths)
    with letting_git_go_on(has_gate=fail_above is not None) if hook else nullcontext():
        result = ask_once(replace(request, hook=hook), question)
        for output in outputs:
            build = reports.findings if output.format in BOT_FORMATS else reports.document
            write_report(report_of(build(result, top, fail_above), output.format), output)
        if fail_above is not None and has_failed(result, fail_above):
            if Output("table", None) not in outputs:  # so that the log says why
                click.echo(gate_sentence(result, fail_above), err=True)
            context.exit(GATE_TRIPPED)
