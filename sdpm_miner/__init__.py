"""Which lines of a git repository probably still hold defects, how many, and why."""

__version__ = "1.0.0"
