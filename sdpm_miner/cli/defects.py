"""This module defines the command `sdpm defects`."""

from functools import partial

import click

from sdpm_miner.analysis.inspection.defect_list import list_defects
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.records.defect_states import DefectState
from sdpm_miner.cli import options
from sdpm_miner.cli.output import Output, output_options, report_of, write_report
from sdpm_miner.reports.inspection import defects


@click.command()
@click.option(
    "--state",
    "states",
    multiple=True,
    type=click.Choice([state.value for state in DefectState]),
    help="Only the defects in this state. May be repeated.",
)
@options.path_option
@options.top_option(defects.SHORT_LIST)
@output_options("markdown")
@options.request_options(
    options.repo_argument,
    options.work_tree_option,
    options.inspections_option,
    options.ignore_inspector_option,
)
def command(
    request: Request,
    outputs: list[Output],
    states: tuple[str, ...],
    paths: tuple[str, ...],
    top: int | None,
) -> None:
    """List the defects that inspections found, where each is today, and what became of it.

    \b
    Examples:
      sdpm defects --inspections inspections/
      sdpm defects --inspections inspections/ --format markdown   (a ticket for each)
    """
    question = partial(
        list_defects,
        with_edits=options.reads_work_tree(),
        paths=paths,
        states=states,
        with_sources=any(output.format == "markdown" for output in outputs),
    )
    found = ask_once(request, question)
    for output in outputs:
        if output.format == "markdown":
            document = defects.tickets(found, top, with_closed=bool(states))
        else:
            document = defects.document(found, top)
        write_report(report_of(document, output.format), output)
