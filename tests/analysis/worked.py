"""What the cases worked by hand share: their one way into the analysis, and a small history."""

import os
from dataclasses import replace
from functools import cached_property
from math import log
from unittest.mock import patch

import pytest

from sdpm_miner.analysis.backtest.baselines import rankings
from sdpm_miner.analysis.line_model import calibrated, change_risk, rating
from sdpm_miner.analysis.line_model.factors import line_factors
from sdpm_miner.analysis.line_model.factors.code_lines import CodeLines
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.inputs.settings import Settings
from tests.helpers import Repo

YEAR = 365.25
LAG = 2.0  # so that 1 / (1 + age) of a change set's hazard is left


def build(tmp_path_factory, *commits):
    """A straight history. Each commit is (age in years, author, message, files)."""
    repo, before = Repo(tmp_path_factory.mktemp("worked") / "repo"), commits[0][0]
    with patch.dict(os.environ, GIT_CONFIG_GLOBAL=os.devnull):
        for age, author, message, files in commits:
            repo.commit(message, files, days=(before - age) * YEAR, author=author)
            before = age
    return repo


class Analysis:
    """The model's numbers for a repository, with the lag held at LAG."""

    def __init__(self, repo, **settings):
        options = Settings(model="paper", **settings)
        with patch.dict(os.environ, GIT_CONFIG_GLOBAL=os.devnull):
            request = Request(repo.path, options=options, use_cache=False, jobs=1)
            paper = ask_once(request, rating.rate_revision)
        self.paper = replace(paper, traces=replace(paper.traces, lag=LAG, working_lag=LAG))

    @cached_property
    def factors(self):
        """For each line of code."""
        return _lists(line_factors(CodeLines(self.paper.snapshot, self.paper.traces)))

    @cached_property
    def change_factors(self):
        return _lists(change_risk.change_factors(self.paper.snapshot))

    def change_risks(self, weights):
        weights = dict.fromkeys(self.change_factors, 0) | weights
        return list(change_risk.change_risks(self.paper.snapshot, weights))

    def calibrated(self, weights, default_yearly_fixes):
        """With these weights in place of the fitted ones, and 0 for all other factors."""
        fitted = {
            "lines": dict.fromkeys(self.factors, 0) | weights,
            "default_yearly_fixes": default_yearly_fixes,
        }
        with patch.object(calibrated, "fitted", lambda: fitted):
            return rating.calibrate(self.paper)

    def rankings(self, rated):
        return rankings(rated, self.paper)


def _lists(factors):
    return {name: [float(value) for value in values] for name, values in factors}


def close(expected):
    return pytest.approx(list(expected), rel=1e-9, abs=1e-12)


def logs(values):
    return [log(value) for value in values]


def against_mean(values):
    mean = sum(values) / len(values)
    return logs(0.2 + value / mean for value in values)


def peak(distance, reach):
    """What two moving averages leave of a lone 1, far from the ends of its file."""
    width = 2 * reach + 1
    return max(width - abs(distance), 0) / width**2


def four_changes(tmp_path_factory):
    """Seven lines of code, and a comment.

    change set   age  left  size  wrote
    0            4    1/5   4     a1 a3 a4 a5
    1            2    1/3   3     b1 b2 and the comment, with a test
    2, a fix     1    1/2   2     a3 b1
    3            0    1     3     a2 (new) a4 a5

    a1 to a4 are the function f. a5 is outside it.
    """
    a = ["def f(p):", "    q = p + 1", "    return q", "z = 100"]
    fixed_a = ["def f(p):", "    q = p + 2", "    return q", "z = 100"]
    last_a = ["def f(p):", "    assert p", "    q = p + 2", "    return -q", "z = 101"]
    b, fixed_b = ([f"u = p * {n}", "v = 7000", "# The end."] for n in (10, 11))
    return build(
        tmp_path_factory,
        (4, "ann", "Start", {"app/a.py": a}),
        (2, "bob", "Add b", {"b.py": b, "tests/test_b.py": ["assert True"]}),
        (1, "ann", "Fix a crash", {"app/a.py": fixed_a, "b.py": fixed_b}),
        (0, "cat", "Turn the sign", {"app/a.py": last_a}),
    )
