"""This module holds the open clone, through which every command and the Python API read git.

    with open_clone(request) as clone:
        answer = clone.ask(lambda workspace: review(workspace, base="main"), rev="topic")

Questions may come from several threads at once. They share git, the workers, the cache, and the
snapshots and ratings that earlier ones made.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, TypeVar

from sdpm_miner.analysis.mining.cache import Cache, default_folder
from sdpm_miner.analysis.mining.digest_cache import DigestCache
from sdpm_miner.analysis.mining.history_cache import history_at, latest_root, rules_key
from sdpm_miner.analysis.mining.measure_cache import Measurer
from sdpm_miner.analysis.mining.outlines import OutlineCache
from sdpm_miner.analysis.mining.past_diffs import PastDiffs
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.scoped_files import scoped_files
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.sharing import Memo, shared_property
from sdpm_miner.errors import collect_warnings, warn
from sdpm_miner.history.git.remotes import Remote, read_remote
from sdpm_miner.history.git.repository import Repository, open_repository
from sdpm_miner.history.replay.miner import Miner
from sdpm_miner.history.steps.rules import Rules
from sdpm_miner.history.store.history import History
from sdpm_miner.history.store.packing import copy_of
from sdpm_miner.inputs.settings import Settings
from sdpm_miner.source.measure import Measure
from sdpm_miner.source.scope.layout import LayoutReading, read_layout
from sdpm_miner.source.scope.paths import Layout
from sdpm_miner.source.scope.selection import Scope
from sdpm_miner.workers import Workers

KEPT = 4  # of each kind of result; a snapshot of a large project takes some 100 MB

Value = TypeVar("Value")


@dataclass(frozen=True)
class Answer(Generic[Value]):
    """An answer is what a question returned, with the warnings that came up on the way."""

    value: Value
    warnings: tuple[str, ...]

    def announce(self) -> Value:
        """Pass the warnings on to the user, and return the value."""
        for message in self.warnings:
            warn(message)
        return self.value


class Clone:
    """An open clone owns git's processes, the workers and the cache, and keeps recent results.

    `ratings`, `inspections` and `whereabouts` are filled by `line_model/` and `records/`, which
    know what those depend on. Each of their keys starts with a snapshot.
    """

    def __init__(self, request: Request, repository: Repository, workers: Workers) -> None:
        self.repository, self._request, self._workers = repository, request, workers
        folder = (request.cache_dir or default_folder()) if request.use_cache else None
        self._cache = Cache(folder, spare=Path(repository.git.folder, "cache"))
        self._trees, self._layouts, self._gits = Memo(KEPT), Memo(KEPT), Memo(KEPT)
        self._latest_layout: LayoutReading | None = None
        # With its commit and rules. Each edit of the work tree needs it again.
        self._latest_history: tuple[str, str, History] | None = None
        self._latest_edits: str | None = None
        self._snapshots, self.ratings = Memo(KEPT), Memo(KEPT)
        self.inspections, self.whereabouts = Memo(KEPT), Memo(KEPT)
        self.digests = DigestCache(repository.git, self._cache, workers.map)
        self.past_diffs = PastDiffs()
        # One at a time, so that each finds in the cache what the one before it mined.
        self._mining = threading.Lock()

    def ask(
        self,
        question: Callable[[Workspace], Value],
        *,
        rev: str | None = None,
        options: Settings | None = None,
    ) -> Answer[Value]:
        """Put a question, by default on the revision and options that the clone was opened with."""
        with collect_warnings() as warnings:
            value = question(self.workspace(rev=rev, options=options))
            self._cache.finish_saving()
        return Answer(value, tuple(warnings))

    def close(self) -> None:
        self._cache.close()

    def workspace(self, *, rev: str | None = None, options: Settings | None = None) -> Workspace:
        """Return one question's view of the clone, with the revision and settings read afresh."""
        request = self._request
        rev = request.rev if rev is None else rev
        return Workspace(self, replace(request, rev=rev, options=options or request.options))

    @shared_property
    def remote(self) -> Remote:
        return read_remote(self.repository)

    def tree(self, commit: str) -> Mapping[str, str]:
        """Return the blob of each of a commit's files, by path."""
        return self._trees.get(commit, lambda: self.repository.files(commit))

    def layout(self, commit: str) -> Layout:
        """Return what a commit's tree says of which files count."""

        def read() -> Layout:
            reading, tree = self._latest_layout, self.tree(commit)
            if not (reading and reading.holds_for(tree)):
                reading = self._latest_layout = read_layout(self.repository.git, tree)
            return reading.layout

        return self._layouts.get(commit, read)

    def note_edits(self, commit: str | None) -> None:
        """Note the commit that holds the work tree's edits, and free the last one's results.

        Else a server would fill its memory with states of the work tree that never come back.
        """
        earlier, self._latest_edits = self._latest_edits, commit
        if earlier not in (commit, None):
            self._snapshots.drop(lambda key: key[1] == earlier)
            for results in (self.ratings, self.inspections, self.whereabouts):
                results.drop(lambda key: key[0].commit == earlier)

    def miner(self, rules: Rules, paths: Iterable[str] = ()) -> Miner:
        """Return a miner that goes by these rules. It works while the clone is open.

        It is quicker if it knows the `paths` of the commit that it will mine up to.
        """
        assert isinstance(rules.follows, Scope)
        repository, attributes = self.repository, tuple(rules.follows.diff_attributes(paths))
        quick_git = self._gits.get(attributes, lambda: repository.with_attributes(attributes))
        return Miner(quick_git, repository.git, rules, self._workers, self._request.progress)

    def measure(self, snapshot: Snapshot, files: Mapping[str, str]) -> dict[str, Measure]:
        """Return the measure of other blobs of a snapshot's repository, by the paths given."""
        miner, root = self.miner(snapshot.rules), snapshot.history.commits[0]
        with self._mining:
            return Measurer(miner, self._cache, root).measures(files, wanted=files)

    def outlines(self, snapshot: Snapshot) -> OutlineCache:
        """Return the outlines that earlier reviews left of a snapshot's commits."""
        key = rules_key(snapshot.rules, self.repository)
        return OutlineCache(self._cache, key, snapshot.history.commits[0])

    def snapshot(
        self, commit: str, rules: Rules, *, proposed: str | None = None, keep: bool = True
    ) -> Snapshot:
        """Return the snapshot of a commit.

        With `proposed`, it is of that descendant, with all that it adds as one change set.
        Without `keep`, it is made anew and takes no other's room.
        """
        key = rules_key(rules, self.repository)

        def make() -> Snapshot:
            tree = self.tree(proposed or commit)
            miner = self.miner(rules, tree)
            with self._mining:
                measurer = self._early_measurer(miner, key, tree)
                if self._latest_history and self._latest_history[:2] == (commit, key):
                    history = copy_of(self._latest_history[2])
                    history.rewind(commit)
                else:
                    history = history_at(commit, miner, self._cache, key, will_grow=bool(proposed))
                if proposed:
                    miner.propose(history, proposed)
                if keep:
                    self._latest_history = commit, key, history
                if not measurer or measurer.root_commit != history.commits[0]:
                    measurer = Measurer(miner, self._cache, history.commits[0])
                files = scoped_files(self.repository, tree, history, miner, measurer)
            return Snapshot(
                history,
                rules,
                tree,
                files,
                mailmap=self.repository.read(blob) if (blob := tree.get(".mailmap")) else b"",
                remote=self.remote,
                is_shallow=bool(self.repository.shallow_commits),
            )

        return self._snapshots.get((commit, proposed, key), make) if keep else make()

    def _early_measurer(self, miner: Miner, key: str, tree: Mapping[str, str]) -> Measurer | None:
        """Return a measurer that is at work on a tree's changed files while its history loads.

        Only the history tells the root commit, so this guesses that it is the last one used.
        """
        if self._workers.jobs == 1 or not (root := latest_root(self._cache, key)):
            return None
        measurer = Measurer(miner, self._cache, root)
        measurer.start_on_changed(tree)
        return measurer


@contextmanager
def open_clone(request: Request) -> Iterator[Clone]:
    """Open a clone until the block ends. Snapshots and ratings outlive it."""
    is_named = request.repo_given or request.repo != Path()
    with (
        open_repository(
            request.repo, allow_shallow=request.allow_shallow, is_named=is_named
        ) as repository,
        Workers(request.jobs) as workers,
        closing(Clone(request, repository, workers)) as clone,
    ):
        yield clone


def ask_once(request: Request, question: Callable[[Workspace], Value]) -> Value:
    """Open a clone for one question, pass its warnings on to the user, and return the value."""
    with open_clone(request) as clone:
        return clone.ask(question).announce()
