"""The figures of tracing, worked by hand."""

from collections import defaultdict
from unittest.mock import patch

import pytest

from sdpm_miner.analysis.line_model import culprit_scores
from sdpm_miner.analysis.line_model.culprits import trace_fixes
from sdpm_miner.models.hazard import mean_lag
from tests.analysis.worked import YEAR, Analysis, close


def code(**values):
    return [f"v{number} = load({values.get(f'v{number}', 0)})" for number in range(20)]


def traces_of(repo, earlier=None):
    """The latest suspect that wrote a changed line takes the blame."""
    weights = defaultdict(float, latest_changed=1)
    snapshot = Analysis(repo).paper.snapshot
    with patch.object(culprit_scores, "fitted", lambda: {"suspects": weights}):
        return trace_fixes(snapshot, earlier)


def test_causes_are_used_again_only_while_their_grounds_are_the_same(repo):
    repo.commit("Start", {"a.py": code()})
    repo.commit("Tune", {"a.py": code(v1=1)})
    repo.commit("Fix a crash", {"a.py": code(v1=2)})
    first = traces_of(repo)
    repo.commit("Tune again", {"a.py": code(v1=2, v9=1)})
    assert traces_of(repo, first).by_lines is first.by_lines
    repo.commit("Fix a leak", {"a.py": code(v1=2, v9=2)})
    assert list(traces_of(repo, first).sure.cause) == [1, 3]


def test_a_fix_by_its_lines_and_one_that_names_its_cause(repo):
    def commit(message, *more, **values):
        return repo.commit(message, {"a.py": [*code(**values), *more]}, days=YEAR)

    commit("Start")
    tuned = commit("Tune", v1=1)
    commit("Grow", "print(everything)", v1=1, v2=1)
    commit("Fix a crash", "print(everything)", v1=2, v2=2)
    commit(f"Fix a leak\n\nFixes: {tuned}", "print(everything, 2)", v1=2, v2=2)
    traces = traces_of(repo)
    assert (list(traces.sure.fix), list(traces.sure.cause)) == ([0, 1], [2, 1])
    assert (list(traces.sure.is_stated), list(traces.sure.traced)) == ([False, True], [0, 1])
    assert list(traces.blamed) == [0, 1, 1, 0, 0]
    assert list(traces.suspected) == [0, 1 / 2 + 1, 1 / 2, 0, 0]
    assert list(traces.record.line_ages) == close([3, 2])
    assert traces.lag == pytest.approx(mean_lag([1, 3], [1, 0], span=4))


OWN, GUARD = "print(everything)", "assert is_ready(now)"
REWORKED = "print(everything, 2)"


@pytest.mark.parametrize(
    ("fixed", "is_whole", "is_traced"),
    [
        ([*code(), REWORKED], False, False),
        ([*code(v1=1), REWORKED], False, True),
        ([GUARD, *code(), OWN], False, True),
        ([GUARD, *code(), REWORKED], False, False),
        ([GUARD, *code(), REWORKED], True, True),
    ],
    ids=["its own line", "an older one too", "a guard", "a guard for its own", "as a whole"],
)
def test_a_fix_in_a_pull_request_is_traced_if_it_repairs_older_code(
    repo, fixed, is_whole, is_traced
):
    repo.commit("Start", {"a.py": code(), "README.md": ["Words."]})
    repo.git("switch", "-qc", "topic")
    repo.commit("Print it", {"a.py": [*code(), OWN]})
    message, title = ("Add more", "Fix a crash") if is_whole else ("Fix a crash", "Print it")
    repo.commit(message, {"a.py": fixed, "README.md": ["More words."]})
    repo.git("switch", "-q", "main")
    repo.merge("topic", message=f"Merge pull request #7 from dev/topic\n\n{title}")
    traces = traces_of(repo)
    assert len(traces.sure.is_stated) == 1
    assert list(traces.sure.cause) == [0] * is_traced
