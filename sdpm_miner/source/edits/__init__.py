"""This package decides whether an edit changed the code, or only its comments and layout."""
