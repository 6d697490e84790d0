"""This package applies the planning models to a repository or a table."""
