"""The revision that a report is read against."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sdpm_miner.inputs.ci_reports.path_matching import PathIndex


@dataclass(frozen=True)
class RepositoryFiles:
    # Every file, in scope or not: knowing tests/util.py keeps it from being taken for src/util.py.
    paths: Collection[str]
    in_scope: Callable[[str], bool]
    # A file's lines, as `source.text.decode_lines` gives them. Asked only of files in scope.
    lines_of: Callable[[str], list[str]]
    # The working tree, if any. A report that lies inside it is likelier to mean the files near it.
    clone: Path | None = None

    @cached_property
    def index(self) -> PathIndex:
        return PathIndex(self.paths)

    def folder_of(self, report: Path) -> str:
        """The repository's folder that holds the report, or "" if none does."""
        folder = report.resolve().parent
        if self.clone is None or not folder.is_relative_to(self.clone.resolve()):
            return ""
        return "/".join(folder.relative_to(self.clone.resolve()).parts)
