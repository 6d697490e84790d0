"""Each factor of a new line's risk, worked by hand."""

from math import exp, log

import pytest

from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.review.changes import read_changes
from sdpm_miner.analysis.review.concerns import comparable
from sdpm_miner.analysis.review.new_lines import NewLines
from tests.analysis.worked import build


@pytest.fixture(scope="module")
def mined(tmp_path_factory):
    """Change set 4, a fix with a test, writes six lines of code.

    a.py  2       rewritten; a fix wrote it 0.75 years before, and 14 was edited 0.25 years before
    a.py  31      new, like the next two; 18, just too far above, was edited 0.25 years before
    a.py  36, 37  alike; 31 is within reach of the first only
    b.py  1, 2    alike, in a new file, below an import
    """
    start = [f"keep_{n}(it)" for n in range(40)]
    fixed = [*start[:2], "keep_2(it, 0)", *start[3:]]
    tuned = [text.replace("it", "its") if n in (14, 18) else text for n, text in enumerate(fixed)]
    added = ["x = y + 1", *(f"# Note {n}." for n in range(4)), "two,", "three,"]
    last = [*tuned[:2], "keep_2(it, 0) if a.b and c else 1", *tuned[3:31], *added, *tuned[31:]]
    b = ["import os", "go(1)", "go(2)"]
    repo = build(
        tmp_path_factory,
        (3, "ann", "Start", {"a.py": start}),
        (1.5, "ann", "Fix a crash", {"a.py": fixed}),
        (1, "ann", "Tune", {"a.py": tuned}),
        (0.9, "ann", "Describe it", {"README.md": ["Words."]}),
        (0.75, "ann", "Fix a leak", {"a.py": last, "b.py": b, "tests/test_b.py": ["1"]}),
        (0, "ann", "Go on", {"b.py": [*b[:2], "go(2, 3)"]}),
        (0, "ann", "Again", {"b.py": [*b[:2], "go(2, 4)"], "c.py": ["# One."]}),
        (0, "ann", "Fill it", {"c.py": ["# One.", "go(5)"]}),
    )
    with open_clone(Request(repo.path, use_cache=False, jobs=1)) as clone:
        workspace = clone.workspace()
        snapshot = workspace.snapshot()
        return snapshot, list(
            read_changes(clone.miner(snapshot.rules).git, snapshot, [2, 4, 5, 6, 7])
        )


@pytest.fixture
def new(mined):
    snapshot, changes = mined
    return NewLines(snapshot, changes[1:2])


def ln1p(*values):
    return [log(1 + value) for value in values]


CHANGES = exp(-2.25) + exp(-0.75) + exp(-0.25)
FACTORS = {
    "lines": [log(n) for n in (1, 2, 3, 2, 2, 2)],
    "tokens": ln1p(14, 5 + 2, 5 + 2 + 2, 2 + 2, 8, 8),
    "calls": ln1p(1, 0, 0, 0, 2, 2),
    **dict.fromkeys(("condition", "logic", "member"), ln1p(1, 0, 0, 0, 0, 0)),
    **dict.fromkeys(("arithmetic", "assignment"), ln1p(0, 1, 1, 0, 0, 0)),
    "list_item": ln1p(0, 1, 2, 2, 0, 0),
    "repeats": [share * log(2) for share in (0, 1 / 2, 2 / 3, 1, 1, 1)],
    "fresh_around": [exp(-0.25 / 0.25), *[exp(-2.25 / 0.25)] * 3, 0, 0],
    "changes_around": ln1p(CHANGES, *[exp(-2.25)] * 3, 0, 0),
    "fixes_around": ln1p(exp(-0.75), 0, 0, 0, 0, 0),
    "edits": [1, 0, 0, 0, 0, 0],
    "edits_a_fix": [1, 0, 0, 0, 0, 0],
    "size": ln1p(*[1 + 7 + 3] * 6),
    "is_fix": [1] * 6,
    "with_tests": [1] * 6,
    "file_size": ln1p(47, 47, 47, 47, 3, 3),
    "new_file": [0, 0, 0, 0, 1, 1],
    "file_changes": ln1p(*[CHANGES] * 4, 0, 0),
    "file_fixes": ln1p(*[exp(-0.75)] * 4, 0, 0),
}


def test_only_written_code_is_rated(new):
    places = [(new.files[slot][1].path, n) for slot, n in zip(new.slot, new.line, strict=True)]
    assert places == [*(("a.py", n) for n in (2, 31, 36, 37)), ("b.py", 1), ("b.py", 2)]


@pytest.mark.parametrize("name", FACTORS)
def test_a_factor(new, name):
    values = [float(value) for value in dict(new.factors())[name]]
    assert values == pytest.approx(FACTORS[name], abs=1e-6)


def test_each_change_is_rated_by_its_own_past(mined):
    snapshot, changes = mined
    factors = dict(NewLines(snapshot, [changes[0], changes[2]]).factors())
    # Lines 14 and 18 of a.py, which no fix wrote; then line 2 of b.py, which one did.
    assert [list(factors[name]) for name in ("edits", "edits_a_fix", "is_fix", "with_tests")] == [
        [1, 1, 1],
        [0, 0, 1],
        [0, 0, 0],
        [0, 0, 0],
    ]
    assert list(factors["fixes_around"]) == pytest.approx(ln1p(exp(-0.5), 0, exp(-0.75)))
    assert list(factors["file_fixes"]) == pytest.approx(
        ln1p(exp(-0.5), exp(-0.5), exp(-0.75) / 2), abs=1e-6
    )


def test_a_fresh_line_that_no_fix_wrote_is_no_fix(mined):
    snapshot, changes = mined
    factors = dict(NewLines(snapshot, changes[3:4]).factors())
    assert (list(factors["edits"]), list(factors["edits_a_fix"])) == ([1], [0])


def test_a_files_first_line_is_around_too(mined):
    snapshot, changes = mined
    assert dict(NewLines(snapshot, changes[4:]).factors())["fresh_around"] == pytest.approx([1])


def test_risk_multiplies_the_factors(new):
    weights = dict.fromkeys(dict(new.factors()), 0) | {"lines": 2, "new_file": log(5)}
    assert list(new.risks(weights)) == pytest.approx([1, 4, 9, 4, 20, 20])


def test_a_change_that_writes_no_code_is_not_compared_with(mined):
    assert list(comparable(mined[0])) == [0, 1, 2, 4, 5, 6, 7]
