"""This package holds the tables in which a mined history is kept."""
