"""This package reads what a CI job writes: coverage reports and test results."""
