import re

import pytest

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.volatility_scenario import read_scenario
from sdpm_miner.models.volatility import Change, Project
from tests.helpers import FIXTURES

CHANGE = "\n[[change]]\nat = 5\n"
EXECUTION = "\n[execution]\nexposure_ratio = 4e-7\ninstruction_rate = 2e8\nexpansion = 4"


def read(tmp_path, text):
    (tmp_path / "plan.toml").write_text(text)
    return read_scenario(tmp_path / "plan.toml")


def test_the_example_turns_links_into_interface_defects():
    project, changes = read_scenario(FIXTURES / "volatility" / "late_changes.toml")
    assert project == Project(0.03, release=84, density=12, size=40_000, rewrite_time=30)
    assert changes[1] == Change(35, 0, 0.15, None, 0.2, 6, "Add the export library")


def test_beta_from_the_speed_of_execution(tmp_path):
    project, _ = read(tmp_path, f"size = 20000{EXECUTION}{CHANGE}added = 0.1")
    assert project.beta == pytest.approx(0.001)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{CHANGE}added = 0.1", "'beta': it is missing"),
        ("beta = 1", "'change': it is missing"),
        ("format_version = 2", "Upgrade"),
        (f"beta = 1{EXECUTION}", "Keep one"),
        (f"beta = 1{CHANGE}", "changes nothing"),
        (f"beta = 1{CHANGE}added = 10", "'change[1].added'"),
        (f"beta = 1{CHANGE}removed = 1", "'change[1]': 'removed' is 1"),
        (f"beta = 1{CHANGE}remove = 0.1", "Did you mean 'removed'"),
        (f"beta = 1{CHANGE}added = 0.1\nlinks = 3", "needs defects_per_link"),
    ],
)
def test_a_bad_field_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=f"plan.toml.*{re.escape(message)}"):
        read(tmp_path, text)
