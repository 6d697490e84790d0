import math

import numpy as np
import pytest

from sdpm_miner.models.closing import fit_closing
from sdpm_miner.models.dynamics import Module, Steps
from sdpm_miner.models.growth import fit_counts, fit_times
from sdpm_miner.models.run_out import Forecast, simulate_run_out


def lives(random, count, detection_rate, fix_rate):
    found = random.exponential(1 / detection_rate, count)
    return found, found + random.exponential(1 / fix_rate, count)


def test_without_closings_the_estimate_is_the_latent_defects_decay():
    growth = fit_counts([50, 30, 20, 11, 7])
    expected = math.log(growth.latent / 2) / growth.rate
    assert Forecast(growth).run_out(2).time == pytest.approx(expected)


def test_the_interval_holds_the_real_date_nine_times_in_ten():
    random, covered = np.random.default_rng(3), []
    for _ in range(100):
        found, closed = lives(random, 200, 0.03, 0.05)
        done, pending = closed <= 70, (found <= 70) & (closed > 70)
        closing = fit_closing((closed - found)[done], open_for=70 - found[pending])
        forecast = Forecast(fit_times(found[found <= 70], 70), closing)
        covered.append(0.05 <= forecast.chance_below(5, np.sort(closed)[-5] - 70) <= 0.95)
    assert 0.82 <= np.mean(covered) <= 0.97
    run_out = forecast.run_out(5)
    chances = [forecast.chance_below(5, time) for time in (run_out.earliest, run_out.latest)]
    assert chances == pytest.approx([0.05, 0.95])


def test_bugs_that_nobody_closes_never_run_out():
    forecast = Forecast(fit_counts([50, 30, 20, 11, 7]), fit_closing([], open_for=[3] * 118))
    assert forecast.run_out().earliest == math.inf


def test_a_plans_interval_matches_defects_followed_one_by_one():
    closed = lives(np.random.default_rng(4), (4000, 100), 0.1, 0.05)[1]
    run_out = simulate_run_out(Module(100, 0.1, 0.05), 3)
    expected = np.quantile(np.sort(closed)[:, -3], [0.05, 0.95])
    assert [run_out.earliest, run_out.latest] == pytest.approx(expected, rel=0.02)
    left = 200 * math.exp(-0.05 * run_out.time) - 100 * math.exp(-0.1 * run_out.time)
    assert left == pytest.approx(3, rel=1e-4)


def test_a_plan_is_not_done_before_its_last_module_or_if_its_team_leaves():
    assert simulate_run_out([Module(10, 1, 1), Module(10, 1, 1, start=200)]).earliest > 200
    assert simulate_run_out(Module(100, 0.1, Steps([0, 20], [0.1, 0]))).time == math.inf
