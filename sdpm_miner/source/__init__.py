"""Which files count, and what their text looks like."""
