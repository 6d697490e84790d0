"""This package turns the answers of the planning commands into documents."""
