"""Which lines of a git repository probably still hold defects, how many, and why."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sdpm_miner.errors import InputError, InputWarning

if TYPE_CHECKING:
    from sdpm_miner.analysis.profile import Profile, analyze

__all__ = ["InputError", "InputWarning", "Profile", "analyze"]
__version__ = "1.0.0"

_ON_DEMAND = {"Profile": "analysis.profile", "analyze": "analysis.profile"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `sdpm --help` and the workers start quickly."""
    if name in _ON_DEMAND:
        return getattr(import_module(f"{__name__}.{_ON_DEMAND[name]}"), name)
    if name == "plugin":
        return import_module(f"{__name__}.plugin")
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
