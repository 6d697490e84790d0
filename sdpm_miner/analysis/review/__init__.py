"""This package finds what in a change deserves a second look."""
