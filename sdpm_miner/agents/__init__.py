"""This package serves coding agents: a server for one clone, and the skill for a round."""
