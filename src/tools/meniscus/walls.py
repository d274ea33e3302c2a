"""Contact lines and films: where the interface meets a wall, and how far it is from the next."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from .grid import AXES, Array, Grid
from .interface import continue_into_solid
from .table import Table

ON_WALL = 0.02  # cells
FITTED_HEIGHTS = (1.0, 5.0)  # cells above the wall: nearer, the grid and the slip bend it
FITTED_REACH = 15  # cells from the line, which takes in a wedge of 20 degrees
MARCH = 0.25  # cells


def gradients(grid: Grid, field: Array, points: Array) -> Array:
    """Of unit length."""
    slopes = np.column_stack([grid.sample(grid.on_nodes(grid.derivative(field, axis)), points)
                              for axis in range(grid.dimension)])
    return np.asarray(slopes / np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1e-300))


def touching(grid: Grid, points: Array, solid: Array | None) -> Iterator[tuple[str, Array, Array]]:
    """Each wall's name, the points that lie on it, and its normals there, into the fluid."""
    near = ON_WALL * grid.spacing
    for axis, ends in enumerate(grid.box):
        for end, name in enumerate(("min", "max")):
            if grid.periodic[axis] or (grid.axisymmetric and axis == end == 0):
                continue
            on = points[np.abs(points[:, axis] - ends[end]) < near]
            yield AXES[axis] + name, on, np.tile(np.eye(grid.dimension)[axis] * (1 - 2 * end),
                                                 (len(on), 1))
    if solid is not None:
        on = points[np.abs(grid.sample(grid.on_nodes(solid), points)) < near]
        yield "solid", on, gradients(grid, solid, on)


def apparent_angle(line: Array, wall: Array, points: Array, normals: Array, cell: float) -> float:
    """On a sphere or a circle, n . wall is linear in the height. So a straight line is fitted to it
    on the interface above the contact line, and continued to the wall."""
    apart = points - line
    distance, height = np.linalg.norm(apart, axis=1) / cell, apart @ wall / cell
    above = (FITTED_HEIGHTS[0] < height) & (height < FITTED_HEIGHTS[1]) & (distance < FITTED_REACH)
    if not above.any():
        return float("nan")
    # A point counts if it lies about as the nearest does, and so not on the far side of a drop.
    slope = distance / np.maximum(height, FITTED_HEIGHTS[0])
    nearest = np.argmin(np.where(above, distance, np.inf))
    above &= (slope < 1.5 * slope[nearest] + 0.5) & (normals @ normals[nearest] > 0.5)
    cosine = normals[above] @ wall
    at_wall = (np.polyfit(height[above], cosine, 1)[1] if np.ptp(height[above]) > 1 else
               cosine.mean())
    return float(np.degrees(np.arccos(np.clip(at_wall, -1, 1))))


def find_contact_lines(grid: Grid, level_set: Array, solid: Array | None, points: Array) -> Table:
    smooth = level_set if solid is None else continue_into_solid(grid, level_set, solid)
    normals = gradients(grid, smooth, points)
    rows = [(name, line, apparent_angle(line, wall, points, normals, grid.spacing))
            for name, lines, walls in touching(grid, points, solid)
            for line, wall in zip(lines, walls)]
    places = np.reshape([line for _, line, _ in rows], (-1, grid.dimension))
    return Table({"wall": np.array([name for name, _, _ in rows], dtype=str),
                  **dict(zip(AXES, places.T)), "angle": np.array([row[2] for row in rows])})


class Clearance:
    """Positive within one fluid, and zero where an interface or a wall ends it."""

    def __init__(self, grid: Grid, level_set: Array, solid: Array | None, sign: int) -> None:
        self.grid, self.fields = grid, [grid.on_nodes(sign * level_set)]
        if solid is not None:
            self.fields.append(grid.on_nodes(solid))

    def __call__(self, points: Array) -> Array:
        grid, points, limits = self.grid, points.copy(), []
        for axis, (low, high) in enumerate(grid.box):
            x = points[:, axis]
            if grid.periodic[axis]:
                x[:] = low + (x - low) % (high - low)
            elif grid.axisymmetric and axis == 0:
                x[:] = np.abs(x)
                limits.append(high - x)
            else:
                limits += [x - low, high - x]
        return np.asarray(np.min([*limits, *(grid.sample(f, points) for f in self.fields)], axis=0))


def find_thickness(grid: Grid, level_set: Array, solid: Array | None, points: Array,
                   sign: int) -> Table:
    """Marches along the normals, into the fluid in which the level set has that sign."""
    smooth = level_set if solid is None else continue_into_solid(grid, level_set, solid)
    normals, clearance = sign * gradients(grid, smooth, points), Clearance(grid, smooth, solid,
                                                                           sign)
    step = MARCH * grid.spacing
    thickness, last = np.full(len(points), np.inf), np.zeros(len(points))
    active = np.arange(len(points))
    for count in range(1, int(np.linalg.norm(np.ptp(grid.box, axis=1)) / step)):
        now = clearance(points[active] + count * step * normals[active])
        ended, before = now < -1e-9 * step, last[active]
        thickness[active[ended]] = step * (count + now[ended] / (before[ended] - now[ended]))
        last[active] = np.maximum(now, 0)
        active = active[~ended]
        if not len(active):
            break
    return Table({**dict(zip(AXES, points.T)), "thickness": thickness})
