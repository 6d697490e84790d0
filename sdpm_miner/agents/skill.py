"""This module holds the skill, in the Agent Skills format, and writes it where agents look."""

from importlib.resources import files
from pathlib import Path

from sdpm_miner.errors import InputError
from sdpm_miner.files import replace_whole

NAME = "sdpm-inspection"  # the format wants the folder named as in the front matter


def skill_text() -> str:
    return files(__package__).joinpath("SKILL.md").read_text("utf-8")


def write_skill(folder: Path) -> Path:
    """Write the skill into a subfolder of its own, and return its file."""
    path = folder / NAME / "SKILL.md"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_symlink():  # a stranger's commit must not aim the write elsewhere
            path.unlink()
        with replace_whole(path) as stream:
            stream.write(skill_text().encode())
    except OSError as error:
        raise InputError(
            f"Cannot write '{path}': {error.strerror}. Give --to a folder that you can write to, "
            "such as .agents/skills."
        ) from error
    return path
