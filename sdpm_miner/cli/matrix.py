"""This module defines the command `sdpm matrix`."""

import click

from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.survey import rate_paths
from sdpm_miner.cli.options import path_option, profile_options, top_option
from sdpm_miner.cli.output import Output, open_output, output_options, write_document
from sdpm_miner.errors import InputError
from sdpm_miner.reports.defects import changes


@click.command()
@path_option
@top_option(changes.SHORT_LIST)
@output_options("npz")
@profile_options
def command(
    request: Request, outputs: list[Output], paths: tuple[str, ...], top: int | None
) -> None:
    """Export the Software Change Matrix of REPO: a row for each touch of a living line.

    A line's reliability is the product of its entries.

    \b
    Examples:
      sdpm matrix --model paper --format csv
      sdpm matrix --output matrix.npz
    """
    if Output("npz", None) in outputs:
        raise InputError("An .npz archive is not text. Write it with --output matrix.npz.")
    rating, focus = ask_once(request, lambda workspace: rate_paths(workspace, paths))
    for output in outputs:
        if output.format == "npz":
            with open_output(output) as stream:
                changes.write_npz(rating, focus, stream)
        else:
            write_document(changes.matrix_document(rating, focus, top), [output])
