"""This module defines the command `sdpm analyze`."""

import functools

import click

from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.ranking.owners import owners_or_warning
from sdpm_miner.analysis.ranking.places import LEVELS
from sdpm_miner.analysis.survey import survey
from sdpm_miner.cli.option_checks import Number
from sdpm_miner.cli.options import path_option, profile_options, top_option
from sdpm_miner.cli.output import BOT_FORMATS, Output, output_options, report_of, write_report
from sdpm_miner.errors import InputError, warn
from sdpm_miner.reports.defects import analysis
from sdpm_miner.reports.defects.owners import OWNER, owners_for_people, owners_for_programs

_EFFICIENCY = Number(0, 1)
FOR_PROGRAMS = ("csv", "json")


@click.command()
@click.option(
    "--level",
    type=click.Choice((*LEVELS, OWNER)),
    help="What to rank [default: function in CSV and JSON, else passage].",
)
@path_option
@top_option(analysis.SHORT_LIST)
@output_options("html", *BOT_FORMATS)
@click.option("--since", metavar="REV", help="Also say what got riskier since a revision or date.")
@click.option(
    "--what-if-inspection",
    type=_EFFICIENCY,
    metavar="SHARE",
    help="Also show what would remain had inspection found this share of defects, such as 0.8.",
)
@click.option("--what-if-test", type=_EFFICIENCY, metavar="SHARE", help="Likewise for test.")
@click.option("--backtest", is_flag=True, help="Add the backtest's curve to the HTML report.")
@profile_options
def command(
    request: Request,
    outputs: list[Output],
    level: str | None,
    paths: tuple[str, ...],
    top: int | None,
    since: str | None,
    what_if_inspection: float | None,
    what_if_test: float | None,
    backtest: bool,
) -> None:
    """Rank the code in REPO by the defects that probably remain in it, and say why.

    REPO is a full local clone, by default the current folder.

    \b
    Examples:
      sdpm analyze
      sdpm analyze --level line --format csv
      sdpm analyze --output report.html --output findings.sarif
    """
    has_page = any(output.format == "html" for output in outputs)
    if backtest and not has_page:
        raise InputError("--backtest adds to the HTML report: add --output report.html.")
    if level == OWNER:
        _check_formats_for_owners(outputs)
    what_if = what_if_inspection, what_if_test
    levels = {o: level or ("function" if o.format in FOR_PROGRAMS else "passage") for o in outputs}
    shows_source = any(o.format != "csv" and levels[o] == "passage" for o in outputs)
    question = functools.partial(
        survey,
        paths=paths,
        since=since,
        what_if=what_if,
        passages=(top or analysis.SHORT_LIST) if shows_source else 0,
        with_sources=has_page,
    )
    with open_clone(request) as clone:
        result, tested = clone.ask(question).announce(), None
        find_owners = functools.partial(owners_or_warning, snapshot=result.rating.snapshot)
        owners = clone.ask(find_owners).announce() if level == OWNER else None
        if backtest:
            from sdpm_miner.analysis.backtest import trials

            tested = clone.ask(trials.backtest).announce()
    for output in outputs:
        if output.format == "html":
            from sdpm_miner.reports.html.analysis_page import write as write_page

            write_report(functools.partial(write_page, result, top, tested), output)
        elif level == OWNER:
            by_owner = owners_for_programs if output.format in FOR_PROGRAMS else owners_for_people
            write_report(report_of(by_owner(result, owners, top), output.format), output)
        else:
            build = analysis.for_programs if output.format in FOR_PROGRAMS else analysis.for_people
            content = (analysis.findings if output.format in BOT_FORMATS else build)(
                result, levels[output], top
            )
            write_report(report_of(content, output.format), output)


def _check_formats_for_owners(outputs: list[Output]) -> None:
    for output in outputs:
        if output.format in BOT_FORMATS and output.format != "markdown":
            raise InputError(
                f"The format {output.format} puts each finding on a line of code, and --level "
                "owner has none. Choose table, markdown, csv or json, or another level."
            )
        if output.format == "html":
            warn("The HTML report has no owners. Choose table, markdown, csv or json to see them.")
