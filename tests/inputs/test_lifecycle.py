import pytest
from pytest import approx

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.lifecycle import read_lifecycle
from sdpm_miner.models.lifecycle.sli import RANKS
from tests.helpers import sdpm

CODING = '[[phases]]\nname = "CO"\nactivity = "coding"\n'
SIZED = f"function_points = 50\n{CODING}"
TEST = SIZED + '[[phases]]\nname = "UT"\nactivity = "unit_test"\n'
HALF = '{ name = "Orders", type = "internal_file", complexity = "low", share = 0.6 }'


@pytest.fixture
def plan(tmp_path):
    def write(text, encoding="utf-8"):
        (path := tmp_path / "plan.toml").write_text(text, encoding)
        return path

    return write


def test_a_phase_overrides_its_activity_which_overrides_the_industry(plan):
    text = "efficiency = { design = 0.2 }\n"
    text += "[activities.unit_test]\nsli = 0.3\nefficiency = { design = 0.9, coding = 0.5 }"
    test = read_lifecycle(plan(TEST + text)).phases[1]
    assert test.efficiency == {"requirements": 0.01, "design": 0.2, "coding": 0.5}
    assert test.sli == 0.3


def test_a_phase_of_ones_own(plan):
    text = '[[phases]]\nname = "Fuzzing"\nhours_per_function_point = 2\nefficiency = 0.3'
    fuzzing = read_lifecycle(plan(SIZED + text)).phases[1]
    assert (fuzzing.estimated_hours, fuzzing.efficiency["design"]) == (100, 0.3)


def test_ranks_reweigh_the_factors(plan):
    qualities = "".join(f"sli.{name} = {int(name == 'methods')}\n" for name in RANKS)
    lifecycle = read_lifecycle(plan(f"ranks.methods = 510\n{SIZED}{qualities}"))
    assert lifecycle.phases[0].sli == approx(0.5)


def test_regression_tests_cover_all_that_is_delivered(plan):
    text = """
    phases = [
      { name = "CO a", activity = "coding", iteration = "a" },
      { name = "CO b", activity = "coding", iteration = "b" },
      { name = "ST b", activity = "system_test", iteration = "b" },
    ]
    iterations.b.functions = [
      { type = "internal_file", complexity = "high" },
      { type = "output", data_elements = 20, records = 2, work = "changed" },
      { type = "input", complexity = "low", work = "repair" },
    ]
    iterations.a.function_points = 40
    """
    assert [phase.function_points for phase in read_lifecycle(plan(text)).phases] == [40, 22, 55]


def test_a_file_saved_as_utf_16(plan):
    assert read_lifecycle(plan(f'name = "Café"\n{SIZED}', "utf-16")).name == "Café"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "'phases': there are none"),
        (CODING, "'function_points': it is missing"),
        (f"format_version = 2\n{SIZED}", "Upgrade"),
        (f"severe_share = 1.5\n{SIZED}", "severe_share is 1.5"),
        (f"repair_change = 0.7\n{SIZED}", "repair_change is 0.7"),
        (f"bad_repair_share = 0.2\n{SIZED}", "bad_repair_share is 0.2"),
        (f"influences = [1, 2]\n{SIZED}", "influences has 2 ratings"),
        (f"influences = {[6] * 14}\n{SIZED}", "influences, rating 1,"),
        (f'industry = "sistems"\n{SIZED}', "Did you mean 'systems'"),
        (f"functions = [{HALF}]\n{SIZED}", "Keep only one"),
        (f"functions = [{HALF.replace('0.6', '1.5')}]\n{CODING}", "'functions[1]': share is 1.5"),
        (f"functions = []\n{CODING}", "covers no function points"),
        (SIZED + "hours = -1", "(CO): hours is -1"),
        (SIZED + "hours = 1e300", "(CO): hours is 1e+300"),
        (SIZED + "hours = nan", "'phases[1].hours'"),
        (SIZED + "huors = 1", "Did you mean 'hours'"),
        (SIZED + "sli = 1.2", "(CO): sli is 1.2"),
        (SIZED + "sli.methods = 1", "sli lacks experience"),
        (SIZED + "origin_share = 40", "origin_share is 40"),
        (SIZED + "efficiency_range = [0, 0.5]", "unknown key"),
        (SIZED + "iteration = 1", "Add [iterations.1]"),
        (SIZED + "[iterations.1]\nfunction_points = 20", "no phase belongs to it"),
        (SIZED + "[activities.coding]\nsli = 7", "'activities.coding': sli is 7"),
        (SIZED + CODING, "2 phases have the name 'CO'"),
        (SIZED + '[[phases]]\nname = "X"', "'phases[2].activity': it is missing"),
        (SIZED.replace("coding", "unit_test"), "none that makes faults"),
        (TEST + "efficiency = 1", "'phases[2].efficiency'"),
        (TEST + "efficiency.coding = 1", "(UT): efficiency.coding is 1"),
        (TEST + "efficiency_range = [0.2, 1]", "efficiency_range is 1"),
        (TEST + "efficiency_range = 0.2", "lowest and the highest"),
        (TEST + 'targets = ["code"]', "targets has 'code'"),
        (TEST + "observed = -2", "observed is -2"),
        (f"{CODING}iteration = 1\n[iterations.1]\nfunctions = [{HALF}, {HALF}]", "add up to 1.2"),
    ],
)
def test_bad_input_names_the_file_and_the_field(plan, text, words):
    with pytest.raises(InputError, match=r"plan\.toml") as error:
        read_lifecycle(plan(text))
    assert words in str(error.value)


def test_an_efficiency_of_100_percent_exits_2(plan):
    result = sdpm("lifecycle", plan(TEST + "efficiency = 1.0"), code=2)
    assert "efficiency" in result.stderr and not result.stdout
