"""This module is `sdpm dynamics`, which says when the latent and open defects will run out."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial

import click

from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.planning.dynamics import fit_bugs, fit_periods
from sdpm_miner.cli.option_checks import allow_only, typed_parameters
from sdpm_miner.cli.options import profile_options
from sdpm_miner.cli.output import Output, output_options, write_document
from sdpm_miner.errors import InputError
from sdpm_miner.inputs.bugs.found import Periods, read_bugs
from sdpm_miner.inputs.dynamics_scenario import MOST_DEFECTS, read_scenario
from sdpm_miner.inputs.tables.table import DATE_ORDERS, DateOrder, quoted
from sdpm_miner.inputs.tables.values import parse_date
from sdpm_miner.reports.document import Document
from sdpm_miner.reports.planning.dynamics import fit_document
from sdpm_miner.reports.planning.dynamics_scenario import scenario_document

ANY_TABLE = ("bugs", "column", "date_order")
TRACKER = (*ANY_TABLE, "until", "blank_closed", "bug_label")


@click.command()
@click.option(
    "--bugs",
    metavar="FILE",
    help="A bug tracker's export, or a table of opened,closed or of period,failures.",
)
@click.option("--scenario", metavar="FILE", help="A TOML plan of defects, rates and teams.")
@click.option(
    "--since",
    metavar="TAG",
    help="Where to start: a tag, revision or date; with --bugs, a date [default: the beginning].",
)
@click.option(
    "--target",
    type=float,
    metavar="N",
    help="Forecast when fewer than N defects are left [default: 1, which is none].",
)
@click.option(
    "--until",
    metavar="DATE",
    help="With --bugs, the last day observed [default: the file's last date].",
)
@click.option(
    "--blank-closed",
    type=click.Choice(["open", "unknown"]),
    help="What a blank closing date means, where no state says [default: open].",
)
@click.option(
    "--column",
    multiple=True,
    metavar="NAME=YOURS",
    help="Your file's name for a column, as in opened=Raised. May be repeated.",
)
@click.option(
    "--bug-label",
    multiple=True,
    metavar="GLOB",
    help="The issue type or label of bugs; '*' takes every issue. May be repeated "
    "[default: bug, defect, regression or crash].",
)
@click.option(
    "--date-order",
    type=click.Choice(DATE_ORDERS),
    help="How to read 01/02/2025, if the file's other dates do not settle it.",
)
@profile_options
@output_options("html")
def command(
    request: Request,
    outputs: Sequence[Output],
    bugs: str | None,
    scenario: str | None,
    since: str | None,
    target: float | None,
    until: str | None,
    blank_closed: str | None,
    column: Sequence[str],
    bug_label: Sequence[str],
    date_order: DateOrder | None,
) -> None:
    """When the bugs will run out, or else how fast they are being fixed.

    Fits how fast defects are found and fixed to a tracker's export, to counts a period, or to a
    repository's fixes, and forecasts with 90% intervals. A project under development gets no date,
    but the rate of its fixes and their trend. A scenario plays a plan through instead.

    \b
    Examples:
      sdpm dynamics --bugs jira.csv --target 5
      sdpm dynamics --scenario release_plan.toml
      sdpm dynamics --since v2.0 --output dynamics.html
    """
    if target is not None and not 0 < target <= MOST_DEFECTS:
        raise InputError(f"--target {target:g} is out of range. Make it above 0 and at most 1e9.")
    if scenario is not None:
        allow_only(["scenario", "target"], "--scenario")
        plan = read_scenario(scenario)
        write_document(scenario_document(plan, target or plan.target or 1), outputs)
        return
    if bugs is None:
        write_document(_from_history(request, since, target or 1), outputs)
        return
    allow_only([*TRACKER, "since", "target"], "--bugs")
    observed = read_bugs(
        bugs, columns=_column_names(column), bug_labels=bug_label, date_order=date_order
    )
    if isinstance(observed, Periods):
        allow_only([*ANY_TABLE, "target"], "a table of counts a period")
        dynamics = fit_periods(observed)
    else:
        dynamics = fit_bugs(
            observed,
            since=_moment("--since", since),
            until=_moment("--until", until, end_of_day=True),
            blank_is_unknown=blank_closed == "unknown",
        )
    write_document(fit_document(dynamics, target or 1), outputs)


def _from_history(request: Request, since: str | None, target: float) -> Document:
    # Imported here, since the other modes need no git.
    from sdpm_miner.analysis.mining.clone import ask_once
    from sdpm_miner.analysis.planning.clone_dynamics import read_clone_dynamics
    from sdpm_miner.reports.planning.dynamics_clone import clone_document

    for name, label in typed_parameters().items():
        if name in TRACKER:
            raise InputError(f"{label} needs --bugs FILE. Add that, or leave {label} out.")
    if request.repo.is_file():
        raise InputError(f"{quoted(str(request.repo))} is a file. Put --bugs or --scenario first.")
    return clone_document(ask_once(request, partial(read_clone_dynamics, since=since)), target)


def _column_names(pairs: Sequence[str]) -> dict[str, str]:
    names = {}
    for pair in pairs:
        ours, _, theirs = pair.partition("=")
        if not theirs.strip():
            raise InputError(f"--column {quoted(pair)} is incomplete. Write it as opened=Raised.")
        names[ours.strip().lower()] = theirs.strip()
    return names


def _moment(option: str, text: str | None, end_of_day: bool = False) -> datetime | None:
    """Read an option's date, and refuse one such as 01/02/2025 that can be read in two ways."""
    if text is None:
        return None
    moment = parse_date(text, "dmy")
    if moment is None or moment != parse_date(text, "mdy"):
        raise InputError(f"{option} {quoted(text)} is not a clear date. Write it as 2025-03-17.")
    return moment + timedelta(days=1, seconds=-1) if end_of_day and ":" not in text else moment
