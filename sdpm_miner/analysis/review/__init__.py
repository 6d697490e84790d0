"""What in a change deserves a second look."""
