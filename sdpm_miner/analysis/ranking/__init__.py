"""This package ranks the places of a rating, and gathers the facts that explain each."""
