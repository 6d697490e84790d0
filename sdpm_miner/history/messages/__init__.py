"""This package reads a commit message: its title, whether it tells of a fix, and what it blames.

A fix is recognised in `rule.py`, by default through `wording.py`.
"""
