"""This module reads the fitted weights that ship with the package."""

import json
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def fitted() -> dict[str, Any]:
    weights: dict[str, Any] = json.loads(files(__package__).joinpath("weights.json").read_bytes())
    return weights
