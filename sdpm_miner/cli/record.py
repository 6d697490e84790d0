"""This module defines the command `sdpm record`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from sdpm_miner.analysis.inspection.entering import Submission, enter
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.recording import record
from sdpm_miner.cli import options
from sdpm_miner.errors import InputError
from sdpm_miner.inputs.records.verdict_files import CLOSING_REASONS, EventKind
from sdpm_miner.reports.defects.recording import summary_of
from sdpm_miner.reports.inspection.receipts import receipt_text

# What can be recorded, with the options that belong to each.
SUBJECTS = {
    "inspected": ("clean", "defect", "unsure", "line", "proof", "severity", "by", "note"),
    "close": ("as", "by", "note"),
    "reopen": ("line", "by", "note"),
    "test-results": (),
}


@click.command()
@click.option("--inspected", metavar="ID", help="The function that you read, or PATH::FUNCTION.")
@click.option("--clean", is_flag=True, default=None, help="You found no defect in it.")
@click.option("--defect", metavar="TEXT", help="What goes wrong. The first line is its title.")
@click.option("--line", type=int, metavar="N", help="The defect's line in the file.")
@click.option("--proof", metavar="TEXT", help="What shows the defect. It is never run.")
@click.option("--severity", metavar="WORD", help="How bad the defect is: high, medium or low.")
@click.option("--unsure", metavar="TEXT", help="What you could not settle.")
@click.option("--by", metavar="NAME", help="The inspector.")
@click.option("--note", metavar="TEXT", help="A remark on --clean, --close or --reopen.")
@click.option("--close", metavar="DEFECT", help="Close the defect with this id.")
@click.option("--as", "as", type=click.Choice(CLOSING_REASONS), help="Why it is closed.")
@click.option("--reopen", metavar="DEFECT", help="Say that this defect is there in today's code.")
@click.option(
    "--to",
    type=click.Path(path_type=Path),
    metavar="PATH",
    help="The folder of verdicts, or the table of runs as CSV. It is made if need be.",
)
@options.request_options(
    options.repo_argument,
    options.work_tree_option,
    options.test_results_option,
    options.coverage_option,
    options.inspections_option,
    options.ignore_inspector_option,
)
def command(request: Request, to: Path | None, **given: Any) -> None:
    """Keep a verdict, what became of a defect, or a run of the tests, for --inspections to read.

    Recording the same thing again changes nothing.

    A test run is of --rev, by default HEAD. A new failure is charged once, to the change sets since
    that test last passed. Keep one table for each branch and platform, and test a clean checkout.

    \b
    Examples:
      sdpm record --inspected src/tax.py::rate_of --clean --by NAME --to inspections/
      sdpm record --inspected ID --defect TEXT --line 122 --by NAME --to inspections/
      sdpm record --close DEFECT --as fixed --to inspections/
      sdpm record --test-results junit.xml --to runs.csv
    """
    given = {name: value for name, value in given.items() if value is not None}
    subject = _subject_of([*given, *["test-results"] * bool(request.options.test_results)])
    if subject == "test-results":
        if to is None:
            raise InputError("Name the table of runs with --to, such as --to runs.csv.")
        request = replace(request, allow_shallow=True)
        click.echo(summary_of(ask_once(request, lambda workspace: record(workspace, to))))
        return
    submission = _submission(subject, given)
    question = partial(
        enter, submission=submission, folder=to, with_edits=options.reads_work_tree()
    )
    click.echo(receipt_text(ask_once(request, question)))


def _subject_of(given: list[str]) -> str:
    subjects = [name for name in SUBJECTS if name in given]
    if len(subjects) != 1:
        raise InputError(
            "Say what to record, with just one of --inspected, --close, --reopen and "
            "--test-results."
        )
    if stray := [name for name in given if name not in (*subjects, *SUBJECTS[subjects[0]])]:
        raise InputError(f"--{stray[0]} does not go with --{subjects[0]}. Leave it out.")
    return subjects[0]


def _submission(subject: str, given: dict[str, Any]) -> Submission:
    kinds = [name for name in ("clean", "defect", "unsure", "close", "reopen") if name in given]
    if len(kinds) != 1:
        raise InputError("Give one verdict: --clean, --defect TEXT --line N, or --unsure TEXT.")
    if subject == "close" and "as" not in given:
        raise InputError(f"Say why it is closed: --as {', '.join(CLOSING_REASONS)}.")
    kind, text = EventKind(kinds[0]), given.get("note", "")
    if kind in (EventKind.DEFECT, EventKind.UNSURE):
        text = f"{given[kind]}\n{text}" if given[kind].strip() else ""
    texts = {name: given.get(name, "") for name in ("by", "proof", "severity")}
    line, reason = given.get("line"), given.get("as", "")
    return Submission(kind, given[subject], text=text, line=line, reason=reason, **texts)
