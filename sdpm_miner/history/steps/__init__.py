"""This package turns one commit's diff into a step, which is all that the replay needs of it."""
