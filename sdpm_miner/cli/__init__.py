"""This package is the command line, with one thin module a command."""
