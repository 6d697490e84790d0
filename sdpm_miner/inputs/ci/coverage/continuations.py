"""This module gives a statement's later lines, which most tools omit, the state of its first."""

from sdpm_miner.inputs.ci.coverage.states import States
from sdpm_miner.source.edits.bounds import first_lines
from sdpm_miner.source.lexing.languages import extension_of, style_of
from sdpm_miner.source.lexing.scanner import bare_code


def with_continuations(states: States, path: str, lines: list[str]) -> States:
    """Return a copy in which an unknown line of code takes the state of its statement's first."""
    style = style_of(extension_of(path), lines)
    result = states.copy()
    for index, first in enumerate(first_lines(bare_code(lines, style), style)):
        if first != index and not states[index]:
            result[index] = states[first]
    return result
