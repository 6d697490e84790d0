"""This package reads the records that a team keeps of its inspections and test runs."""
