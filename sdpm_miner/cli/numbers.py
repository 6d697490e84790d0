"""The type of an option that takes a number within bounds."""

import math
from typing import Any

import click


class Number(click.FloatRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if math.isnan(number):  # click's ranges let it through
            self.fail("write a number, not NaN.", param, ctx)
        return number

    def _describe_range(self) -> str:
        """For the help and errors, where click would print `1e-06<=x<=1000000000.0`."""
        if self.min is None or self.max is None or self.min_open or self.max_open:
            return super()._describe_range()
        low, high = (f"{bound:,f}".rstrip("0").rstrip(".") for bound in (self.min, self.max))
        return f"{low} to {high}"
