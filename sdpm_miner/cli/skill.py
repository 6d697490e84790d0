"""This module defines the command `sdpm skill`."""

from pathlib import Path

import click

from sdpm_miner.agents.skill import skill_text, write_skill
from sdpm_miner.reports.text import visible


@click.command()
@click.option(
    "--to",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    help="Write it into a subfolder of this one, such as .agents/skills or .claude/skills.",
)
def command(to: Path | None) -> None:
    """Print the skill that teaches a coding agent to run a round of inspection.

    \b
    Examples:
      sdpm skill
      sdpm skill --to .agents/skills
    """
    if to is None:
        click.echo(skill_text(), nl=False)
    else:
        click.echo(visible(f"Wrote {write_skill(to)}"))
