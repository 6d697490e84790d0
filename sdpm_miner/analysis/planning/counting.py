"""Counts with their nouns."""

__all__: list[str] = []


def counted(count: float, noun: str) -> str:
    """Such as "1 bug" and "1,200 fixes"."""
    return f"{count:,.0f} {noun if round(count) == 1 else plural(noun)}"


def plural(noun: str) -> str:
    return noun + ("es" if noun.endswith("x") else "s")
