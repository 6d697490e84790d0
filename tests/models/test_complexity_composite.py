import math

import numpy as np
import pytest
from pytest import approx

from sdpm_miner.errors import InputError
from sdpm_miner.models.complexity_composite import default_composite, fit_composite

ORDINARY = {"nloc": 10, "complexity": 3, "tokens": 70, "parameters": 2, "nesting": 1}


def test_the_default_is_one_for_an_ordinary_function_and_rises_with_each_metric():
    assert default_composite(ORDINARY) == approx(1)
    assert all(default_composite(ORDINARY | {name: 100}) > 1 for name in ORDINARY)


def test_weight_goes_to_the_metric_that_defects_follow_whatever_its_unit():
    cause, noise, cure = np.random.default_rng(0).random((3, 3000))
    defects = np.round(5 * cause + 2 * (1 - cure))
    fitted = fit_composite({"cause": cause, "noise": noise, "cure": cure}, defects)
    assert fitted.fitted
    assert fitted.weights == approx({"cause": 1, "noise": 0, "cure": 0}, abs=0.05)
    assert min(fitted.weights.values()) >= 0
    rescaled = fit_composite({"cause": 1e6 * cause, "noise": noise, "cure": cure}, defects)
    assert rescaled.weights == approx(fitted.weights)


@pytest.mark.parametrize("defects", [[math.nan] * 30, [0] * 30, range(30, 0, -1)])
def test_defaults_stay_when_the_base_teaches_nothing(defects):
    metrics = {"a": np.arange(30), "b": np.arange(30) ** 2, "constant": [0.1] * 30}
    assert fit_composite(metrics, defects).weights == {"a": 0.5, "b": 0.5}
    lizard = {name: np.arange(30) * usual for name, usual in ORDINARY.items()}
    assert fit_composite(lizard, defects).of(lizard) == approx(default_composite(lizard))


def test_a_lone_metric_is_its_own_composite():
    metrics = {"loc": range(40)}
    assert fit_composite(metrics, range(40)).of(metrics).tolist() == list(range(40))


@pytest.mark.parametrize("metrics", [{}, {"a": [1]}, {"a": [1, math.inf]}])
def test_bad_metrics_are_refused(metrics):
    with pytest.raises(InputError, match="finite value for every component"):
        fit_composite(metrics, [0, 1])
