"""Drops as they pinch off, and the distribution of their sizes."""
from __future__ import annotations

import contextlib
from typing import Callable, Mapping

import numpy as np

from .errors import Error
from .formula import evaluate
from .grid import Array
from .table import Table

SPECK_CELLS = 2.25  # the diameter of a disc of four cells, below which a piece is no drop


def pinched_off(events: Table, is_speck: Callable[[Array], Array]) -> Table:
    """The pieces of each split that touch no inlet and do not rejoin at once, but for those that an
    outlet tears off. A body that only sheds specks has not split. `is_speck` takes volumes."""
    if not events:
        return Table()
    rejoined = events["parent"][events["event"] == "rejoin"]
    leaving = events["parent"][(events["event"] == "split") & (events["open"] < 0)]
    splits = events.where((events["event"] == "split") & ~is_speck(events["volume"]))
    parents, pieces = np.unique(splits["parent"], return_counts=True)
    splits = splits.where(np.isin(splits["parent"], parents[pieces > 1]))
    torn = np.isin(splits["parent"], leaving)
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
