"""This package joins history, source, inputs and models into each command's answer."""
