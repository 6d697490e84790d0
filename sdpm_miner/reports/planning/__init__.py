"""What the planning commands say."""
