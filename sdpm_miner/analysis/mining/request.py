"""This module holds the request, which says what to analyse and how."""

from dataclasses import dataclass, field
from pathlib import Path

from sdpm_miner.history.git.hooks import Hook
from sdpm_miner.history.replay.miner import Progress
from sdpm_miner.inputs.settings import Settings


def no_progress(_task: str, _done: int, _total: int) -> None:
    """Show nothing."""


@dataclass(frozen=True)
class Request:
    """A request names a clone and a revision, and says how to read them.

    `options` override the repository's own settings. `cache_dir` None means the default.
    """

    repo: Path = Path()
    repo_given: bool = False
    rev: str = "HEAD"
    options: Settings = field(default_factory=Settings)
    allow_shallow: bool = False
    use_cache: bool = True
    cache_dir: Path | None = None
    jobs: int | None = None
    progress: Progress = no_progress
    hook: Hook | None = None  # the one that runs `review`
