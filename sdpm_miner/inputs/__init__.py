"""This package reads the files that users bring: tables, settings, scenarios and CI reports."""
