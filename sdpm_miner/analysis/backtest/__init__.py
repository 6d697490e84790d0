"""This package tests whether the model would have been right on this repository."""
