import pytest

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.dynamics_scenario import read_scenario
from tests.helpers import FIXTURES

PLAIN = "initial_defects = 100\ndetection_rate = 0.1\nfix_rate = 0.05\n"


def test_rates_follow_the_teams_and_modules_override_them():
    core, billing = read_scenario(FIXTURES / "dynamics" / "release_plan.toml").modules.values()
    assert (core.initial_defects, billing.start) == (120, 21)
    assert [core.fix_rate(day) for day in (9, 10, 35, 42)] == pytest.approx([0, 0.06, 0, 0.12])
    assert [core.injection_rate(day) for day in (10, 35)] == pytest.approx([0.006, 0])
    assert [core.detection_rate(42), billing.detection_rate(42)] == pytest.approx([0.06, 0.04])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "injection_rate = 0.06", "'injection_rate'.*more than one"),
        (PLAIN + "testers = -1", "'testers'"),
        (PLAIN + "testers = [{from = 5, size = 1}, {from = 2, size = 1}]", r"testers\[2\].from"),
        (PLAIN + "testers = [{from = 2025-01-01, size = 1}]", "start_date"),
        (PLAIN + "kloc = 3", "'initial_defects'.*either"),
        (PLAIN + "[[module]]\ninitial_defects = 3", "'initial_defects'.*Move"),
        (PLAIN + "fixrate = 1", "Did you mean 'fix_rate'"),
        (PLAIN + "format_version = 2", "Upgrade"),
        (PLAIN.replace("0.1", "nan"), "'detection_rate'"),
        ("initial_defects = 5\ndetection_rate = 0.1", "'fix_rate'.*missing"),
    ],
)
def test_an_impossible_plan_names_the_field(tmp_path, text, message):
    (tmp_path / "plan.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_scenario(tmp_path / "plan.toml")
