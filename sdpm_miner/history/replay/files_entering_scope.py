"""This module replays the past of a file that was not followed until a rename into the scope."""

from array import array
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from sdpm_miner.history.git.blob_diffs import diff_blobs
from sdpm_miner.history.git.diffs import Comparison, diffing_only
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.replay.lines import Replay
from sdpm_miner.history.steps.reading import Batch, Role, Step, Task, read_steps
from sdpm_miner.history.steps.rules import Rules
from sdpm_miner.history.store.history import NO_FILE, NO_PATH, History
from sdpm_miner.history.store.touches import NO_FIX, NO_TOUCH, Toucher
from sdpm_miner.history.store.versions import NO_VERSION, Replacement, key_of

MOST_FILES_SINGLED_OUT = 100  # git tries the rule of each on every file

_File = tuple[str, str]  # a path and a blob


class Newcomers:
    """This class supplies the earlier versions of files that enter the scope."""

    def __init__(self, history: History, git: Git, rules: Rules) -> None:
        self._history, self._git, self._rules = history, git, rules

    def bring_in(self, commit: int, step: Step) -> None:
        """Make sure that every version from which a step starts is known."""
        if unknown := self._unknown(step):
            self._replay_past({path for path, _ in unknown}, commit)
            self._start_here(self._unknown(step), commit)

    def _unknown(self, step: Step) -> list[_File]:
        olds = [
            (f.old_path, f.old_blob) for f in step.files if f.old_path and f.splices is not None
        ]
        olds += [(side.path, side.blob) for merged in step.merged for side in merged.sides]
        return [old for old in olds if self._history.version_of(*old) == NO_VERSION]

    def _replay_past(self, paths: set[str], before: int) -> None:
        history = self._history
        wanted = self._past_edits(paths, before)
        commits = sorted(wanted)
        tasks = [self._task(commit, frozenset(wanted[commit])) for commit in commits]
        is_few = len(named := set().union(*wanted.values())) <= MOST_FILES_SINGLED_OUT
        git = diffing_only(self._git, sorted(named)) if is_few else self._git
        steps = read_steps(Batch(git, self._git, self._rules, [[task] for task in tasks]))
        for commit, step in zip(commits, steps, strict=True):
            self._start_here(self._unknown(step), commit)
            replay = Replay(history, commit, history.change_set_of(commit), NO_FIX)
            replay.apply([file for file in step.files if file.splices is not None])
            for merged in step.merged:
                if merged.followed:
                    replay.merge(merged)

    def _task(self, commit: int, paths: frozenset[str]) -> Task:
        history, names = self._history, self._history.commits
        comparison = Comparison(names[commit], tuple(names[p] for p in history.parents_of(commit)))
        last = history.change_sets.cell(history.change_set_of(commit), "last")
        return Task(comparison, Role.AS_NO_FIX, paths, names[last])

    def _past_edits(self, paths: set[str], before: int) -> dict[int, set[str]]:
        """Return, by commit, the paths that these files had while they were not followed."""
        history, edits = self._history, self._history.edits
        commits, new_paths = edits["commit"], edits["new_path"]
        found: dict[int, set[str]] = defaultdict(set)
        waiting = [(history.path_number(path), before) for path in sorted(paths)]
        while waiting:
            path, end = waiting.pop()
            rows = np.flatnonzero((new_paths == path) & (commits < end)).tolist()
            followed = {commits[row] for row in rows if edits.cell(row, "file") != NO_FILE}
            for row in sorted(rows, key=lambda row: -commits[row]):
                commit, old_path = int(commits[row]), edits.cell(row, "old_path")
                if commit in followed or history.paths[path] in found.get(commit, ()):
                    break
                found[commit].add(history.paths[path])
                if old_path != path:
                    waiting += [(old_path, commit)] * (old_path != NO_PATH)
                    break
        return found

    def _start_here(self, files: Sequence[_File], commit: int) -> None:
        """Let a commit stand for a past that cannot be found, as across a branch's own renames."""
        history, files = self._history, list(dict.fromkeys(files))
        change_set = history.change_set_of(commit)
        diffs = diff_blobs(self._git, [("", blob) for _, blob in files])
        for (path, blob), hunks in zip(files, diffs, strict=True):
            touch = Toucher(history.touches, commit, commit).after(NO_TOUCH)
            lines = array("i", [touch]) * sum(len(hunk.added) for hunk in hunks)
            number, file = history.path_number(path), history.files.add(commit)
            history.versions.add(
                key_of(number, blob), file, NO_VERSION, change_set, [Replacement(0, 0, lines)]
            )
            history.edits.add(commit, file, NO_PATH, NO_PATH, len(lines), 0, 0, NO_FIX)
