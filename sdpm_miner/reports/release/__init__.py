"""This package words the report of `sdpm release`."""
