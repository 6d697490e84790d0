"""This package runs git: it opens a clone, and reads its objects, diffs and remotes."""
