"""This module is `sdpm volatility`, which says what late changes do to defect density."""

from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import UTC, date, datetime, time
from typing import Any

import click

from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.cli.option_checks import Number, allow_only
from sdpm_miner.cli.options import history_options
from sdpm_miner.cli.output import Output, output_options, write_document
from sdpm_miner.errors import InputError
from sdpm_miner.inputs.volatility_scenario import read_scenario
from sdpm_miner.models.volatility import Change, Project
from sdpm_miner.reports.planning.volatility import scenario_document

FRACTION = Number(0, 1)
AMOUNT = Number(min=0)
POSITIVE = Number(min=0, min_open=True)
ONE_CHANGE = ("removed", "added", "at")
EVERY_MODE = ("top", *(field.name for field in fields(Project)))
ONE_MODE = "Give a repository, one change or a scenario, and only one of them."


@click.command()
@click.option("--since", metavar="TAG", help="Where testing starts: a tag, revision or date.")
@click.option(
    "--release",
    metavar="WHEN",
    help="With a repository, a date such as 2025-06-30 [default: the date of --rev]. "
    "Otherwise a time in the unit of --at.",
)
@click.option(
    "--beta",
    type=POSITIVE,
    metavar="B",
    help="Rate at which testing removes defects. With a repository it is a rate a day, "
    "fitted from the fixes by default.",
)
@click.option("--removed", type=FRACTION, metavar="P", help="Fraction of the code removed.")
@click.option("--added", type=FRACTION, metavar="P", help="Code added, as a fraction of the old.")
@click.option("--at", type=AMOUNT, metavar="T", help="Time of that change, since testing began.")
@click.option("--scenario", metavar="FILE", help="A TOML file with any number of changes.")
@click.option(
    "--density", type=POSITIVE, metavar="D", help="Defects per 1,000 lines as testing starts."
)
@click.option(
    "--new-density",
    type=AMOUNT,
    metavar="RATIO",
    help="Defect density of new code, over the initial density [default: 1].",
)
@click.option(
    "--interface",
    type=AMOUNT,
    metavar="RATIO",
    help="Interface defects for each line removed or added, over the initial density [default: 0].",
)
@click.option(
    "--rewrite-time",
    type=AMOUNT,
    metavar="T",
    help="Test time that rewriting the whole program would take; "
    "a change loses the fraction that it removes [default: 0].",
)
@click.option(
    "--top",
    type=click.IntRange(min=1),
    metavar="N",
    help="List the N costliest changes [default: all, but 10 change sets in a table or page].",
)
@history_options
@output_options("html")
def command(
    request: Request,
    outputs: Sequence[Output],
    since: str | None,
    release: str | None,
    scenario: str | None,
    top: int | None,
    **numbers: float | None,
) -> None:
    """What late changes do to defect density at release.

    Code that changes during testing misses the testing done so far. The equivalence factor tells
    how many times denser the defects are at release for that. The changes are a repository's change
    sets, one change that you describe, or those of a scenario file. Where a repository's fixes do
    not die down there is no factor, but the share of the code that was rewritten, and when.

    \b
    Examples:
      sdpm volatility --since v2.0 --release 2025-06-30
      sdpm volatility --removed 0.1 --added 0.1 --at 2500 --beta 0.0007
      sdpm volatility --scenario late_changes.toml
    """
    settings: dict[str, Any] = {name: value for name, value in numbers.items() if value is not None}
    change: dict[str, Any] = {name: settings.pop(name) for name in ONE_CHANGE if name in settings}
    if scenario is None and not change:
        # Imported here, since the other modes need neither git nor SciPy.
        from sdpm_miner.analysis.mining.clone import ask_once
        from sdpm_miner.analysis.planning.volatility import read_clone_volatility
        from sdpm_miner.reports.planning.volatility_history import history_document

        assumptions = Project(**{"beta": 0.0} | settings)
        release_time = None if release is None else _release_date(release).timestamp()
        study = ask_once(
            request,
            lambda workspace: read_clone_volatility(
                workspace, since, release_time, assumptions, fit_beta="beta" not in settings
            ),
        )
        write_document(history_document(study, since, top), outputs)
        return
    if release is not None:
        settings["release"] = _release_time(release)
    if scenario is not None:
        allow_only(["scenario", *EVERY_MODE], "--scenario", ONE_MODE)
        project, changes = read_scenario(scenario)
        project = replace(project, **settings)
    else:
        allow_only([*ONE_CHANGE, *EVERY_MODE], "--removed, --added and --at", ONE_MODE)
        if "at" not in change or "beta" not in settings or len(change) == 1:
            raise InputError(
                "One change needs --at, --beta, and --removed or --added. "
                "For example: --removed 0.1 --added 0.1 --at 2500 --beta 0.0007."
            )
        project, changes = Project(**settings), [Change(**change)]
    write_document(scenario_document(project, changes, top), outputs)


def _release_time(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"--release '{text}' is not a number. Without a repository, give the time since "
            "testing began, in the unit of the changes' times."
        ) from None


def _release_date(text: str) -> datetime:
    """Read --release as a moment. A bare day lasts to its end, and the default zone is UTC."""
    try:
        moment = datetime.fromisoformat(text)
        if len(text) <= len("2025-06-30"):
            moment = datetime.combine(date.fromisoformat(text), time(23, 59, 59))
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError(
            f"--release '{text}' is not a date. Write one such as 2025-06-30; "
            "to end at a tag, use --rev."
        ) from None
