"""The published models, as pure functions of numbers."""
