import numpy as np
import pytest

from sdpm_miner.analysis.planning.complexity import study_components, try_random_bases
from sdpm_miner.errors import InputWarning
from sdpm_miner.inputs.components import ComponentTable, read_component_table


def test_intervals_cover_the_promise_sets_totals(public_data):
    coverage = []
    for path in sorted((public_data / "promise").glob("*.csv")):
        table = read_component_table(path)
        assert len(table.metrics) == 20
        coverage.append(try_random_bases(table.metrics, table.defects, draws=200).defects_coverage)
    assert 0.85 <= min(coverage) <= max(coverage) <= 0.97


def test_intervals_cover_made_up_projects_with_bunched_defects():
    random = np.random.default_rng(0)
    size = random.lognormal(5, 1, 800)
    metrics = {"loc": size, "branches": size * random.random(800), "noise": random.random(800)}
    defects = random.poisson(size / 300 * random.exponential(1, 800))
    trial = try_random_bases(metrics, defects, draws=400)
    assert 0.85 <= trial.defects_coverage <= 0.97
    assert 0.85 <= trial.defective_coverage <= 0.97


@pytest.mark.parametrize(("base", "message"), [(10, "only 10"), (60, "140 components are simpler")])
def test_a_small_or_one_sided_base_gets_a_warning(base, message):
    defects = [1] * base + [None] * (200 - base)
    with pytest.warns(InputWarning) as caught:
        study_components(ComponentTable(list(map(str, range(200))), {"loc": range(200)}, defects))
    assert message in str(caught[0].message)
