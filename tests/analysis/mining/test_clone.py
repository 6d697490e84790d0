"""One open clone answers many questions, also at once, as separate runs would."""

import gc
import threading
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest

from sdpm_miner.analysis.inspection.rounds import Selection, plan_round
from sdpm_miner.analysis.line_model.rating import rate_revision
from sdpm_miner.analysis.mining.clone import ask_once, open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.review.assessment import review
from sdpm_miner.analysis.survey import survey
from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.history.replay.recorder import Recorder
from sdpm_miner.inputs.settings import Settings
from sdpm_miner.reports.defects import analysis as analysis_report
from sdpm_miner.reports.defects import review as review_report
from sdpm_miner.reports.formats.json import dumps
from tests.analysis.records.suites import lcov
from tests.analysis.review import shop


@pytest.fixture
def branches(repo):
    """The shop, where `topic` rewrites a fix and `swap` moves a statement."""
    shop.build(repo).commit("Accept any coupon", shop.REWRITE)
    repo.git("switch", "-qc", "swap", "main")
    notify, charge = "        notify(user)\n", "        charge(user)\n"
    repo.commit("Fix the order of payment", shop.cart(notify + charge, charge + notify))
    repo.git("switch", "-q", "main")
    return repo


@pytest.fixture
def replayed(monkeypatch):
    """The change sets that this process replays, in order."""
    commits, record = [], Recorder.record

    def spy(self, change_set, *rest):
        commits.append(change_set.commit)
        record(self, change_set, *rest)

    monkeypatch.setattr(Recorder, "record", spy)
    return commits


def as_json(document):
    data = document.data
    return dumps({key: list(v.rows()) if hasattr(v, "rows") else v for key, v in data.items()})


def analysed(workspace):
    return as_json(analysis_report.for_programs(survey(workspace, passages=9), "passage", None))


def reviewed(workspace):
    return as_json(review_report.document(review(workspace, "main"), None, None))


@pytest.mark.parametrize("use_cache", [True, False])
def test_three_threads_get_what_three_runs_get_from_one_mining(
    branches, replayed, tmp_path, use_cache
):
    stray = tmp_path / "counts.csv"
    stray.write_text("change_set,inspection_defects,test_defects\n#77,1,0\n")
    branches.write({"sdpm.toml": 'include = ["nothing/*"]\n'})
    questions = [
        (analysed, "main", Settings(inspections=(stray,))),
        (reviewed, "topic", Settings()),
        (reviewed, "swap", Settings(coverage=(lcov(tmp_path / "c", "tax.py", [2], [3]),))),
    ]
    request = Request(branches.path, use_cache=use_cache, jobs=1)
    together = threading.Barrier(len(questions))

    def ask(clone, question, rev, options):
        together.wait()
        return clone.ask(question, rev=rev, options=options)

    with open_clone(request) as clone, ThreadPoolExecutor(len(questions)) as threads:
        answers = list(threads.map(lambda each: ask(clone, *each), questions))
    assert sorted(replayed) == sorted(branches.git("rev-list", "--all").split())

    for answer, (question, rev, options) in zip(answers, questions, strict=True):
        with open_clone(replace(request, rev=rev, options=options, use_cache=False)) as alone:
            assert answer == alone.ask(question)
    assert len({answer.value for answer in answers}) == 3
    assert [len(answer.warnings) for answer in answers] == [2, 1, 1]
    assert "'#77'" in answers[0].warnings[1] and "nothing/*" in answers[1].warnings[0]


def test_a_review_leaves_the_snapshot_of_its_base_as_it_was(branches):
    with open_clone(Request(branches.path, jobs=1)) as clone:
        before = clone.ask(analysed)
        first = clone.ask(reviewed, rev="swap")
        assert clone.ask(reviewed, rev="swap") == first
        assert clone.ask(analysed) == before


def test_a_rating_is_kept_until_its_evidence_changes(branches, tmp_path):
    report = lcov(tmp_path / "c", "tax.py", [2], [3])
    with open_clone(Request(branches.path, options=Settings(coverage=(report,)))) as clone:
        first = clone.ask(rate_revision).value
        assert clone.ask(rate_revision).value is first
        lcov(report, "tax.py", [3], [2])
        second = clone.ask(rate_revision).value
    assert second.snapshot is first.snapshot
    assert second.expected[-1] < first.expected[-1]


def test_other_rules_give_another_snapshot(branches):
    with open_clone(Request(branches.path, jobs=1)) as clone:
        whole = clone.workspace().snapshot()
        part = clone.workspace(options=Settings(exclude=("tax.py",))).snapshot()
    assert (whole.paths, part.paths) == (["cart.py", "tax.py"], ["cart.py"])


def test_a_snapshot_and_its_rating_refuse_to_change(branches):
    rating = ask_once(Request(branches.path, jobs=1), rate_revision)
    snapshot = rating.snapshot
    for array in (snapshot.is_fix, snapshot.edits["added"], snapshot.matrix.lines, rating.expected):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(AttributeError, match="cannot change"):
        snapshot.commit = "0"


def test_warnings_are_data_until_they_are_announced(branches):
    request = Request(branches.path, options=Settings(include=("nothing/*",)), jobs=1)
    with open_clone(request) as clone:
        with warnings.catch_warnings():
            warnings.simplefilter("error", InputWarning)
            answer = clone.ask(rate_revision)
        with pytest.warns(InputWarning, match="nothing/"):
            assert answer.announce() is answer.value
        with pytest.warns(InputWarning, match="nothing/"), pytest.raises(InputError, match="gone"):
            clone.ask(partial(survey, paths=["gone"]))


def test_a_layout_is_used_again_only_while_all_that_it_rests_on_is_the_same(repo):
    commits = [
        repo.commit("Start", {"a.py": "a = 1\n", "bin/run": "notes\n"}),
        repo.commit("Edit", {"a.py": "a = 2\n"}),
        repo.commit("Make it a script", {"bin/run": "#!/bin/sh\n"}),
        repo.commit("Add another", {"bin/stop": "#!/bin/sh\n"}),
    ]
    with open_clone(Request(repo.path, use_cache=False)) as clone:
        layouts = [clone.layout(commit) for commit in commits]
    assert layouts[0] is layouts[1]
    assert [each.scripts for each in layouts[1:]] == [set(), {"bin/run"}, {"bin/run", "bin/stop"}]


def test_only_the_latest_edits_of_the_work_tree_stay_in_memory(repo, tmp_path):
    def snapshot_of_round(workspace):
        return weakref.ref(plan_round(workspace, Selection(), rows=1, briefs=1).rating.snapshot)

    repo.commit("Start", {"a.py": "a = 0\n"})
    (folder := tmp_path / "verdicts").mkdir()
    with open_clone(Request(repo.path, options=Settings(inspections=(folder,)))) as clone:
        snapshots = []
        for number in range(4):
            repo.write({"a.py": f"a = {number}\n"})
            snapshots.append(clone.ask(snapshot_of_round).value)
        gc.collect()
        assert [each() is not None for each in snapshots] == [True, False, False, True]
