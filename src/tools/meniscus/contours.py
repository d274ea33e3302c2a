"""Where a field on the nodes of a 2D grid is zero."""
from __future__ import annotations

from typing import Any

import numpy as np

from .grid import Array, Grid


def generator(grid: Grid, nodal: Array) -> Any:
    import contourpy

    x, y = grid.nodes
    return contourpy.contour_generator(x, y, nodal, line_type="Separate", fill_type="OuterCode")


def distinct(curve: Array) -> Array:
    """A contour that passes through a node repeats it."""
    return np.asarray(curve[np.hstack([True, np.diff(curve, axis=0).any(axis=1)])])


def zero_curves(grid: Grid, nodal: Array) -> list[Array]:
    """Each has the negative side on its left. A closed one ends on its first point."""
    curves = map(distinct, generator(grid, -nodal).lines(0.0))
    return [curve for curve in curves if len(curve) > 1]


def negative_regions(grid: Grid, nodal: Array) -> list[tuple[Array, Array]]:
    """The points and matplotlib's path codes of each region, with its holes."""
    return list(zip(*generator(grid, -nodal).filled(0.0, 1 + 2 * np.abs(nodal).max())))


def clip_curve(curve: Array, distance: Array) -> list[Array]:
    """The pieces on which `distance`, given at each point, is not negative."""
    kept = distance >= 0
    if kept.all():
        return [curve]
    cuts = np.flatnonzero(kept[:-1] != kept[1:])
    part = (distance[cuts] / (distance[cuts] - distance[cuts + 1]))[:, None]
    ends = curve[cuts] + part * (curve[cuts + 1] - curve[cuts])
    pieces = [np.vstack([ends[max(n - 1, 0):n], stretch, ends[n:n + 1]])
              for n, stretch in enumerate(np.split(curve, cuts + 1))][int(not kept[0])::2]
    if kept[0] and np.array_equal(curve[0], curve[-1]):
        pieces = [np.vstack([pieces[-1], pieces[0]]), *pieces[1:-1]]
    return [piece for piece in map(distinct, pieces) if len(piece) > 1]
