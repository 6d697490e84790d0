"""This module holds a table of integers that only grows, until it is cut back."""

from array import array
from struct import Struct
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Rows:
    """This table keeps its rows end to end in `values`. `kind` is an `array` type code."""

    def __init__(self, *columns: str, kind: str = "i") -> None:
        self.columns = columns
        self.values = array(kind)
        self._width = len(columns)
        self._pack = Struct(f"{len(columns)}{kind}").pack  # four times as quick as `extend`
        self._offsets = {column: offset for offset, column in enumerate(columns)}

    def __len__(self) -> int:
        return len(self.values) // self._width

    def __getitem__(self, column: str) -> NDArray[Any]:
        """Return a copy of a whole column."""
        table = np.frombuffer(self.values, self.values.typecode)
        return table[self._offsets[column] :: self._width].copy()

    def add(self, *row: int) -> int:
        """Append a row, and return its index."""
        self.values.frombytes(self._pack(*row))
        return len(self.values) // self._width - 1

    def cell(self, index: int, column: str) -> int:
        return self.values[index * self._width + self._offsets[column]]

    def row(self, index: int) -> "array[int]":
        return self.values[index * self._width : (index + 1) * self._width]

    def truncate(self, length: int) -> None:
        del self.values[length * self._width :]
