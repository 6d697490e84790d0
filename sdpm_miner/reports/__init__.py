"""Answers in, text out: one module a format or a subject."""
