"""This module reads a plan for testing and fixing from TOML: defects, rates, teams and modules."""

import os
from dataclasses import dataclass
from datetime import date, datetime

from sdpm_miner.inputs.tables.columns import quoted
from sdpm_miner.inputs.toml_file import TomlSection, read_toml
from sdpm_miner.models.dynamics import RATES, Module, Steps
from sdpm_miner.models.run_out import HORIZON

__all__ = ["Scenario", "read_scenario"]

MOST_MODULES = 50
MOST_STEPS = 100
MOST_DEFECTS = 1e9
_DEFECTS = ("initial_defects", "kloc", "defects_per_kloc", "active_defects")
_TEAM_OF = {"detection_rate": "testers", "fix_rate": "developers", "injection_rate": "developers"}


@dataclass(frozen=True)
class Scenario:
    """A scenario is a plan for testing and fixing, in days from `start_date`.

    `rates` has those of the file's top level, as they are written.
    """

    name: str
    modules: dict[str, Module]
    rates: dict[str, float | None]
    start_date: date | None
    days: float | None
    target: float | None


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    top = read_toml(path)
    top.check_format_version()
    top.allow(
        "name", "start_date", "days", "target", "module", "testers", "developers", *_DEFECTS, *RATES
    )
    start_date = _date(top, "start_date") if "start_date" in top else None
    rates = {name: _rate(top, name) if name in top else None for name in RATES}
    teams = {team: _team(top, team, start_date) for team in ("testers", "developers")}
    parts = top.sections("module")
    if len(parts) > MOST_MODULES:
        raise top.error("module", f"more than {MOST_MODULES} modules. Merge those that are alike.")
    for key in _DEFECTS:
        if parts and key in top:
            raise top.error(key, "the modules have their own. Move it into each [[module]].")
    modules = {} if parts else {"all": _module(top, top, teams, start_date)}
    for number, part in enumerate(parts, 1):
        part.allow("name", "from", *_DEFECTS, *RATES)
        name = part.text("name", f"module {number}")
        if name in modules:
            raise part.error("name", f"{quoted(name)} is there twice. Rename one.")
        modules[name] = _module(part, top, teams, start_date)
    return Scenario(
        name=top.text("name", top.source),
        modules=modules,
        rates=rates,
        start_date=start_date,
        days=top.number("days", None, minimum=1, maximum=HORIZON),
        target=top.number("target", None, above=0, maximum=MOST_DEFECTS),
    )


def _module(
    part: TomlSection, top: TomlSection, teams: dict[str, Steps], start: date | None
) -> Module:
    owners = {name: top if name in top and name not in part else part for name in RATES}
    each = {
        name: _rate(owner, name) if name in owner or name in RATES[:2] else 0.0
        for name, owner in owners.items()
    }
    if each["injection_rate"] > each["fix_rate"]:
        raise owners["injection_rate"].error(
            "injection_rate",
            f"each fix would bring more than one new defect. Make it at most {each['fix_rate']:g}, "
            "the fix_rate; a tenth of that means that one fix in ten brings a new defect.",
        )
    rates: dict[str, float | Steps] = dict(each)
    for name, team in _TEAM_OF.items():
        rates[name] = Steps(teams[team].starts, [each[name] * size for size in teams[team].values])
    return Module(
        initial_defects=_initial_defects(part),
        active_defects=part.number("active_defects", 0.0, minimum=0, maximum=MOST_DEFECTS),
        start=_day(part, start) if "from" in part else 0.0,
        **rates,
    )


def _initial_defects(part: TomlSection) -> float:
    if "kloc" not in part and "defects_per_kloc" not in part:
        return part.number("initial_defects", minimum=0, maximum=MOST_DEFECTS)
    if "initial_defects" in part:
        raise part.error("initial_defects", "give either it, or kloc and defects_per_kloc.")
    size = part.number("kloc", minimum=0, maximum=MOST_DEFECTS / 1000)
    return size * part.number("defects_per_kloc", minimum=0, maximum=1000)


def _rate(section: TomlSection, name: str) -> float:
    return section.number(name, minimum=0, maximum=100)


def _team(top: TomlSection, team: str, start_date: date | None) -> Steps:
    """Return a team's size over time, from one size or a list of steps.

    Without either the size is 1, so that the rates are the whole team's.
    """
    if not isinstance(top.values.get(team), list | dict):
        return Steps([0.0], [top.number(team, 1.0, minimum=0, maximum=10_000)])
    steps = top.sections(team)
    if not 0 < len(steps) <= MOST_STEPS:
        raise top.error(team, f"give 1 to {MOST_STEPS} steps, such as {{ from = 0, size = 3 }}.")
    sizes: dict[float, float] = {}
    for step in steps:
        step.allow("from", "size")
        day = _day(step, start_date)
        if day <= max(sizes, default=-1):
            raise step.error("from", "it is not after the step before it. Put them in order.")
        sizes[day] = step.number("size", minimum=0, maximum=10_000)
    return Steps(list(sizes), list(sizes.values()))


def _day(section: TomlSection, start_date: date | None) -> float:
    if not isinstance(section.values.get("from"), date):
        return section.number("from", minimum=0, below=HORIZON)
    if start_date is None:
        raise section.error("from", "a date needs start_date at the top. Add it, or give a day.")
    day = (_date(section, "from") - start_date).days
    if not 0 <= day < HORIZON:
        raise section.error("from", f"make it {start_date} or later, and within a century.")
    return float(day)


def _date(section: TomlSection, key: str) -> date:
    value = section.values[key]
    if not isinstance(value, date):
        raise section.error(key, "it is not a date. Write one such as 2025-03-17, without quotes.")
    return value.date() if isinstance(value, datetime) else value
