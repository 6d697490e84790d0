"""The one error and the one warning that the product raises on purpose."""

import warnings


class InputError(ValueError):
    """Bad usage or input. The message names the cause and the remedy; the command exits 2."""


class InputWarning(UserWarning):
    """Something was skipped or assumed, and the result still stands."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
