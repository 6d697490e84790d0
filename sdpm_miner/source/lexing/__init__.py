"""This package tells code from comments and strings, and says what each line looks like."""
