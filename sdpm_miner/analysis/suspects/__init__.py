"""This package finds the places that probably make tests fail, with a chance for each.

`factors.py` weighs what a failure says against each place, and `spectra.py` what its tests ran.
`finder.py` turns those into chances, and `grouping.py` makes one defect of the failures that have
the same suspects.
"""
