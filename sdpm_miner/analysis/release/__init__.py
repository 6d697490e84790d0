"""This package answers `release`: better or worse since a tag, where, and what is left to do."""
