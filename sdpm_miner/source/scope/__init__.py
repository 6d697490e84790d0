"""This package decides which files count as production source."""
