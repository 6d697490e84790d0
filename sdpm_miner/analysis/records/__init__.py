"""Inspection and test records, matched to change sets and lines."""
