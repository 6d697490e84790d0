"""This module answers `sdpm record`, which adds a test run to a table and mines no history."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path

from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.ci_sources import report_sources
from sdpm_miner.analysis.records.run_joins import reconcile
from sdpm_miner.analysis.records.run_log import Added, Cause, Position, add_run
from sdpm_miner.analysis.records.run_order import read_order
from sdpm_miner.errors import InputError, warn
from sdpm_miner.files import is_read_only, real_path, update_alone
from sdpm_miner.history.git.work_tree import commit_work_tree
from sdpm_miner.inputs.ci.junit import (
    CaseOutcome,
    FailureSite,
    Run,
    failure_sites,
    read_test_results,
)
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles
from sdpm_miner.inputs.records.run_table import (
    HEADER,
    RunTable,
    digest_of,
    read_run_table,
    run_table_bytes,
)
from sdpm_miner.inputs.tables.table import read_table
from sdpm_miner.source.lexing.text import decode_lines


def record(workspace: Workspace, to: Path) -> Added:
    """Add the run that the test results describe to the table at `to`."""
    try:
        folder = real_path(to).parent
    except OSError as error:
        raise InputError(
            f"The table '{to}' is a link that loops. Remove the link, or give --to another file."
        ) from error
    if not folder.is_dir() or (to.exists() and not to.is_file()):
        raise InputError(
            f"Cannot write the table '{to}'. Give --to a file in a folder that exists."
        )
    if to.suffix.lower() in (".xlsx", ".json", ".jsonl", ".tsv"):
        raise InputError(f"The table is written as CSV. Give --to a name such as {to.stem}.csv.")
    if not (sources := report_sources(workspace, "test_results")):
        raise InputError("There is no run to record. Give its JUnit XML with --test-results.")
    run = read_test_results(sources)
    sites = failure_sites(run, _files(workspace))
    causes = list(causes_of(run, sites))
    with update_alone(to) as write:
        table = _read(to)
        order = read_order(workspace.repository, [table], workspace.commit)
        table.restore_digests(digest_of(test.id) for test in run.tests)
        reconcile(table, order)
        added = add_run(table, run, causes, Position(workspace.commit, order))
        if not added.is_repeat:
            if is_read_only(to):
                raise InputError(
                    f"The table '{to}' is read-only, so the run is not recorded. Allow writing to "
                    "it, or give --to another file."
                )
            write(run_table_bytes(table))
    if sites and workspace.request.rev == "HEAD":
        _warn_of_uncommitted_edits(workspace)
    return added


def causes_of(run: Run, sites: Mapping[str, FailureSite]) -> Iterator[Cause]:
    """Yield the failed tests, grouped by their site.

    Those without one are grouped by an equal trace, which is one assertion, or by the same error
    from the same line, which is a broken fixture.
    """
    firsts: dict[Hashable, str] = {}
    groups = defaultdict(list)
    for test in (each for each in run.tests if each.outcome is CaseOutcome.FAILED):
        signs: list[Hashable] = [test.frames, (test.frames[0], test.message)] if test.frames else []
        signs = [sites[test.id]] if test.id in sites else signs
        first = next((firsts[sign] for sign in signs if sign in firsts), test.id)
        firsts |= dict.fromkeys(signs, first)
        groups[first].append(test)
    for first, tests in groups.items():
        yield Cause(tests, sites.get(first))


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
    filled = [column for column in table.columns if column.name or any(column.cells)]
    if len(filled) != len(HEADER) or not all(map(table.find, HEADER)):
        raise InputError(
            f"{path}: its columns are not those that `sdpm record` writes, so it is left as it is. "
            "Give --to a file of its own; --inspections takes several."
        )
    return read_run_table(table)
