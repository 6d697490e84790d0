"""This package decides which files count, and finds the functions and line shapes of each."""
