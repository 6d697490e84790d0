"""This package gives the chance that a commit is a bug fix, by its message, diff and changelog."""
