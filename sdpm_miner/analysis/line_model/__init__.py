"""What each line of a snapshot probably holds, and why."""
