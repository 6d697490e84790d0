"""This package estimates how likely each line of a snapshot is to hold a defect, and why."""
