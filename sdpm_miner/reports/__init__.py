"""This package turns the commands' answers into text, with one module a format or a subject."""
