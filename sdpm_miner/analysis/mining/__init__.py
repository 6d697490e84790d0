"""This package turns a request into a snapshot: it opens a clone, mines it, and keeps caches."""
