"""This package finds which lines of a git repository probably hold defects, how many, and why."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sdpm_miner.errors import InputError, InputWarning

if TYPE_CHECKING:
    from sdpm_miner.api import Profile, analyze

__all__ = ["InputError", "InputWarning", "Profile", "analyze"]
__version__ = "1.0.0"


def __getattr__(name: str) -> Any:
    """Import the API on first use, so that `sdpm --help` and the workers start quickly."""
    if name in ("Profile", "analyze"):
        return getattr(import_module(f"{__name__}.api"), name)
    if name == "plugin":
        return import_module(f"{__name__}.plugin")
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
