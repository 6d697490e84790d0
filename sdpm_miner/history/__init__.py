"""This package reads a git clone, and makes the history of each line: the Software Change Matrix.

`git/` runs git, `messages/` reads what commits say, and `fixes/` weighs the signs of a bug fix.
`steps/` turns each commit into a step, and `replay/` applies the steps in order to the tables of
`store/`. Start at `replay/miner.py`.

A fix is recognised in `steps/recognition.py`, by its message, its other signs and the settings.

A moved line keeps its past because `Pairing` in `steps/pairing.py` matches it with the line that
was removed, and `Replay.apply` in `replay/lines.py` then gives it that line's touch.
"""
