"""What a commit message says: its title, whether it is a fix, and what it blames."""
