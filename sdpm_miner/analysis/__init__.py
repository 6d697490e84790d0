"""Joins history, source, inputs and models into answers."""
