"""This package writes reports as HTML pages."""
