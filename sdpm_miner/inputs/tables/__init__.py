"""This package reads users' tables, in CSV, TSV, xlsx, JSON and JSON Lines."""
