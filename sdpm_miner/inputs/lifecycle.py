"""This module reads a lifecycle's TOML file, and supplies the starter files.

A phase's figure comes from the phase, else from `[activities.NAME]`, else from the industry tables.
"""

import os
from importlib.resources import files
from typing import Any

from sdpm_miner.inputs.lifecycle_sizes import SIZE_KEYS, Sizes, errors_at
from sdpm_miner.inputs.toml_file import TomlSection, read_toml
from sdpm_miner.models.lifecycle import Lifecycle, Phase, industry_phase, success_likelihood_index
from sdpm_miner.models.lifecycle.industry import (
    ACTIVITIES,
    DEFAULT_INDUSTRY,
    NEW_SURVEY,
    ORIGIN_SHARES,
)
from sdpm_miner.models.lifecycle.phases import ORIGINS
from sdpm_miner.models.lifecycle.sli import RANKS, factor_ranks

__all__ = ["read_lifecycle"]

PRESETS = ("waterfall", "fdd")
CONSTANTS = ("severe_share", "repair_change", "bad_repair_share", "faults_per_error")
TOP_KEYS = (
    *("name", "industry", "year", "removal_sli", *CONSTANTS, *SIZE_KEYS, "influences"),
    *("ranks", "activities", "iterations", "phases"),
)
PHASE_KEYS = ("name", "activity", "iteration", "function_points", "hours", "observed")
SHARED_FIGURES = ("hours_per_function_point", "efficiency", "sli")
MAKING_FIGURES = ("defect_potential", "origin_share", "sli_effect")
REMOVAL_FIGURES = ("targets", "efficiency_range")


def preset_text(name: str) -> str:
    """Return the text of the starter file with this name, which is one of `PRESETS`."""
    return (files("sdpm_miner.inputs") / "lifecycle_presets" / f"{name}.toml").read_text("utf-8")


def read_lifecycle(path: str | os.PathLike[str]) -> Lifecycle:
    """Read a lifecycle's TOML file, or raise an InputError that names the field at fault."""
    top = read_toml(path)
    top.check_format_version()
    top.allow(*TOP_KEYS)
    if not (sections := top.sections("phases")):
        raise top.error(
            "phases",
            "there are none. List them, or run `sdpm lifecycle --preset waterfall NEW.toml`.",
        )
    reader = _PhaseReader(top)
    phases = tuple(map(reader.phase, sections))
    reader.sizes.check_all_used()
    constants = {key: top.number(key) for key in CONSTANTS if key in top}
    name, removal_sli = top.text("name", ""), top.boolean("removal_sli", True)
    with errors_at(top.where()):
        return Lifecycle(phases, name, removal_sli=removal_sli, **constants)


class _PhaseReader:
    """This builds each phase from its own table and from what the whole file sets."""

    def __init__(self, top: TomlSection) -> None:
        self.sizes = Sizes(top)
        self._industry = top.text("industry", DEFAULT_INDUSTRY, choices=list(ORIGIN_SHARES))
        self._year = top.number("year", NEW_SURVEY, minimum=1900, maximum=2200)
        ranks = _numbers(top.section("ranks"), *RANKS)
        with errors_at(top.where()):
            self._ranks = factor_ranks(ranks)
        activities = top.section("activities")
        activities.allow(*ACTIVITIES)
        self._activities = {
            name: self._activity(name, activities.section(name)) for name in activities
        }

    def phase(self, section: TomlSection) -> Phase:
        name = section.text("name")
        activity = section.text("activity", None, choices=list(ACTIVITIES))
        if activity is None:
            return self._own_phase(name, section)
        usual = ACTIVITIES[activity]
        section.allow(*PHASE_KEYS, *_figure_keys(usual.makes))
        inherited, own = self._activities.get(activity, {}), self._figures(section)
        fields = inherited | own
        fields["efficiency"] = inherited.get("efficiency", {}) | own.get("efficiency", {})
        size = self.sizes.of_phase(section, usual.regression)
        with errors_at(f"{section.where()} ({name})"):
            return industry_phase(
                name, activity, size, industry=self._industry, year=self._year, **fields
            )

    def _own_phase(self, name: str, section: TomlSection) -> Phase:
        """Read a phase that is none of the industry's activities, and so gives its own figures."""
        makes = section.text("makes", None, choices=ORIGINS)
        section.allow(*PHASE_KEYS, "makes", *_figure_keys(makes))
        if "hours_per_function_point" not in section or "efficiency" not in section:
            raise section.error(
                "activity",
                f"it is missing. Choose from: {', '.join(ACTIVITIES)}. "
                "Or give the phase its own hours_per_function_point and efficiency.",
            )
        size, fields = self.sizes.of_phase(section, regression=False), self._figures(section)
        with errors_at(f"{section.where()} ({name})"):
            return Phase(name=name, function_points=size, makes=makes, **fields)

    def _activity(self, name: str, section: TomlSection) -> dict[str, Any]:
        section.allow(*_figure_keys(ACTIVITIES[name].makes))
        fields = self._figures(section)
        with errors_at(section.where()):
            # A trial phase, so that a bad figure is blamed on this table and not on its users.
            industry_phase(name, name, 100, **fields)
        return fields

    def _figures(self, section: TomlSection) -> dict[str, Any]:
        plain = ("hours", "observed", "hours_per_function_point", *MAKING_FIGURES)
        fields: dict[str, Any] = {key: section.number(key) for key in plain if key in section}
        if isinstance(section.values.get("sli"), dict):
            qualities = _numbers(section.section("sli"), *RANKS)
            with errors_at(section.where()):
                fields["sli"] = success_likelihood_index(qualities, self._ranks)
        elif "sli" in section:
            fields["sli"] = section.number("sli")
        if isinstance(section.values.get("efficiency"), dict):
            fields["efficiency"] = _numbers(section.section("efficiency"), *ORIGINS)
        elif "efficiency" in section:
            efficiency = section.number("efficiency", minimum=0, below=1)
            fields["efficiency"] = dict.fromkeys(ORIGINS, efficiency)
        if "targets" in section:
            fields["targets"] = tuple(text.strip().lower() for text in section.texts("targets"))
        if "efficiency_range" in section:
            fields["efficiency_range"] = section.numbers("efficiency_range")
            if len(fields["efficiency_range"]) != 2:
                raise section.error(
                    "efficiency_range", "give the lowest and the highest, such as [0.2, 0.5]."
                )
        return fields


def _figure_keys(makes: str | None) -> tuple[str, ...]:
    return (*SHARED_FIGURES, *(MAKING_FIGURES if makes else REMOVAL_FIGURES))


def _numbers(section: TomlSection, *keys: str) -> dict[str, float]:
    section.allow(*keys)
    return {key: section.number(key) for key in section}
