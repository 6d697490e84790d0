"""One module a text format."""
