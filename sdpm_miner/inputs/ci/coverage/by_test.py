"""This module holds which tests ran each line."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class FileRuns(NamedTuple):
    """This has a row of `bits` for each of the `tests` that ran some line of one file.

    Bit n of a row, counted from the low end of its first byte, is line n.
    """

    tests: NDArray[np.int32]  # indices into the names, each once
    bits: NDArray[np.uint8]


class CoverageByTest(NamedTuple):
    """This holds the tests' names, as the reports spell them, and what they ran of each path."""

    names: Sequence[str]
    files: Mapping[str, FileRuns]
