"""Whether the model would have been right on this repository."""
