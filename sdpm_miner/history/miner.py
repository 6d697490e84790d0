"""Mining: read steps in parallel, and replay them in order."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sdpm_miner.history.change_sets import ChangeSet, list_change_sets
from sdpm_miner.history.git import Git
from sdpm_miner.history.lineage import NO_PATH, History
from sdpm_miner.history.steps import Batch, FileStep, Rules, Step, read_steps
from sdpm_miner.workers import Workers

SMALLEST_BATCH, LARGEST_BATCH = 60, 1500
BATCHES_PER_WORKER = 8

_Paths = tuple[str | None, str]  # of a file, before and after a change set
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
        numbers: dict[int, dict[_Paths, int]] = defaultdict(dict)
        counted = set()
        for row in np.flatnonzero(np.isin(history.edits["file"], newcomers)).tolist():
            index, number, old, new, followed, *_ = history.edits.row(row)
            if new != NO_PATH:
                old_path = None if old == NO_PATH else history.paths[old]
                numbers[index][old_path, history.paths[new]] = number
            if followed:
                counted.add((index, number))
        indices = sorted(numbers)
        pasts = self._read_past(self.thorough_git, history, {i: numbers[i] for i in indices})
        for index, past in zip(indices, pasts, strict=True):
            if past.keys() != numbers[index].keys():
                # With CRLF, whether git sees a rename hangs on whether it may diff the file.
                [past] = self._read_past(self.git, history, {index: numbers[index]})
            files = []
            for paths, file in past.items():
                number = numbers[index][paths]
                if (index, number) in counted:
                    files.append((number, file._replace(blamed=[])))
                else:
                    files.append((number, file))
                    history.edits.values.extend(
                        (index, number, NO_PATH, NO_PATH, True, file.added, file.removed)
                    )
            history.replay(index, files)

    def _read_past(
        self, git: Git, history: History, wanted: Mapping[int, Iterable[_Paths]]
    ) -> list[dict[_Paths, FileStep]]:
        """The steps of some files in some change sets, whatever the scope."""
        only = [frozenset(new for _, new in paths) for paths in wanted.values()]
        batch = Batch(git, self.rules, [history.change_set(index) for index in wanted], only)
        return [
            {(f.old_path, f.new_path): f for f in step.files if f.followed and f.new_path}
            for step in read_steps(batch)
        ]
