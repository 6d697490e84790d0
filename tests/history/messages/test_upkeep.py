import pytest

from sdpm_miner.history.messages.upkeep import is_about_checks


@pytest.mark.parametrize("title", ["Fix the failing unit tests", "fix: CI errors", "Test fixes"])
def test_a_fix_of_the_checks_is_told_apart(title):
    assert is_about_checks(title)


@pytest.mark.parametrize(
    "title", ["Fix totals and tests", "Fix the latest city", "Test and fix it"]
)
def test_a_fix_of_the_program_is_not_about_checks(title):
    assert not is_about_checks(title)
