"""The interface as curves in 2D and as triangles in 3D."""
from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .contours import clip_curve, zero_curves
from .grid import Array, Grid
from .surfaces import clip_surface, normals, revolve, segment_starts, zero_surface


@dataclass(frozen=True, eq=False)
class Interface:
    points: Array  # a row of x, y[, z] for each
    cells: Array  # a row of indices into them for each segment or triangle
    curves: tuple[Array, ...] = ()  # in 2D, the points in order, with the inside fluid on the left
    axisymmetric: bool = False

    @property
    def dimension(self) -> int:
        return int(self.points.shape[1])

    @property
    def area(self) -> float:
        """A length in planar 2D, and that of the surface of revolution about an axis."""
        if self.dimension == 3:
            return float(np.linalg.norm(normals(self.points, self.cells), axis=1).sum())
        start, end = self.points[self.cells.T]
        girth = np.pi * (start[:, 0] + end[:, 0]) if self.axisymmetric else 1
        return float((girth * np.linalg.norm(end - start, axis=1)).sum())

    def revolved(self) -> Interface:
        """The surface in 3D, if this is the outline of an axisymmetric one."""
        return Interface(*revolve(self.curves)) if self.axisymmetric else self

    def write(self, path: str | os.PathLike[str]) -> None:
        """As CSV, VTK, VTU or STL, by the path's extension."""
        from .export import write_interface

        write_interface(self, Path(path))


def continue_into_solid(grid: Grid, level_set: Array, solid: Array) -> Array:
    """The level set means nothing more than a cell deep in a solid, but a cell that the surface
    cuts may have a corner there. Such corners get values along straight lines from the others."""
    level_set = np.where(solid < -grid.spacing, np.nan, level_set)
    total, count = np.zeros(level_set.shape), np.zeros(level_set.shape, np.int8)
    for axis in range(level_set.ndim):
        for way in 1, -1:
            phi, sums, counts = (np.moveaxis(array, axis, 0)[::way]
                                 for array in (level_set, total, count))
            guess = 2 * phi[1:-1] - phi[:-2]
            sums[2:] += np.nan_to_num(guess)
            counts[2:] += ~np.isnan(guess)
    guesses = np.where(count > 0, total / np.maximum(count, 1), grid.spacing)
    return np.where(np.isnan(level_set), guesses, level_set)


def find_interface(grid: Grid, level_set: Array, solid: Array | None = None) -> Interface:
    if solid is not None:
        level_set = continue_into_solid(grid, level_set, solid)
        solid = grid.on_nodes(solid)
    if grid.dimension == 3:
        points, triangles = zero_surface(grid, grid.on_nodes(level_set))
        if solid is not None and len(points):
            points, triangles = clip_surface(points, triangles, grid.sample(solid, points))
        return Interface(points, triangles)
    curves = zero_curves(grid, grid.on_nodes(level_set))
    if solid is not None:
        curves = [piece for curve in curves
                  for piece in clip_curve(curve, grid.sample(solid, curve))]
    return Interface(np.vstack([np.zeros((0, 2)), *curves]),
                     segment_starts(curves)[:, None] + [0, 1], tuple(curves), grid.axisymmetric)
