"""How much of the changes since the tests passed falls to each function."""

from math import log

import pytest

from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.suspects.changes import changed_since


def code(**values):
    rows = (f"def {name}(a):\n    return {name}_of(a, {n})\n\n\n" for name, n in values.items())
    return {"a.py": "".join(rows)}


def concentration(repo, commit):
    def question(workspace):
        snapshot = workspace.snapshot()
        found = changed_since(workspace.repository.git, snapshot, commit).concentration
        return {each.name: found[number] for number, each in enumerate(snapshot.functions)}

    return ask_once(Request(repo.path, use_cache=False, jobs=1), question)


def test_a_change_set_is_shared_among_the_functions_that_it_changed(repo):
    first = repo.commit("Start", code(one=0, two=0, alone=0, idle=0))
    sweep = repo.commit("Sweep", code(one=1, two=1, alone=0, idle=0))
    repo.commit("Tune", code(one=1, two=1, alone=1, idle=0))
    mean = (0.5 + 0.5 + 1) / 3
    expected = {"one": log(0.5 / mean), "two": log(0.5 / mean), "alone": log(1 / mean), "idle": 0}
    assert concentration(repo, first) == pytest.approx(expected)
    assert concentration(repo, sweep) == dict.fromkeys(expected, 0)


def test_a_commit_of_another_branch_says_nothing_of_the_change_sets(repo):
    repo.commit("Start", code(one=0, two=0, alone=0))
    repo.git("switch", "-qc", "side")
    side = repo.commit("Elsewhere", {"b.py": "b = 1\n"})
    repo.git("switch", "-q", "main")
    repo.commit("Sweep", code(one=1, two=1, alone=0))
    repo.commit("Tune", code(one=1, two=1, alone=1))
    assert set(concentration(repo, side).values()) == {0}
