"""This package digests a function's code, so that stored verdicts can find it again.

Users keep these digests in their repositories, so how they are made is frozen with version 1 of
the verdicts' format. That is why nothing here uses `lexing/` or `edits/`, which may improve.
"""
