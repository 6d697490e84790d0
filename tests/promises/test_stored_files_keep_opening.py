"""What users stored with any release keeps opening, and means the same."""

import re
import tomllib

import numpy as np
import pytest
from jsonschema import Draft202012Validator

from tests.promises import surface
from tests.promises.product import STORED
from tests.promises.releases import RELEASES, each_entry
from tests.promises.runs import REPORTS

FIRST = RELEASES["first"]
VALIDATOR = Draft202012Validator(surface.schema())
# These count what was read, and owe nothing to the model.
COUNTS = {
    "records": ("test_runs", "test_run_defects", "located_defects"),
    "coverage": ("covered_lines", "untested_lines"),
    "test_results": ("tests", "failing", "known_defects"),
}


@each_entry("results", "run")
def test_a_saved_result_is_valid_by_todays_schema(release, run):
    VALIDATOR.validate(release["results"][run])


@each_entry("records", "run")
def test_records_and_settings_give_the_same_counts_and_fixes(product, release, run):
    then = release["records"][run]
    if release is FIRST and "SETTINGS" in run:
        # The settings exclude m3.py, and a commit that changes nothing else is no longer a fix.
        then = [[is_fix and step % 4 != 3, *counts] for step, (is_fix, *counts) in enumerate(then)]
    assert product.records(run) == [pytest.approx(row) for row in then]


@each_entry("results", "run", only=lambda run: run.startswith("analyze") and "SHOP" in run)
def test_the_same_records_and_reports_are_read(product, release, run):
    then, today = release["results"][run], product.outputs(run)[0]
    for source, keys in COUNTS.items():
        for key in keys if then[source] else ():
            assert today[source][key] == pytest.approx(then[source][key]), key


@pytest.mark.parametrize("repo", ["OWN_SHOP", "PYPROJECT_SHOP"])
def test_settings_overrule_which_commits_are_fixes(product, repo):
    settings = tomllib.loads((STORED / "shop" / "sdpm.toml").read_text())
    plain, overruled = (
        {fix["commit"][:7] for fix in product.outputs(f"fixes {each}")[0]["fixes"]}
        for each in ("SHOP", repo)
    )
    assert overruled - plain == set(settings["fixes"])
    assert plain - overruled == set(settings["not_fixes"])


def is_dismissed(row):
    """Tell whether the stored settings name this function, its folder, or its file by a glob."""
    return row["function"] == "refund" or row["path"] in ("shop/billing/tax.py", "shop/stock.py")


@pytest.mark.parametrize("repo", ["OWN_SHOP", "PYPROJECT_SHOP"])
def test_dismissed_places_leave_the_short_list_and_stay_in_the_json(product, repo):
    rows = product.outputs(f"analyze {repo}")[0]["functions"]
    dismissed = {row["fingerprint"] for row in rows if is_dismissed(row)}
    plain, short = (set(product.bot_fingerprints(each, "passage")) for each in ("SHOP", repo))
    assert len(plain & dismissed) == 9
    assert short == plain - dismissed


def test_review_leaves_out_dismissed_findings_and_counts_them(product):
    plain = product.outputs(f"review SHOP --base v2 {REPORTS}")[0]
    review = product.outputs("review OWN_SHOP --base v2")[0]
    assert not any(map(is_dismissed, review["findings"]))
    untested = [each for each in plain["findings"] if each["kind"] == "untested"]
    assert review["dismissed_findings"] >= sum(map(is_dismissed, untested))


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
    """Return the numbers outside lists, and those of each list's first row."""
    if isinstance(value, dict):
        return {k: v for key in value for k, v in figures(value[key], f"{path}.{key}").items()}
    if isinstance(value, list):
        return figures(value[0], f"{path}[0]") if value else {}
    return {path: value} if isinstance(value, int | float) else {}


@each_entry("results", "run", only=lambda run: not re.search("REPO|SETTINGS|SHOP", run))
def test_scenarios_and_tables_give_the_same_figures(product, release, run):
    """These need no repository, so the published models alone give the figures."""
    then, today = figures(release["results"][run]), figures(product.outputs(run)[0])
    assert {path: today.get(path) for path in then} == pytest.approx(then, rel=1e-3, abs=1e-6)


def test_the_matrix_archive_has_the_same_arrays(product, tmp_path):
    from scipy.sparse import load_npz

    paths = STORED / "matrix.npz", tmp_path / "matrix.npz"
    product.write_matrix("REPO", paths[1])
    with np.load(paths[0]) as first, np.load(paths[1]) as today:
        for name in first:
            assert today[name].dtype.kind == first[name].dtype.kind, name
        for labels in ("paths", "row_path", "row_line", "change_sets"):
            assert list(today[labels]) == list(first[labels])
    # The first release gave every change set the r of the only one with a record, the eighth.
    corrected = load_npz(paths[0]).toarray()
    corrected[(corrected > 0) & (np.arange(corrected.shape[1]) != 7)] = 0.993148
    assert load_npz(paths[1]).toarray() == pytest.approx(corrected)
