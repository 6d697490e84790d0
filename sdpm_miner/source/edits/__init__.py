"""This package decides whether an edit changed the code, or only its comments and layout.

`judge.py` answers for two blobs, and `hunks.py` for a hunk. `bounds.py` says where statements end.
"""
