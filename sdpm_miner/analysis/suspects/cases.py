"""This module gathers the case of a run's failures from the clone and its reports."""

from collections.abc import Mapping, Sequence
from functools import partial
from weakref import WeakKeyDictionary

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.records.ci_sources import repository_files
from sdpm_miner.analysis.records.testing import Testing
from sdpm_miner.analysis.suspects.changes import Baseline, changed_since
from sdpm_miner.analysis.suspects.factors import SearchedCode, testimony_of
from sdpm_miner.analysis.suspects.hearing import Case
from sdpm_miner.analysis.suspects.origins import SuiteSources
from sdpm_miner.analysis.suspects.spectra import Spectra
from sdpm_miner.history.git.objects import find_missing, read_texts
from sdpm_miner.history.store.history import NO_COMMIT
from sdpm_miner.inputs.ci.junit import Result
from sdpm_miner.inputs.records.run_table import digest_of
from sdpm_miner.source.lexing.text import decode_lines

_searched: WeakKeyDictionary[Snapshot, SearchedCode] = WeakKeyDictionary()


def case_of(
    workspace: Workspace,
    snapshot: Snapshot,
    testing: Testing,
    hazard: Floats,
    baseline: Baseline | None,
    last_passed: Mapping[str, str],
) -> Case:
    """Return the case of a run. `last_passed` has a commit for the digest of some tests' ids.

    Those overrule a `baseline` at which the tests are only presumed to have passed.
    """
    assert testing.run
    git, files = workspace.repository.git, repository_files(workspace, snapshot)
    if (code := _searched.get(snapshot)) is None:
        text = [line for path in snapshot.paths for line in files.lines_of(path)]
        code = _searched[snapshot] = SearchedCode(snapshot, text)

    def lines_of(path: str) -> list[str]:
        blob = testing.merged_blobs.get(path) or snapshot.blobs[path]
        is_missing = git.is_partial and find_missing(git, [blob])
        return [] if is_missing else decode_lines(read_texts(git, [blob]).get(blob, b""))

    def baseline_of(tests: Sequence[Result]) -> Baseline | None:
        passes = (last_passed.get(digest_of(test.id)) for test in tests)
        latest = max((snapshot.history.find(each) for each in passes if each), default=NO_COMMIT)
        if latest == NO_COMMIT or (baseline and baseline.passed_then):
            return baseline
        return Baseline(snapshot.history.commits[latest], True)

    sources = SuiteSources(files, snapshot.rules.is_test, lines_of)
    return Case(
        snapshot,
        code,
        hazard,
        testing.traces,
        lambda test: testimony_of(test, testing.traces.get(test.id, ()), sources),
        testing.coverage,
        testing.by_test and Spectra(snapshot, testing.by_test, testing.run.tests),
        baseline_of,
        partial(changed_since, workspace.clone.miner(snapshot.rules).git, snapshot),
    )
