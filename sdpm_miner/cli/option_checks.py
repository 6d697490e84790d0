"""This module checks options: numbers for their bounds, and others for the command's mode."""

import math
from collections.abc import Collection
from typing import Any

import click
from click.core import ParameterSource

from sdpm_miner.errors import InputError

_ALWAYS_ALLOWED = ("format_", "output")


class Number(click.FloatRange):
    """This is the type of an option that takes a number within bounds. It refuses NaN."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if math.isnan(number):  # click's ranges let it through
            self.fail("write a number, not NaN.", param, ctx)
        return number

    def _describe_range(self) -> str:
        """Word the range for help and errors, where click prints `1e-06<=x<=1000000000.0`."""
        if self.min is None or self.max is None or self.min_open or self.max_open:
            return super()._describe_range()
        low, high = (f"{bound:,f}".rstrip("0").rstrip(".") for bound in (self.min, self.max))
        return f"{low} to {high}"


def typed_parameters() -> dict[str, str]:
    """Return the parameters on the command line, each with the name that the user knows it by."""
    context = click.get_current_context()
    return {
        each.name: each.opts[0] if isinstance(each, click.Option) else "REPO"
        for each in context.command.params
        if each.name and context.get_parameter_source(each.name) is ParameterSource.COMMANDLINE
    }


def allow_only(names: Collection[str], mode: str, remedy: str = "Leave one of them out.") -> None:
    """Refuse any typed parameter but `names` and those of output, as `mode` would ignore it."""
    for name, label in typed_parameters().items():
        if name not in (*names, *_ALWAYS_ALLOWED):
            raise InputError(f"{label} does not go with {mode}. {remedy}")
