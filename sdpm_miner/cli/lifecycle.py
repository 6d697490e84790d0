"""This module is `sdpm lifecycle`, which gives the faults that each phase of a project leaves."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from sdpm_miner.cli.option_checks import typed_parameters
from sdpm_miner.cli.output import Output, output_options, write_document
from sdpm_miner.errors import InputError
from sdpm_miner.inputs.lifecycle import PRESETS, preset_text, read_lifecycle
from sdpm_miner.models.lifecycle.fit import DEFAULT_SPREAD, fit_slis
from sdpm_miner.reports.planning.lifecycle import lifecycle_document
from sdpm_miner.reports.text import visible


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path), required=False)
@click.option(
    "--preset",
    type=click.Choice(PRESETS, case_sensitive=False),
    help="Write a commented starter file to FILE, which must be new; without FILE, print it.",
)
@click.option("--fit", is_flag=True, help="Fit the SLIs of all phases to the observed faults.")
@click.option(
    "--spread",
    type=float,
    default=DEFAULT_SPREAD,
    show_default=True,
    help="With --fit: how far your SLIs may be off, as a standard deviation.",
)
@click.option(
    "--removal-sli/--no-removal-sli",
    default=None,
    help="Whether reviews and tests use their SLIs [default: as FILE says, else they do].",
)
@click.option(
    "--hours",
    type=click.Choice(["actual", "estimated"]),
    default="actual",
    show_default=True,
    help="Use the hours in FILE where it has them, or estimate all from function points.",
)
@output_options("html")
def command(
    file: Path | None,
    preset: str | None,
    fit: bool,
    spread: float,
    removal_sli: bool | None,
    hours: str,
    outputs: Sequence[Output],
) -> None:
    """How many severe faults will our process leave?

    Gives the faults introduced, found and left in each phase of the project that FILE describes,
    from its size, its hours and its working conditions (the Success Likelihood Index, SLI).

    \b
    Example:
      sdpm lifecycle --preset waterfall plan.toml   # then edit plan.toml
      sdpm lifecycle plan.toml
      sdpm lifecycle plan.toml --fit --output plan.html
    """
    typed = typed_parameters().keys()
    if preset:
        if typed - {"preset", "file"}:
            raise InputError("--preset only writes a starter file. Drop the other options.")
        _write_starter(preset, file)
        return
    if file is None:
        raise InputError(
            "Name the project's FILE. To start one: sdpm lifecycle --preset waterfall plan.toml"
        )
    if "spread" in typed and not fit:
        raise InputError("--spread is a setting of the fit. Add --fit.")
    if fit and removal_sli is False:
        raise InputError("--fit needs the SLIs of reviews and tests. Drop --no-removal-sli.")
    if any(output.path and output.path.resolve() == file.resolve() for output in outputs):
        raise InputError(f"--output would replace '{file}'. Name another file.")

    lifecycle = read_lifecycle(file)
    if removal_sli is not None:
        lifecycle = replace(lifecycle, removal_sli=removal_sli)
    if hours == "estimated":
        phases = tuple(replace(phase, hours=None) for phase in lifecycle.phases)
        lifecycle = replace(lifecycle, phases=phases)
    sli_fit = fit_slis(lifecycle, spread) if fit else None
    write_document(lifecycle_document(lifecycle, sli_fit), outputs)


def _write_starter(preset: str, file: Path | None) -> None:
    text = preset_text(preset)
    if file is None or str(file) == "-":
        click.echo(text, nl=False)
        return
    try:
        # "x" refuses in the same step that creates, which a check and then a write would not.
        with file.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except FileExistsError:
        raise InputError(
            f"'{file}' exists, and a preset never overwrites a file. Choose another name."
        ) from None
    click.echo(visible(f"Wrote '{file}'. Edit it, then give it to `sdpm lifecycle`."), err=True)
