"""This package replays steps in order, and so follows each line through the commit graph."""
