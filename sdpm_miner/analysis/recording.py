"""This module answers `sdpm record`, which adds a test run to a table."""

from collections.abc import Mapping
from pathlib import Path

from sdpm_miner.analysis.line_model.failing_tests import failing_tests
from sdpm_miner.analysis.line_model.rating import rate_by_history
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.ci_sources import report_sources
from sdpm_miner.analysis.records.run_joins import reconcile
from sdpm_miner.analysis.records.run_log import Added, Cause, Position, add_run
from sdpm_miner.analysis.records.run_order import read_order
from sdpm_miner.analysis.records.testing import Testing, read_testing
from sdpm_miner.analysis.suspects.grouping import alike_failures
from sdpm_miner.analysis.suspects.records import LIKELY, Suspect
from sdpm_miner.errors import InputError, warn
from sdpm_miner.files import is_read_only, real_path, update_alone
from sdpm_miner.history.git.work_tree import commit_work_tree
from sdpm_miner.inputs.ci.junit import (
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
    causes = _causes(workspace, run, _read(to).last_passed if Testing(run=run).failed else {})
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
    if any(cause.site for cause in causes) and workspace.request.rev == "HEAD":
        _warn_of_uncommitted_edits(workspace)
    return added


def _causes(workspace: Workspace, run: Run, last_passed: Mapping[str, str]) -> list[Cause]:
    """Return the failed tests by their suspects or, without a history, by their traces."""
    failed = Testing(run=run).failed
    if not failed:
        return []
    try:
        snapshot = workspace.snapshot()
        testing = read_testing(workspace, snapshot, run)
    except InputError as error:
        warn(f"The failures are grouped by their traces alone. {error}")
        sites = failure_sites(run, _files(workspace))
        groups = alike_failures(failed, {test: [site] for test, site in sites.items()})
        return [Cause(tests, sites.get(tests[0].id)) for tests in groups]
    found = failing_tests(
        workspace, rate_by_history(workspace, snapshot), testing, None, last_passed
    )
    unplaced = set(found.unplaced)
    others = alike_failures([test for test in failed if test.id in unplaced], {})
    causes = [Cause(each.tests, _site(snapshot, each.suspects[0])) for each in found.defects]
    return causes + [Cause(tests, None) for tests in others]


def _site(snapshot: Snapshot, suspect: Suspect) -> FailureSite | None:
    """Return a first suspect's line, unless it is only a guess."""
    if suspect.chance < LIKELY and not suspect.is_where_it_fails:
        return None
    line = suspect.lines[0]
    return FailureSite(snapshot.paths[snapshot.line_file[line]], int(snapshot.line_numbers[line]))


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
