"""One opened repository, with its settings, scope, workers and cache."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from sdpm_miner.analysis.mining.cache import Cache, default_folder, key_of
from sdpm_miner.analysis.mining.history_cache import history_at
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.errors import InputError
from sdpm_miner.history.git.remotes import Remote, read_remote
from sdpm_miner.history.git.repository import Repository, open_repository
from sdpm_miner.history.messages.rule import FixRule
from sdpm_miner.history.replay.miner import Miner
from sdpm_miner.history.steps.rules import Prefixes, Rules
from sdpm_miner.history.store.history import History
from sdpm_miner.inputs.settings import Settings, read_settings
from sdpm_miner.source.edits.dialects import changes_code, dialect_of
from sdpm_miner.source.scope.paths import is_test
from sdpm_miner.source.scope.selection import Scope, is_source, linguist_marks, overruled
from sdpm_miner.workers import Workers


class Workspace:
    def __init__(self, request: Request, repository: Repository, workers: Workers) -> None:
        self.request, self.repository, self._workers = request, repository, workers
        self.commit = repository.resolve(request.rev)
        self._trees: dict[str, dict[str, str]] = {}
        self.settings: Settings = read_settings(self._read_setting, self._locate).under(
            request.options
        )
        self.cache = Cache((request.cache_dir or default_folder()) if request.use_cache else None)
        bug_keys: frozenset[str] = frozenset()
        if self.settings.bug_keys:
            from sdpm_miner.inputs.bugs.keys import read_bug_keys

            bug_keys = read_bug_keys(self.settings.bug_keys)
        self._fixes = FixRule(self.settings.fix_pattern, bug_keys)

    @cached_property
    def remote(self) -> Remote:
        return read_remote(self.repository)

    def tree(self, commit: str) -> Mapping[str, str]:
        if commit not in self._trees:
            self._trees[commit] = self.repository.files(commit)
        return self._trees[commit]

    def mine(self, commit: str) -> tuple[History, Miner]:
        """The history up to a commit by that commit's own rules, and the miner that can go on."""
        tree, settings = self.tree(commit), self.settings
        marks = linguist_marks(self.repository, tree, filter(is_source, tree))
        scope = Scope(settings.include, settings.exclude, overruled(marks))
        literal = bool(settings.literal)
        ignored = frozenset() if literal else self._ignored_commits(tree)
        rules = Rules(
            follows=scope,
            is_test=is_test,
            dialect_of=dialect_of,
            changes_code=changes_code,
            fix_rule=self._fixes,
            fixes=Prefixes(settings.fixes),
            not_fixes=Prefixes(settings.not_fixes),
            ignored=Prefixes(ignored),
            literal=literal,
        )
        git, quick_git = self.repository.git, self.repository.with_attributes(scope.diff_attributes)
        miner = Miner(quick_git, git, rules, self._workers, self.request.progress)
        key = key_of(
            (scope.include, scope.exclude, sorted(scope.own)),
            (self._fixes.pattern, sorted(self._fixes.bug_keys)),
            (sorted(rules.fixes.prefixes), sorted(rules.not_fixes.prefixes)),
            (literal, sorted(ignored), self.repository.shallow_commits, git.lacks_only_huge_blobs),
            git.run("version"),  # another git may diff in another way
        )
        return history_at(commit, miner, self.cache, key), miner

    def _ignored_commits(self, tree: Mapping[str, str]) -> frozenset[str]:
        blob = tree.get(".git-blame-ignore-revs")
        if not blob:
            return frozenset()
        from sdpm_miner.source.lexing.text import decode_lines

        lines = decode_lines(self.repository.read(blob).replace(b"\r", b"\n"))
        # Nothing is looked up, so what else the clone has fetched does not matter.
        hashes = (re.match(r"\s*([0-9a-fA-F]{7,64})\b", line) for line in lines)
        return frozenset(found[1].lower() for found in hashes if found)

    def _read_setting(self, name: str) -> bytes | None:
        if work_tree := self.repository.work_tree:
            path = work_tree / name
            return self._locate(name).read_bytes() if path.is_file() else None
        blob = self.tree(self.commit).get(name)
        return self.repository.read(blob) if blob else None

    def _locate(self, name: str) -> Path:
        """Settings may come from a stranger's pull request, so they reach no file outside."""
        if work_tree := self.repository.work_tree:
            path = Path(os.path.realpath(work_tree / name.replace("\0", "")))
            root = work_tree.resolve()
            if path.is_relative_to(root) and not path.is_relative_to(root / ".git"):
                return path
        elif blob := self.tree(self.commit).get(name.removeprefix("./")):
            copy = Path(self.repository.git.folder, blob, Path(name).name)
            copy.parent.mkdir(exist_ok=True)
            copy.write_bytes(self.repository.read(blob))
            return copy
        raise InputError(
            f"The settings need '{name}', which is not inside the repository. Move the file there, "
            "or drop the setting and pass the file with --inspections or --bug-keys."
        )


@contextmanager
def open_workspace(request: Request) -> Iterator[Workspace]:
    with (
        open_repository(request.repo, allow_shallow=request.allow_shallow) as repository,
        Workers(request.jobs) as workers,
    ):
        yield Workspace(request, repository, workers)
