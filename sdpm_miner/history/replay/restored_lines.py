"""This module gives their past back to lines that return after they were removed.

It covers a file that is restored soon after its deletion, and a revert of a revert.

A file that comes back unchanged needs none of this, since its version is known.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdpm_miner.history.git.blob_diffs import diff_blobs
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.replay.lines import Replay
from sdpm_miner.history.steps.reading import Step
from sdpm_miner.history.store.clock import DAY
from sdpm_miner.history.store.history import NO_COMMIT, NO_FILE, NO_PATH, History
from sdpm_miner.history.store.versions import NO_VERSION

SOON = 90 * DAY
COMMITS_SEARCHED_FOR_A_REVERT = 2000


class Restorable(NamedTuple):
    """A restorable is a file's new version, with the commit that had removed its lines."""

    path: str
    blob: str
    remover: int


class Restorer:
    """A restorer finds lines that come back, and gives them the touches that they had."""

    def __init__(self, history: History, git: Git) -> None:
        self._history, self._git = history, git

    def find(self, commit: int, step: Step) -> list[Restorable]:
        """Return the files whose lines may have stood there before. Call it before the replay."""
        history = self._history
        revert = NO_COMMIT if step.remarks.reapplies is None else self._revert(commit, step)
        found = []
        for file in step.files:
            path, blob = file.new_path, file.new_blob
            if not path or not file.splices:
                continue
            if revert != NO_COMMIT:
                found.append(Restorable(path, blob, revert))
            elif not file.old_path and path in history.path_numbers:
                is_new = history.version_of(path, blob) == NO_VERSION
                if is_new and (deleter := self._deleter(path, step.time)) != NO_COMMIT:
                    found.append(Restorable(path, blob, deleter))
        return found

    def restore(self, replay: Replay, files: Sequence[Restorable]) -> None:
        """Restore each file with at least half its earlier lines back. Call it after the replay."""
        history = self._history
        files = [
            file for file in files if history.parents_of(file.remover) and "\n" not in file.path
        ]
        if not files:
            return
        names = (f"{history.commits[history.parents_of(f.remover)[0]]}:{f.path}\n" for f in files)
        request = "".join(names).encode("utf-8", "surrogateescape")
        answers = self._git.run("cat-file", "--batch-check=%(objectname)", stdin=request)
        known = [
            (file, blob.decode(), version)
            for file, blob in zip(files, answers.split(b"\n"), strict=False)
            if blob.isalnum()
            and (version := history.version_of(file.path, blob.decode())) != NO_VERSION
        ]
        diffs = diff_blobs(self._git, [(blob, file.blob) for file, blob, _ in known])
        for (file, _, version), hunks in zip(known, diffs, strict=True):
            spans = [hunk.span for hunk in hunks]
            if 2 * sum(span.removed for span in spans) <= len(history.versions.lines(version)):
                replay.restore(file.path, file.blob, version, spans)

    def _revert(self, commit: int, step: Step) -> int:
        """Return the revert that a commit undoes, by its hash or by the title that both quote."""
        history = self._history
        if step.remarks.reapplies:
            found = history.find(step.remarks.reapplies)
            return found if found < commit else NO_COMMIT
        quoted = [part for part in step.subject.split('"')[1:-1] if not part.startswith("Revert")]
        wanted = f'Revert "{max(quoted, key=len, default="")}"'
        earlier = range(commit - 1, max(commit - COMMITS_SEARCHED_FOR_A_REVERT, -1), -1)
        return next((n for n in earlier if history.title_of(n).startswith(wanted)), NO_COMMIT)

    def _deleter(self, path: str, time: int) -> int:
        """Return the commit that recently deleted a followed file at this path, or NO_COMMIT."""
        history, edits = self._history, self._history.edits
        for row in np.flatnonzero(edits["old_path"] == history.path_numbers[path])[::-1].tolist():
            if edits.cell(row, "new_path") == NO_PATH and edits.cell(row, "file") != NO_FILE:
                commit = edits.cell(row, "commit")
                return commit if time - history.facts.cell(commit, "time") <= SOON else NO_COMMIT
        return NO_COMMIT
