"""This module holds the workspace, which is one question's view of an open clone."""

import os
import posixpath
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from sdpm_miner.analysis.mining.cache import key_of
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.errors import InputError
from sdpm_miner.files import replace_whole
from sdpm_miner.history.git.objects import read_objects
from sdpm_miner.history.git.work_tree import commit_work_tree, is_script
from sdpm_miner.history.messages.rule import FixRule
from sdpm_miner.history.steps.rules import Prefixes, Rules
from sdpm_miner.inputs.settings import Settings, read_settings
from sdpm_miner.source.edits.hunks import judge_of
from sdpm_miner.source.lexing.languages import is_source
from sdpm_miner.source.scope.selection import Scope, linguist_marks, overruled

if TYPE_CHECKING:
    from sdpm_miner.analysis.mining.clone import Clone


class Workspace:
    """A workspace is an open clone with the revision and the settings of one question."""

    def __init__(self, clone: "Clone", request: Request) -> None:
        self.clone, self.request, self.repository = clone, request, clone.repository
        self.commit = self.repository.resolve(request.rev)
        self.settings: Settings = read_settings(self._read_setting, self._locate).under(
            request.options
        )
        bug_keys: frozenset[str] = frozenset()
        if self.settings.bug_keys:
            from sdpm_miner.inputs.bugs.keys import read_bug_keys

            bug_keys = read_bug_keys(self.settings.bug_keys)
        self._fixes = FixRule(self.settings.fix_pattern, bug_keys)

    @property
    def tree(self) -> Mapping[str, str]:
        """Return the blob of each of the revision's files, by path."""
        return self.clone.tree(self.commit)

    def snapshot(
        self, commit: str | None = None, *, proposed: str | None = None, keep: bool = True
    ) -> Snapshot:
        """Return `Clone.snapshot` of a commit, by default the revision, by that commit's rules."""
        commit = commit or self.commit
        rules = self.rules(commit, proposed)
        return self.clone.snapshot(commit, rules, proposed=proposed, keep=keep)

    def with_edits(self) -> str:
        """Return a commit that holds the work tree's edits, or the revision if it has none."""
        scope = self.scope(self.commit)

        def matters(path: str) -> bool:
            if scope(path) or scope.is_test(path):
                return True
            # The revision's layout knows only the scripts that it has.
            is_wanted = not (scope.excludes(path) or scope.kinds_of(path))
            return is_wanted and is_script(self.repository, path)

        tip = commit_work_tree(self.repository, self.commit, matters, self.request.hook)
        self.clone.note_edits(None if tip == self.commit else tip)
        return tip

    def scope(self, commit: str, proposed: str | None = None) -> Scope:
        """Return which files count, by the settings and a commit's .gitattributes and layout.

        The layout of the `proposed` commit, or else of the revision, holds too. So a review sees a
        new package, and an earlier commit can mostly use the revision's mined history.
        """
        tree = self.clone.tree(commit)
        layout = self.clone.layout(commit).joined(self.clone.layout(proposed or self.commit))
        marks = linguist_marks(self.repository, tree, filter(is_source, tree))
        return Scope(self.settings.include, self.settings.exclude, overruled(marks, layout), layout)

    def rules(self, commit: str, proposed: str | None = None) -> Rules:
        """Return the rules of mining that the settings and a commit's own files give."""
        settings, literal = self.settings, bool(self.settings.literal)
        scope = self.scope(commit, proposed)
        return Rules(
            follows=scope,
            is_test=scope.is_test,
            judge_of=judge_of,
            fix_rule=self._fixes,
            fixes=Prefixes(settings.fixes),
            not_fixes=Prefixes(settings.not_fixes),
            ignored=Prefixes(() if literal else self._ignored_commits(self.clone.tree(commit))),
            literal=literal,
        )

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
        blob = self.tree.get(name)
        return self.repository.read(blob) if blob else None

    def _locate(self, name: str) -> Path:
        """Return the path of a file that the settings name.

        They may come from a stranger's pull request, so they reach no file outside.
        """
        prefix = f"{posixpath.normpath(name)}/"
        if work_tree := self.repository.work_tree:
            path = Path(os.path.realpath(work_tree / name.replace("\0", "")))
            root = work_tree.resolve()
            if path.is_relative_to(root) and not path.is_relative_to(root / ".git"):
                return path
        elif blob := self.tree.get(name.removeprefix("./")):
            copy = Path(self.repository.git.folder, blob, Path(name).name)
            copy.parent.mkdir(exist_ok=True)
            with replace_whole(copy) as stream:  # another question may be reading it
                stream.write(self.repository.read(blob))
            return copy
        elif inside := [path for path in self.tree if path.startswith(prefix)]:
            return self._copy_of_folder(inside)
        raise InputError(
            f"The settings need '{name}', which is not inside the repository. Move the file there, "
            "or drop the setting and pass the file with --inspections or --bug-keys."
        )

    def _copy_of_folder(self, paths: list[str]) -> Path:
        """Return a folder that holds the revision's JSON files among these, each by its blob."""
        blobs = sorted({self.tree[path] for path in paths if path.endswith(".json")})
        folder = Path(self.repository.git.folder, key_of(blobs))
        folder.mkdir(exist_ok=True)
        for blob, content in zip(blobs, read_objects(self.repository.git, blobs), strict=True):
            with replace_whole(folder / f"{blob}.json") as stream:
                stream.write(content)
        return folder
