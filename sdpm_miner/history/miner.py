"""Mining: read steps in parallel, and replay them in order."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sdpm_miner.history.change_sets import ChangeSet, list_change_sets
from sdpm_miner.history.git import Git
from sdpm_miner.history.lineage import NO_PATH, History
from sdpm_miner.history.steps import Batch, Rules, Step, read_steps
from sdpm_miner.workers import Workers

SMALLEST_BATCH, LARGEST_BATCH = 60, 600
BATCHES_PER_WORKER = 8

Progress = Callable[[str, int, int], None]
"""Called with what is being done, how much is done, and how much there is."""


@dataclass(frozen=True)
class Miner:
    """`git` may skip the diffs of files out of scope; `thorough_git` skips none."""

    git: Git
    thorough_git: Git
    rules: Rules
    workers: Workers
    progress: Progress

    def advance(self, history: History, tip: str) -> None:
        """Bring a history up to `tip`, which has its last change set as a first-parent ancestor."""
        after = history.commits[-1] if history.commits else None
        if after != tip:
            delivered = {*history.commits, *history.members}
            self.apply(history, list_change_sets(self.git, tip, after, delivered))

    def apply(self, history: History, change_sets: Sequence[ChangeSet]) -> None:
        done = 0
        for steps in self._read(change_sets):
            for step in steps:
                history.begin(step)
                self._catch_up(history, step)
                history.finish(step)
            done += len(steps)
            self.progress("Reading history", done, len(change_sets))

    def _read(self, change_sets: Sequence[ChangeSet]) -> Iterator[list[Step]]:
        size = len(change_sets) // (BATCHES_PER_WORKER * self.workers.jobs)
        size = min(max(size, SMALLEST_BATCH), LARGEST_BATCH)
        batches = [
            Batch(self.git, self.rules, change_sets[start : start + size])
            for start in range(0, len(change_sets), size)
        ]
        if len(batches) == 1:  # not worth starting a process
            return map(read_steps, batches)
        return self.workers.map(read_steps, batches)

    def _catch_up(self, history: History, step: Step) -> None:
        """Replay the past of files that a rename brings into the scope."""
        newcomers = [
            history.files[file.old_path]
            for file in step.files
            if file.followed
            and file.old_path
            and file.new_path not in (None, file.old_path)
            and not self.rules.follows(file.old_path)
        ]
        if not newcomers:
            return
        numbers: dict[int, dict[str, int]] = defaultdict(dict)
        counted = set()
        for row in np.flatnonzero(np.isin(history.edits["file"], newcomers)).tolist():
            index, number, _, path, followed, *_ = history.edits.row(row)
            if path != NO_PATH:
                numbers[index][history.paths[path]] = number
            if followed:
                counted.add((index, number))
        indices = sorted(numbers)
        batch = Batch(
            self.thorough_git,
            self.rules,
            [history.change_set(index) for index in indices],
            [frozenset(numbers[index]) for index in indices],
        )
        for index, past in zip(indices, read_steps(batch), strict=True):
            files = [
                (numbers[index][file.new_path], file)
                for file in past.files
                if file.followed and file.new_path
            ]
            history.replay(index, files)
            for number, file in files:
                if (index, number) not in counted:
                    history.edits.values.extend(
                        (index, number, NO_PATH, NO_PATH, True, file.added, file.removed)
                    )
