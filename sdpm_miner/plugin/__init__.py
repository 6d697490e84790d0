"""Metrics for users of PyDriller."""
