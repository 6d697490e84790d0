"""What users stored with the first release keeps opening, and means the same."""

import json
from importlib.resources import files

import numpy as np
import pytest
from jsonschema import Draft202012Validator

from tests.promises.product import HERE, PLANS, STORED

FIRST = json.loads((HERE / "first_release.json").read_bytes())
SCHEMA = json.loads(files("sdpm_miner.reports").joinpath("schema.json").read_bytes())


@pytest.mark.parametrize("run", FIRST["results"])
def test_a_saved_result_is_valid_by_todays_schema(run):
    Draft202012Validator(SCHEMA).validate(FIRST["results"][run])


@pytest.mark.parametrize("run", FIRST["records"])
def test_records_and_settings_give_the_same_counts_and_fixes(product, run):
    # The settings exclude m3.py, and a commit that changes nothing else is no longer a fix.
    corrected = [
        [is_fix and not ("SETTINGS" in run and step % 4 == 3), *counts]
        for step, (is_fix, *counts) in enumerate(FIRST["records"][run])
    ]
    assert product.records(run) == corrected


@pytest.mark.parametrize("run", ["changes OWN_SETTINGS", "changes PYPROJECT_SETTINGS"])
def test_settings_give_the_same_model_scope_and_priors(product, run):
    first, today = FIRST["results"][run], product.outputs(run)[0]
    assert today["model"] == first["model"] == "paper"
    rows = {row["change_set"]: row for row in today["change_sets"]}
    # The first release let the three records alone set the rate of the rest. Now they weigh 3/8.
    made, lines = 20 + 7 / 0.65 + 1.5, 1480
    rate = 0.03 ** (5 / 8) * ((made + 0.03 * lines / 3) / (lines * 4 / 3)) ** (3 / 8)
    found = rate * (0.65 * 5 / 8 + (25 + 2 * 0.65) / (made + 2) * 3 / 8)
    for row in first["change_sets"]:
        expected = dict(row)
        if row["evidence"] == "prior" and row["size"]:
            expected["estimated_defects"] = row["size"] * rate
            expected["reliability"] = (1 - rate) * (1 + found)
        for key in ("size", "estimated_defects", "reliability"):
            assert rows[row["change_set"]][key] == pytest.approx(expected[key])


def figures(value, path=""):
    """The numbers outside lists, and those of each list's first row."""
    if isinstance(value, dict):
        return {k: v for key in value for k, v in figures(value[key], f"{path}.{key}").items()}
    if isinstance(value, list):
        return figures(value[0], f"{path}[0]") if value else {}
    return {path: value} if isinstance(value, int | float) else {}


@pytest.mark.parametrize("run", PLANS)
def test_scenarios_and_tables_give_the_same_figures(product, run):
    first, today = figures(FIRST["results"][run]), figures(product.outputs(run)[0])
    assert {path: today.get(path) for path in first} == pytest.approx(first, rel=1e-3, abs=1e-6)


def test_the_matrix_archive_has_the_same_arrays(product, tmp_path):
    from scipy.sparse import load_npz

    paths = STORED / "matrix.npz", tmp_path / "matrix.npz"
    product.write_matrix(paths[1])
    with np.load(paths[0]) as first, np.load(paths[1]) as today:
        for name in first:
            assert today[name].dtype.kind == first[name].dtype.kind, name
        for labels in ("paths", "row_path", "row_line", "change_sets"):
            assert list(today[labels]) == list(first[labels])
    # The first release gave every change set the r of the only one with a record, the eighth.
    corrected = load_npz(paths[0]).toarray()
    corrected[(corrected > 0) & (np.arange(corrected.shape[1]) != 7)] = 0.993148
    assert load_npz(paths[1]).toarray() == pytest.approx(corrected)
