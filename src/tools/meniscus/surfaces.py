"""Surfaces of triangles: points as rows of x, y, z, and triangles as rows of three indices."""
from __future__ import annotations

from typing import Sequence, Tuple

import numpy as np

from .grid import Array, Grid

Mesh = Tuple[Array, Array]


def empty_mesh() -> Mesh:
    return np.zeros((0, 3)), np.zeros((0, 3), int)


def normals(points: Array, triangles: Array) -> Array:
    """Each is as long as its triangle is large."""
    a, b, c = points[triangles.T]
    return np.asarray(np.cross(b - a, c - a) / 2)


def tidy(points: Array, triangles: Array) -> Mesh:
    """Joins points that coincide, and drops the triangles and points that this leaves idle."""
    points, same = np.unique(points, axis=0, return_inverse=True)
    triangles = same.ravel()[triangles]
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    used, renumbered = np.unique(triangles, return_inverse=True)
    return points[used], renumbered.reshape(-1, 3)


def zero_surface(grid: Grid, nodal: Array) -> Mesh:
    """Its normals point to the positive side."""
    if not nodal.min() < 0 < nodal.max():
        return empty_mesh()
    from skimage.measure import marching_cubes

    indices, triangles, _, _ = marching_cubes(nodal.T / grid.spacing, 0.0)
    points = [np.interp(index, np.arange(len(nodes)), nodes)
              for index, nodes in zip(indices.T, grid.nodes)]
    return tidy(np.column_stack(points), triangles)


def clip_surface(points: Array, triangles: Array, distance: Array) -> Mesh:
    """The part on which `distance`, given at each point, is not negative."""
    kept = (distance >= 0)[triangles]
    count = kept.sum(axis=1)
    cut = (count == 1) | (count == 2)
    lone = count[cut] == 1
    # Turn each cut triangle so that a is the corner that is alone on its side.
    first = np.argmax(kept[cut] == lone[:, None], axis=1)
    a, b, c = np.take_along_axis(triangles[cut], (first[:, None] + np.arange(3)) % 3, axis=1).T
    low, high = np.sort([np.hstack([a, a]), np.hstack([b, c])], axis=0)  # neighbours agree exactly
    part = (distance[low] / (distance[low] - distance[high]))[:, None]
    added = (1 - part) * points[low] + part * points[high]
    ab, ac = len(points) + np.arange(len(added)).reshape(2, -1)
    return tidy(np.vstack([points, added]), np.vstack([
        triangles[count == 3], np.column_stack([a, ab, ac])[lone],
        np.column_stack([ab, b, c])[~lone], np.column_stack([ab, c, ac])[~lone]]))


def revolve(curves: Sequence[Array], sectors: int = 96) -> Mesh:
    """Turns curves of radius and height about the y axis. Normals point to their right."""
    if not curves:
        return empty_mesh()
    radius, height = np.vstack(curves).T[:, :, None]
    angles = np.arange(sectors) * 2 * np.pi / sectors
    points = np.stack(np.broadcast_arrays(radius * np.cos(angles), height,
                                          radius * np.sin(angles)), axis=-1)
    here = sectors * segment_starts(curves)[:, None] + np.arange(sectors)
    beside = np.roll(here, -1, axis=1)
    triangles = [np.stack(corners, axis=-1) for corners in (
        (here, here + sectors, beside), (beside, here + sectors, beside + sectors))]
    return tidy(points.reshape(-1, 3) + 0.0, np.reshape(triangles, (-1, 3)))  # + 0 turns −0 to 0


def segment_starts(curves: Sequence[Array]) -> Array:
    """Among the points of all the curves, the indices of those that end no curve."""
    ends = np.cumsum([0, *map(len, curves)])
    return np.delete(np.arange(ends[-1]), ends[1:] - 1)
