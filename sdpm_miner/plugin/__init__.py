"""This package holds metrics for users of PyDriller."""

from sdpm_miner.plugin.expected_defects import ExpectedDefects

__all__ = ["ExpectedDefects"]
