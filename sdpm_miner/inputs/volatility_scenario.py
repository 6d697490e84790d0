"""This module reads a volatility scenario: a TOML file that describes a project and its changes."""

import os

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.toml_file import TomlSection, read_toml
from sdpm_miner.models.volatility import Change, Project, detection_rate

__all__ = ["read_scenario"]


def read_scenario(path: str | os.PathLike[str]) -> tuple[Project, list[Change]]:
    """Return a scenario's project and changes, or raise an InputError that names the fault."""
    top = read_toml(path)
    top.check_format_version()
    top.allow(
        *("beta", "execution", "release", "density", "size", "interface", "new_density"),
        *("rewrite_time", "defects_per_link", "change"),
    )
    project = Project(
        beta=_beta(top),
        release=top.number("release", None, minimum=0),
        density=top.number("density", None, above=0),
        size=top.number("size", None, above=0),
        interface=top.number("interface", 0.0, minimum=0),
        new_density=top.number("new_density", 1.0, minimum=0),
        rewrite_time=top.number("rewrite_time", 0.0, minimum=0),
    )
    changes = [_change(section, top) for section in top.sections("change")]
    if not changes:
        raise top.error("change", "it is missing. Add a [[change]] with at, and removed or added.")
    return project, changes


def _beta(top: TomlSection) -> float:
    if "execution" not in top:
        return top.number("beta", above=0)
    if "beta" in top:
        raise top.error("beta", "[execution] gives beta too. Keep one of the two.")
    execution = top.section("execution")
    execution.allow("exposure_ratio", "instruction_rate", "expansion")
    return detection_rate(
        execution.number("exposure_ratio", above=0, maximum=1),
        execution.number("instruction_rate", above=0),
        top.number("size", above=0),
        execution.number("expansion", above=0),
    )


def _change(section: TomlSection, top: TomlSection) -> Change:
    section.allow("name", "at", "removed", "added", "interface", "new_density", "links")
    if "removed" not in section and "added" not in section:
        raise section.error(None, "it changes nothing. Add removed, added or both.")
    if "links" in section and not all(
        key in top for key in ("defects_per_link", "size", "density")
    ):
        raise section.error(
            "links", "it needs defects_per_link, size and density. Add them on top."
        )
    per_link = top.number("defects_per_link", 0.0, minimum=0)
    name = section.text("name", "")
    numbers = (
        section.number("at", minimum=0),
        section.number("removed", 0.0, minimum=0, maximum=1),
        section.number("added", 0.0, minimum=0, maximum=1),
        section.number("interface", None, minimum=0),
        section.number("new_density", None, minimum=0),
        section.number("links", 0.0, minimum=0) * per_link,
    )
    try:
        return Change(*numbers, name)
    except InputError as error:
        raise section.error(None, str(error)) from error
