"""Which lines are named, for risks that are given by hand."""

from types import SimpleNamespace

import numpy as np
import pytest

from sdpm_miner.analysis.line_model.change_risk import percentile_of
from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.review.changes import TrueEdits, read_changes
from sdpm_miner.analysis.review.concerns import RISKY, RISKY_FOR_A_REWRITE, Judge, comparable
from sdpm_miner.analysis.review.new_lines import NewLines
from sdpm_miner.analysis.review.undone_fixes import SMALL_FIX
from sdpm_miner.source.functions.function import SourceFunction
from tests.analysis.worked import build

TOP = 1000  # above every past risk
PASSAGE, REWRITE = "risky-passage", "rewrites-fix"


@pytest.fixture(scope="module")
def judged(tmp_path_factory):
    """The change writes 100 lines of new.py, a typo in typo.py, and lines of three fixes.

    most.py has half of a large fix rewritten, part.py one line of one, small.py one of a small one.
    In new.py, a function that was fixed at its end takes the lines up to 50, and another the rest.
    """
    large = 2 * SMALL_FIX + 2
    sizes = {"most": (large, large // 2), "part": (large, 1), "small": (SMALL_FIX, 1)}

    def lines(name, value, count=0):
        values = [value + 1] * count + [value] * (sizes[name][0] - count)
        return {f"{name}.py": [f"{name}_{n}(it, {each})" for n, each in enumerate(values)]}

    start = {"typo.py": ['say("all the wrods here")', "end(0)"], "new.py": ["end(0)"]}
    mended = {"typo.py": ['say("all the wrods here")', "end(1)"], "new.py": ["end(1)"]}
    new = [f"n{n}(1)" for n in range(100)]
    new.insert(50, "end(1)")
    last = {"typo.py": ['say("all the words here")', "end(1)"], "new.py": new}
    for name, (_, count) in sizes.items():
        start, last = start | lines(name, 0), last | lines(name, 1, count)
    repo = build(
        tmp_path_factory,
        (2, "ann", "Start", start),
        (1, "ann", "Fix a crash at the end", mended),
        *((0.5, "ann", "Fix a crash", lines(name, 1)) for name in sizes),
        (0, "ann", "Change", last),
    )
    with open_clone(Request(repo.path, use_cache=False, jobs=1)) as clone:
        workspace = clone.workspace()
        snapshot = workspace.snapshot()
        [change] = read_changes(clone.miner(snapshot.rules).git, snapshot, [5])
        own, edits = NewLines(snapshot, [change]), TrueEdits(clone.miner(snapshot.rules).git)

        def judge(risks, past=range(1, 101), earlier=(), only=None):
            """Each past change has two lines, of which `past` gives the riskier."""
            places = zip(own.slot, own.line.tolist(), strict=True)
            given = [risks.get((own.files[slot][1].path[:-3], n), 0.5) for slot, n in places]
            padding = np.zeros(2 * len(past), int)
            new = SimpleNamespace(
                files=own.files,
                change_set=np.append(np.repeat(np.arange(-len(past), 0), 2), own.change_set),
                slot=np.append(padding, own.slot),
                line=np.append(padding, own.line),
            )
            every = np.array([*(each for risk in past for each in (0, risk)), *given])
            part = change._replace(files=[f for f in change.files if only in (None, f.path)])
            found = Judge(snapshot, new, every, earlier).concerns(part, edits, functions_of)
            return [(each.kind, each.file.path[:-3], each.line, each.beats) for each in found]

        yield judge


def functions_of(file):
    bounds = {"new.py": [(1, 51), (52, 101)], "typo.py": [(1, 2)]}.get(file.path, [])
    return [SourceFunction("f", start, end, 0, 0, 0, 0, 0) for start, end in bounds]


def passages(found):
    return [each[1:] for each in found if each[0] == PASSAGE]


def test_a_passage_must_beat_enough_of_the_past_changes(judged):
    enough = round(100 * RISKY)
    found = judged({("new", 0): enough + 0.5, ("new", 30): enough})
    assert passages(found) == [("new", 0, RISKY)]


def test_one_passage_is_named_and_it_is_no_typo(judged):
    risks = {("new", n): TOP - n for n in (0, 20, 45)} | {("typo", 0): 2 * TOP}
    assert passages(judged(risks)) == [("new", 0, 1)]


def test_a_passage_needs_a_sure_fix_in_its_function(judged):
    assert passages(judged({("new", 51): TOP})) == []
    assert passages(judged({("new", 51): TOP, ("new", 7): TOP - 1})) == [("new", 7, 1)]


def test_only_the_latest_changes_are_compared_and_never_too_few(judged):
    risks = {("new", 7): 2}
    assert passages(judged(risks, past=[5, 5, *[1] * 149])) == [("new", 7, 149 / 150)]
    assert passages(judged(risks, past=[1] * 20)) == [("new", 7, 1)]
    assert passages(judged(risks, past=[1] * 19)) == []


def test_a_small_part_of_a_large_fix_is_named_only_if_it_is_risky(judged):
    enough = round(100 * RISKY_FOR_A_REWRITE)
    named = [(REWRITE, "most", 2, 0.03), (REWRITE, "small", 0, 0)]
    assert judged({("part", 0): enough, ("most", 2): 3.5}) == named
    found = judged({("part", 0): enough + 0.5, ("most", 2): 3.5})
    assert found == [(REWRITE, "part", 0, RISKY_FOR_A_REWRITE), *named]


def test_only_changes_of_up_to_a_thousand_lines_are_compared_with():
    assert list(comparable(SimpleNamespace(sizes=np.array([0, 1, 1000, 1001])))) == [1, 2]


def test_a_percentile_counts_ties_and_the_change_itself_as_half():
    risks = np.array([1, 0, 2, 3, 3, 4, 3, 9])
    assert percentile_of(risks, 6) == (pytest.approx(100 * (2 + 1 + 0.5) / 6), 5)
    assert percentile_of(risks, 0) == (50, 0)
    assert percentile_of(np.array([9, *[1] * 1000, 2]), 1001) == (100 * 1000.5 / 1001, 60)
    assert percentile_of(np.array([*[1] * 1000, 9, 2]), 1001) == (100 * 19.5 / 21, 20)
    assert percentile_of(np.array([9, *[1] * 30, 2]), 31) == (100 * 30.5 / 32, 31)


@pytest.mark.parametrize(("riskier", "expected"), [(15, [("new", 7, RISKY)]), (16, [])])
def test_earlier_changes_count_alike_when_they_come_in_batches(judged, riskier, expected):
    batches = [np.full(riskier, 2), np.ones(50), np.ones(100 - riskier)]
    assert passages(judged({("new", 7): 2}, past=[], earlier=batches)) == expected


@pytest.mark.parametrize(("riskier", "named"), [(30, True), (31, False)])
def test_a_rewrite_is_judged_alike_by_batches_and_by_all_at_once(judged, riskier, named):
    risks, past = {("part", 0): 2}, [*[3] * riskier, *[1] * (150 - riskier)]
    batches = iter(np.split(np.array(past), [50]))
    found = judged(risks, past=[], earlier=batches, only="part.py")
    assert found == judged(risks, past=past, only="part.py")
    assert found == [(REWRITE, "part", 0, RISKY_FOR_A_REWRITE)] * named
    assert len(list(batches)) == (not named)


@pytest.mark.parametrize(("riskier", "left"), [(15, 0), (16, 1)])
def test_no_more_changes_are_read_once_a_change_cannot_be_risky(riskier, left):
    batches = iter([np.full(riskier, 3), np.ones(100)])
    new = SimpleNamespace(files=[(5, None)], change_set=np.array([5]), slot=[0], line=[0])
    judge = Judge(None, new, np.array([2.0]), batches)
    assert list(judge.risky_lines(SimpleNamespace(change_set=5))) == []
    assert len(list(batches)) == left
