"""Commands with several modes refuse the options that the chosen one would ignore."""

from collections.abc import Collection

import click
from click.core import ParameterSource

from sdpm_miner.errors import InputError

_OUTPUT = ("format_", "output")


def typed_parameters() -> dict[str, str]:
    """The parameters on the command line, each with the name that the user knows it by."""
    context = click.get_current_context()
    return {
        each.name: each.opts[0] if isinstance(each, click.Option) else "REPO"
        for each in context.command.params
        if each.name and context.get_parameter_source(each.name) is ParameterSource.COMMANDLINE
    }


def allow_only(names: Collection[str], mode: str, remedy: str = "Leave one of them out.") -> None:
    for name, label in typed_parameters().items():
        if name not in (*names, *_OUTPUT):
            raise InputError(f"{label} does not go with {mode}. {remedy}")
