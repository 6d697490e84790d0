"""This module answers `sdpm record`, which adds a test run to a table and mines no history."""

from collections.abc import Collection
from pathlib import Path

from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.ci_sources import report_sources
from sdpm_miner.analysis.records.run_log import Added, Position, add_run
from sdpm_miner.errors import InputError, warn
from sdpm_miner.files import update_alone
from sdpm_miner.history.git.repository import Repository
from sdpm_miner.history.git.work_tree import commit_work_tree
from sdpm_miner.inputs.ci.junit import failure_sites, read_test_results
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles
from sdpm_miner.inputs.records.run_table import HEADER, RunTable, read_run_table, run_table_bytes
from sdpm_miner.inputs.tables.table import read_table
from sdpm_miner.source.lexing.text import decode_lines


def record(workspace: Workspace, to: Path) -> Added:
    """Add the run that the test results describe to the table at `to`."""
    if not to.resolve().parent.is_dir() or (to.exists() and not to.is_file()):
        raise InputError(
            f"Cannot write the table '{to}'. Give --to a file in a folder that exists."
        )
    if to.suffix.lower() in (".xlsx", ".json", ".jsonl", ".tsv"):
        raise InputError(f"The table is written as CSV. Give --to a name such as {to.stem}.csv.")
    if not (sources := report_sources(workspace, "test_results")):
        raise InputError("There is no run to record. Give its JUnit XML with --test-results.")
    run = read_test_results(sources)
    sites = failure_sites(run, _files(workspace))
    with update_alone(to) as write:
        table = _read(to)
        commits = {each.commit for each in table.runs.values()}
        at = _position(workspace.repository, workspace.commit, commits)
        added = add_run(table, run, sites, at)
        if not added.is_repeat:
            write(run_table_bytes(table))
    if sites and workspace.request.rev == "HEAD":
        _warn_of_uncommitted_edits(workspace)
    return added


def _warn_of_uncommitted_edits(workspace: Workspace) -> None:
    scope = workspace.scope(workspace.commit)
    if commit_work_tree(workspace.repository, workspace.commit, scope) != workspace.commit:
        warn(
            "The work tree has uncommitted edits, but the run is recorded for "
            f"{workspace.commit[:7]}. If the edits cause a failure, delete its row from the table."
        )


def _files(workspace: Workspace) -> RepositoryFiles:
    repository, tree = workspace.repository, workspace.tree
    return RepositoryFiles(
        tree,
        workspace.scope(workspace.commit),
        lambda path: decode_lines(repository.read(tree[path])),
        repository.work_tree,
    )


def _read(path: Path) -> RunTable:
    if not path.exists() or not path.stat().st_size:
        return RunTable()
    table = read_table(path, HEADER)
    if sorted(column.name for column in table.columns) != sorted(HEADER):
        raise InputError(
            f"{path}: its columns are not those that `sdpm record` writes, so it is left as it is. "
            "Give --to a file of its own; --inspections takes several."
        )
    return read_run_table(table)


def _position(repository: Repository, commit: str, recorded: Collection[str]) -> Position:
    def listed(*options: str, stdin: str = "") -> list[str]:
        return repository.git.run("rev-list", *options, stdin=stdin.encode()).decode().split()

    if not (others := set(recorded) - {commit}):
        return Position(commit, [], set())
    earlier = [each for each in listed("--topo-order", commit) if each in others]
    rest = sorted(others.difference(earlier))
    held = [each for each in (repository.find_commits(rest) if rest else ()) if each]
    lines = "".join(f"{each}\n" for each in (*held, f"^{commit}"))
    later = others.intersection(listed("--ancestry-path", "--stdin", stdin=lines) if held else ())
    return Position(commit, earlier, later)
