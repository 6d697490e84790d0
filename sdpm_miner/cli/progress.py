"""This module draws a progress bar on standard error, if that is a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sdpm_miner.history.git.hooks import is_under_pre_commit
from sdpm_miner.history.replay.miner import Progress


class _Bar:
    """A bar shows one task and goes when that is done, so that no report prints across it."""

    def __init__(self) -> None:
        self._display: Any = None

    def update(self, task: str, done: int, total: int) -> None:
        if done >= total:
            self.close()
        elif self._display:
            self._display.update(self._display.task_ids[0], completed=done, total=total)
        elif sys.stderr.isatty() and not is_under_pre_commit():  # which prints it afterwards
            from rich import progress
            from rich.console import Console

            self._display = progress.Progress(
                progress.TextColumn(task),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeRemainingColumn(),
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
                refresh_per_second=4,
            )
            self._display.add_task(task, completed=done, total=total)
            self._display.start()

    def close(self) -> None:
        if self._display:
            self._display.stop()
            self._display = None


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a function to report progress to, and remove its bar at the end."""
    bar = _Bar()
    try:
        yield bar.update
    finally:
        bar.close()
