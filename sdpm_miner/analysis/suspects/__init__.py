"""This package finds the places that probably make tests fail, with a chance for each.

`hearing.py` gathers the evidence: what a failure says (`factors.py`), what its tests ran
(`spectra.py`) and what changed (`changes.py`). `finder.py` turns that into chances, and
`grouping.py` makes one defect of the failures that have the same suspects.
"""
