"""This package reads a bug tracker's export, or counts of defects by period."""
