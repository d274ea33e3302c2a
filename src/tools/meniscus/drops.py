"""Drops as they pinch off, and the distribution of their sizes."""
from __future__ import annotations

import contextlib
from typing import Mapping

import numpy as np

from .errors import Error
from .formula import evaluate
from .grid import Array
from .table import Table


def pinched_off(events: Table) -> Table:
    """The pieces of each split that touch no inlet and do not rejoin at once, but for those that an
    outlet tears off."""
    if not events:
        return Table()
    rejoined = events["parent"][events["event"] == "rejoin"]
    splits = events.where(events["event"] == "split")
    torn = np.isin(splits["parent"], splits["parent"][splits["open"] < 0])
    return splits.where((splits["open"] == 0) & ~torn & ~np.isin(splits["body"], rejoined))


def diameters(volumes: Array, options: Mapping[str, str], planar: bool) -> Array:
    """Of a circle in a planar case, of a disc in a chip of one depth, and else of a sphere."""
    if planar and "depth" not in options:
        return np.asarray(np.sqrt(4 * volumes / np.pi))
    with contextlib.suppress(Error):
        return np.asarray(np.sqrt(4 * volumes / (np.pi * evaluate(options, "depth")[0])))
    return np.asarray(np.cbrt(6 * volumes / np.pi))


def distribution(sizes: Array, volumes: Array, bins: int | Array) -> Table:
    count, edges = np.histogram(sizes, bins)
    return Table({"diameter": (edges[1:] + edges[:-1]) / 2, "from": edges[:-1], "to": edges[1:],
                  "count": count, "volume": np.histogram(sizes, edges, weights=volumes)[0]})
