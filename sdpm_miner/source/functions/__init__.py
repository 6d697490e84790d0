"""This package finds where each function starts and ends, and what it is called."""
