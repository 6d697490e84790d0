"""This module puts a count with its noun, for reports, warnings and errors alike."""


def count_of(count: float, noun: str, plural: str = "") -> str:
    """Return a text such as "1 bug" or "1,200 fixes". Give `plural` where it is irregular."""
    return f"{count:,.0f} {noun if round(count) == 1 else plural or plural_of(noun)}"


def plural_of(noun: str) -> str:
    """Return the regular plural of an English noun."""
    return noun + ("es" if noun.endswith("x") else "s")
