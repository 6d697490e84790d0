"""This module sets up the Jinja environment of every HTML report."""

import functools

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from sdpm_miner.reports.html.excerpts import breakable
from sdpm_miner.reports.html.tables import LONGEST_UNBROKEN, width_class
from sdpm_miner.reports.text import visible

__all__: list[str] = []


@functools.cache
def environment() -> Environment:
    """Return the environment, which escapes what templates print and spells out controls."""
    made = Environment(
        loader=PackageLoader("sdpm_miner.reports.html"),
        autoescape=True,
        finalize=_printable,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.globals.update(width_class=width_class, LONGEST_UNBROKEN=LONGEST_UNBROKEN)
    made.filters.update(breakable=breakable)
    return made


def _printable(value: object) -> object:
    if isinstance(value, float):  # a coordinate: numbers for people arrive as text
        return f"{value:.2f}"
    return value if isinstance(value, Markup) else visible(str(value))
