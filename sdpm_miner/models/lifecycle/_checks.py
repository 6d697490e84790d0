"""This module refuses impossible parameters, naming each in its error."""

from collections.abc import Collection

from sdpm_miner.errors import InputError

# Far above any project, and low enough that no product of inputs overflows.
LARGEST = 1e9
SMALLEST = 1e-6


def check_range(name: str, value: float, low: float, high: float = LARGEST) -> None:
    if not low <= value <= high:  # also true of NaN
        raise InputError(f"{name} is {value}. Give a number from {low:,.10g} to {high:,.10g}.")


def check_efficiency(name: str, value: float) -> None:
    if not 0 <= value < 1:
        raise InputError(
            f"{name} is {value}. Give a fraction from 0 to below 1, such as 0.4 for 40%: "
            "no activity finds every fault."
        )


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} has '{value}'. Choose from: {', '.join(choices)}.")
