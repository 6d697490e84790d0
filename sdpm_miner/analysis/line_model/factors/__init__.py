"""This package holds the calibrated model's factors, each a number for every line of code.

The log of a line's hazard is the weighted sum of its factors. A factor's name starts with its
family, and a family is what a reason speaks of. `benchmarks/fit.py` fits the weights.

Rework inside a pull request, reviewers' trailers, the lines that fixes removed and a function's
number of fixes were tried. They add nothing to the ranking, so they are not factors.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

from sdpm_miner.analysis.line_model.factors.code_lines import CodeLines, Factor
from sdpm_miner.analysis.line_model.factors.of_history import factors_of_changes, factors_of_fixes
from sdpm_miner.analysis.line_model.factors.of_shape import shape_factors


def line_factors(code: CodeLines) -> Iterator[Factor]:
    """Yield each factor's name and values, one at a time to save memory."""
    return chain(*factor_groups(code))


def factor_groups(code: CodeLines) -> tuple[Iterable[Factor], Iterable[Factor]]:
    """Return the factors in two groups of about equal work, so that each can have a thread."""
    if not len(code.lines):
        return (), ()
    return factors_of_changes(code), chain(factors_of_fixes(code), shape_factors(code))
