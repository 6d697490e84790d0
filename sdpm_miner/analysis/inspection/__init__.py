"""This package runs the inspection loop: what to read next, each brief, and the verdicts."""
