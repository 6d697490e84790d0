"""This package writes reports as text, with one module for each format."""
