"""What kind of line each line is."""

import re
from array import array

FIELDS = ("tokens",)
_TOKEN = re.compile(r"\w+|[^\w\s]")


def line_shapes(code: list[str], lines: list[str]) -> bytes:
    return array("H", [len(_TOKEN.findall(line[:500])) for line in code]).tobytes()
