"""This module defines the command `sdpm mcp`."""

from importlib.util import find_spec
from pathlib import Path

import click

from sdpm_miner.agents.desk import open_desk
from sdpm_miner.analysis.inspection.entering import refuse_file
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.cli import options
from sdpm_miner.errors import InputError


@click.command()
@click.option(
    "--to",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    help="Read verdicts here, and let the agent add its own. Without it, nothing is written.",
)
@options.request_options(
    options.repo_argument, options.work_tree_option, options.model_option, options.evidence_options
)
def command(request: Request, to: Path | None) -> None:
    """Serve REPO to a coding agent over standard input and output, by the Model Context Protocol.

    \b
    Example, as the command that the agent starts:
      sdpm mcp . --to inspections/
    """
    if find_spec("mcp") is None:
        raise InputError(
            "The server needs the extra [mcp]. In sdpm-miner's folder, run pip install '.[mcp]'."
        )
    if to is not None:
        refuse_file(to)
    with open_desk(request, to) as desk:
        from sdpm_miner.agents.server import serve

        serve(desk, with_edits=options.reads_work_tree())
