import math
from types import SimpleNamespace

import numpy as np
import pytest

from sdpm_miner.analysis.planning.volatility import FactorOverflow, period_of, study
from sdpm_miner.errors import InputError
from sdpm_miner.models.volatility import Project
from tests.helpers import DAY


def timeline(events, lines=10_000, days=100):
    """Each event is a day, the lines removed and added, and whether it is a fix."""
    at, removed, added, is_fix = map(np.array, zip(*sorted(events), strict=True))
    names = [str(index) for index in range(len(events))]
    return SimpleNamespace(
        **{"start_time": 0, "end_time": days * DAY, "lines_at_start": lines, "times": at * DAY},
        **{"hashes": names, "subjects": names, "added": added, "removed": removed},
        **{"is_fix": is_fix, "fix_times": at[is_fix] * DAY, "rewritten_share": 0.1},
    )


@pytest.mark.parametrize("growth", [0, 10_000])
def test_the_fit_recovers_beta_although_the_program_grows(growth):
    beta, slowing = 0.04, 1 + growth / 10_000
    effort = np.random.default_rng(1).exponential(1 / beta, 3000)
    days = np.where(effort < 20, effort, 20 + (effort - 20) * slowing)
    events = [(day, 1, 1, True) for day in days[days < 100]] + [(20, 0, growth, False)]
    found = study(period_of(timeline(events), None), Project(0), fit_beta=True)
    assert found.project.beta == pytest.approx(beta, rel=0.08)
    low, high = found.factor_interval
    assert low < found.outcome.equivalence_factor < high


def test_a_what_if_finds_its_share_of_the_defects():
    found = study(period_of(timeline([(50, 1000, 1000, False)]), None), Project(1), fit_beta=False)
    half = found.what_ifs[0]
    assert half.beta == pytest.approx(math.log(2) / 100)
    assert half.equivalence_factor == pytest.approx(0.9 + 0.1 * math.sqrt(2))


def test_fixes_that_stop_at_once_give_no_factor():
    events = [(minute / 1440, 1, 1, True) for minute in range(1, 9)] + [(99, 5, 5, False)]
    found = study(period_of(timeline(events), None), Project(0), fit_beta=True)
    assert found.outcome is None
    assert found.fit == FactorOverflow()


def test_removing_all_the_code_is_refused():
    with pytest.raises(InputError, match="removes all the code"):
        period_of(timeline([(5, 10_000, 0, False)]), None)
