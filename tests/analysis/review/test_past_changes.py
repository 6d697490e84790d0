"""The past changes that a review compares with have the same risks from the cache as from git."""

import pytest

from sdpm_miner.analysis.mining import outlines
from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.scoped_diffs import change_set_diffs
from sdpm_miner.analysis.review.concerns import comparable, worst_risks
from sdpm_miner.analysis.review.past_changes import PastChanges
from tests.analysis.review.shop import REWRITE, review
from tests.history.random_histories import random_commits
from tests.history.views import cached, fast_import, numbered


def compared(repo, rev="HEAD", *, use_cache=True):
    """How many changes git had to diff, and the risks of all, the latest first."""
    with open_clone(Request(repo.path, rev=rev, use_cache=use_cache, jobs=1)) as clone:
        snapshot = clone.workspace().snapshot()
        past = PastChanges(snapshot, comparable(snapshot)[::-1].tolist(), clone.outlines(snapshot))
        diffs = change_set_diffs(clone.miner(snapshot.rules).git, snapshot, past.uncached)
        risks = [batch.tolist() for batch in worst_risks(snapshot, past.read(diffs))]
        past.save()
        return len(past.uncached), risks


def grow(repo, *sizes, names=("\u00e9",)):
    for size in sizes:
        repo.commit("Grow", {f"{name}.py": numbered(name, size) for name in names})
    return repo


def test_only_new_changes_are_diffed(repo):
    assert compared(grow(repo, 3, 5, 9))[0] == 3
    assert compared(grow(repo, 11)) == (1, compared(repo, use_cache=False)[1])
    assert compared(repo)[0] == compared(repo, "HEAD~2")[0] == 0


@pytest.mark.parametrize("seed", range(3))
def test_cached_risks_are_those_of_a_cold_run(repo, seed):
    fast_import(repo, random_commits(seed, 40))
    compared(repo, "HEAD~3")
    count, cold = compared(repo, use_cache=False)
    diffed, warm = compared(repo)
    assert warm == cold and any(cold) and diffed < count


def test_a_file_that_counts_again_is_not_missed(repo):
    grow(repo, 3, names="ab")
    repo.commit("Grow", {"a.py": numbered("a", 4), "b.py": numbered("b", 9)})
    repo.commit("Mark", {"b.py": ["# @generated", *numbered("b", 9)]})
    _, without = compared(repo)
    repo.commit("Unmark", {"b.py": numbered("b", 9)})
    assert compared(repo)[1] == compared(repo, use_cache=False)[1] != without
    assert compared(repo, "HEAD~1")[1] == without


def test_the_latest_are_kept_and_none_of_their_text(repo, monkeypatch):
    monkeypatch.setattr(outlines, "COMMITS_KEPT", 2)
    compared(grow(repo, 3, 5, 9, names="a"))
    assert compared(repo)[0] == compared(repo, "HEAD~2")[0] == 1
    assert b"load" not in cached("outlines-*")[0].read_bytes()


def test_a_review_fills_the_cache_and_survives_its_damage(shop):
    first = review(shop, REWRITE)
    [path] = cached("outlines-*")
    whole = path.read_bytes()
    assert review(shop) == first and first["findings"]
    path.write_bytes(whole[:-40])
    assert review(shop) == first and path.stat().st_size == len(whole)
