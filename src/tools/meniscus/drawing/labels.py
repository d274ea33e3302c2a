"""The names of columns, fields and measures, in words."""
from __future__ import annotations

import re

from .style import literal

WORDS = {
    "t": "time", "dt": "time step", "max_speed": "greatest speed", "bodies": "number of bodies",
    "volume_correction": "volume restored, relative",
    "inner_iterations": "inner iterations in a step",
    "outer_iterations": "outer iterations in a step",
    "reduced_pressure": "pressure less hydrostatic",
    "u": "velocity along x", "v": "velocity along y", "w": "velocity along z"}
PLANAR = {"volume": "area of the inside fluid", "interface_area": "interface length"}
PATTERNS = {
    r"centroid_([xyz])": r"centroid, \1", r"velocity_([xyz])": r"mean velocity along \1",
    r"momentum_([xyz])": r"momentum along \1",
    r"(.+)_force_([xyz])": r"force on \1, along \2", r"(.+)_wetted_area": r"wetted area of \1",
    r"(.+)_inside_flow_rate": r"flow rate of the inside fluid out through \1",
    r"interface_mass_flow": "mass flow out through the interface",
    r"(.+)_flow_rate": r"flow rate out through \1", r"(.+)_level_set": r"level set at \1",
    r"(.+)_heat_flow": r"heat flow out through \1", r"(.+)_flow_(.+)": r"flow of \2 out through \1",
    r"(inside|outside)_(.+)": r"\2 in the \1 fluid",
    r"(.+)_p": r"pressure at \1", r"(.+)_([uvw])": r"velocity \2 at \1",
    r"errors\.(.+)_max": r"greatest error in \1", r"errors\.(.+)_l2": r"L² error in \1"}
STATISTICS = {"max": "peak", "min": "least", "mean": "time mean"}


def in_words(name: str, planar: bool = False) -> str:
    statistic, colon, column = name.partition(":")
    if colon and statistic in STATISTICS:
        return f"{in_words(column, planar)} ({STATISTICS[statistic]})"
    words = {**WORDS, **PLANAR} if planar else WORDS
    if name in words:
        return words[name]
    for pattern, phrase in PATTERNS.items():
        if match := re.fullmatch(pattern, name):
            return literal(match.expand(phrase))
    return literal(name.replace("_", " "))
