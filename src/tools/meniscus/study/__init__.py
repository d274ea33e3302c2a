"""Runs of one case over lists of values and over grids, and what can be concluded from them."""
