"""This module warns of what a snapshot lacks, and of settings that had no effect."""

from collections.abc import Sequence

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.errors import warn
from sdpm_miner.history.messages.rule import keys_named_in
from sdpm_miner.history.store.history import NO_COMMIT, RECOGNITIONS
from sdpm_miner.source.measure import MeasureStatus
from sdpm_miner.source.scope.omissions import left_out_notice
from sdpm_miner.source.scope.selection import Scope

NAMED_IN_A_WARNING = 10


def checked_snapshot(workspace: Workspace, commit: str | None = None) -> Snapshot:
    """Return the snapshot that the user asked about, after warning of its gaps."""
    snapshot = workspace.snapshot(commit)
    warn_of_gaps(workspace, snapshot)
    return snapshot


def working_snapshot(workspace: Workspace, *, with_edits: bool) -> Snapshot:
    """Return the checked snapshot of the revision, or `with_edits` that of the work tree."""
    tip = workspace.with_edits() if with_edits else workspace.commit
    snapshot = workspace.snapshot(proposed=None if tip == workspace.commit else tip)
    warn_of_gaps(workspace, snapshot)
    return snapshot


def warn_of_gaps(workspace: Workspace, snapshot: Snapshot) -> None:
    _of_files(snapshot)
    _of_history(workspace, snapshot)
    _of_fix_settings(snapshot)


def _of_files(snapshot: Snapshot) -> None:
    if not snapshot.paths:
        warn(
            "No source files are in scope, so the report is empty. --include GLOB brings in "
            "any text file."
        )
    scope, files = snapshot.rules.follows, snapshot.files
    assert isinstance(scope, Scope)
    if idle := scope.idle_includes(snapshot.blobs):
        warn(
            f"No file matches the include {_some(idle)}. Write a glob as in .gitignore, from "
            "the repository's root and with forward slashes."
        )
    history = snapshot.history
    missing = sorted({history.paths[path] for path in history.missing_blobs["path"].tolist()})
    if missing:
        warn(
            f"Skipped the versions that this partial clone lacks for their size: {_some(missing)}. "
            "With git 2.36 or later, `git fetch --refetch --no-filter` brings them."
        )
    if notice := left_out_notice(snapshot.blobs, scope):
        warn(notice)
    too_large = [p for p, kind in files.left_out.items() if kind is MeasureStatus.TOO_LARGE]
    if too_large := [path for path in too_large if path not in missing]:
        warn(f"Skipped, being over 16 MiB: {_some(too_large)}.")
    if unparsed := [p for p, each in files.measures.items() if each.kind is MeasureStatus.UNPARSED]:
        warn(
            "Too large, slow or deeply nested to split into functions, so only lines are "
            f"reported: {_some(unparsed)}. --exclude leaves a file out."
        )
    if cut := [p for p, each in files.measures.items() if each.kind is MeasureStatus.INTERRUPTED]:
        warn(
            "The parser was stopped, most likely for lack of memory, so only lines are reported: "
            f"{_some(cut)}. The next run tries again; --jobs 1 needs less memory."
        )
    if lost := [p for p, f in files.measures.items() if f.kind is MeasureStatus.LOST_FUNCTIONS]:
        warn(
            "Some functions could not be made out, so their lines are reported as (top level): "
            f"{_some(lost)}."
        )


def _of_history(workspace: Workspace, snapshot: Snapshot) -> None:
    replaced = workspace.repository.replaced_commits()
    if grafted := [commit[:12] for commit in replaced if commit in snapshot.history.numbers]:
        warn(
            f"`git replace` or a graft gives {_some(grafted)} another past, which is left out. To "
            "have it read, make it permanent in a copy of the clone: `git filter-repo --force`."
        )


def _of_fix_settings(snapshot: Snapshot) -> None:
    history, rules = snapshot.history, snapshot.rules
    for key, named in (("fixes", rules.fixes), ("not_fixes", rules.not_fixes)):
        if unknown := sorted(name for name in named.prefixes if history.find(name) == NO_COMMIT):
            warn(
                f"The setting '{key}' names {_some(unknown)}, which this history does not hold. "
                "`sdpm fixes` lists the hashes; a rebase or a squash changes them."
            )
    keys = rules.fix_rule.keys
    if keys and RECOGNITIONS.index("bug-key") not in history.fixes["recognition"]:
        named_keys = (
            key for subject in reversed(history.subjects) for key in keys_named_in(subject)
        )
        example = next(named_keys, None)
        seen = f"name keys such as {example.upper()}" if example else "name no key at all"
        warn(
            f"No commit names any of the {len(keys):,} bug keys, such as {min(keys).upper()}. "
            f"The commits' subjects {seen}. Export this project's bugs, or use --fix-pattern."
        )


def _some(names: Sequence[str]) -> str:
    more = len(names) - NAMED_IN_A_WARNING
    return ", ".join(names[:NAMED_IN_A_WARNING]) + (f" and {more} more" if more > 0 else "")
