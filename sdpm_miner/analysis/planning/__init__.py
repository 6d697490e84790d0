"""The planning models, applied to a repository or a table."""
