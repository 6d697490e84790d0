"""This module keeps a review that fails from stopping a commit or a push."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

from sdpm_miner.errors import InputError, warn
from sdpm_miner.history.git.repository import NoCommits


@contextmanager
def letting_git_go_on(*, has_gate: bool) -> Iterator[None]:
    """Turn the block's failure into a warning, since a hook without a gate stops nothing.

    With a gate only a first commit passes so: it has no history to be measured against.
    """
    try:
        yield
    except NoCommits:
        warn("Nothing is reviewed: this branch has no commits yet.")
    except (click.exceptions.Exit, BrokenPipeError):
        raise
    except Exception as error:
        if has_gate:
            raise
        cause = str(error)
        if not isinstance(error, InputError | OSError):
            cause = f"{error!r}. Run `sdpm review` by hand to learn more."
        warn(f"Nothing is reviewed, and the hook passes. {cause}")
