"""A grid with cells of any widths. Lists run x, y, z, while arrays are indexed [z][y][x]."""
from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray
    Array = NDArray[Any]
else:
    Array = np.ndarray

AXES = "xyz"


def bracket(nodes: Array, places: Array) -> tuple[Array, Array]:
    """The interval that holds each place, and how far along it the place is."""
    lower = np.clip(np.searchsorted(nodes, places) - 1, 0, len(nodes) - 2)
    return lower, (places - nodes[lower]) / (nodes[lower + 1] - nodes[lower])


def extrapolate(values: Array, centres: Array, place: float) -> Any:
    """Linearly, from the first two layers."""
    if len(centres) == 1:
        return values[0]
    return values[0] + (values[1] - values[0]) * (place - centres[0]) / (centres[1] - centres[0])


@dataclass(frozen=True, eq=False)
class Grid:
    """Its nodes are the cell centres and the sides of the box, so that they span all of it."""

    edges: tuple[Array, ...]
    periodic: tuple[bool, ...]
    axisymmetric: bool = False

    @property
    def dimension(self) -> int:
        return len(self.edges)

    @cached_property
    def centres(self) -> tuple[Array, ...]:
        return tuple((edges[1:] + edges[:-1]) / 2 for edges in self.edges)

    @cached_property
    def nodes(self) -> tuple[Array, ...]:
        return tuple(np.hstack([edges[0], centres, edges[-1]])
                     for edges, centres in zip(self.edges, self.centres))

    @property
    def box(self) -> Array:
        """A row for each axis, with its two ends."""
        return np.array([edges[[0, -1]] for edges in self.edges])

    @property
    def spacing(self) -> float:
        """The longest side of the finest cells."""
        return float(max(np.diff(edges).min() for edges in self.edges))

    def mesh(self) -> list[Array]:
        """x, y and z of the centres, each shaped to broadcast against a field."""
        return list(np.meshgrid(*self.centres[::-1], indexing="ij", sparse=True))[::-1]

    def on_nodes(self, field: Array) -> Array:
        """Adds the values on the sides of the box to those at the centres."""
        for axis in range(self.dimension):
            layers = np.moveaxis(field, -1 - axis, 0)
            first, last = self._sides(layers, axis)
            field = np.moveaxis(np.concatenate([[first], layers, [last]]), 0, -1 - axis)
        return field

    def _sides(self, layers: Array, axis: int) -> tuple[Array, Array]:
        centres, (start, end) = self.centres[axis], self.box[axis]
        if self.periodic[axis]:
            before, after = end - centres[-1], centres[0] - start
            shared = (after * layers[-1] + before * layers[0]) / (before + after)
            return shared, shared
        even = self.axisymmetric and axis == 0  # about the axis, a scalar is linear in r²
        return (extrapolate(layers, centres**2 if even else centres, start),
                extrapolate(layers[::-1], centres[::-1], end))

    def sample(self, nodal: Array, points: Array) -> Array:
        """Interpolates values on the nodes to points, which are rows of x, y[, z]."""
        lower, along = zip(*(bracket(nodes, places) for nodes, places in zip(self.nodes, points.T)))
        total = np.zeros(len(points))
        for corner in itertools.product((0, 1), repeat=self.dimension):
            weight = np.prod([part if up else 1 - part for part, up in zip(along, corner)], axis=0)
            total += weight * nodal[tuple(index + up for index, up in zip(lower, corner))[::-1]]
        return total

    def resample(self, field: Array, *places: Array) -> Array:
        """Interpolates values at the centres to the grid with these coordinates along each axis."""
        field = self.on_nodes(field)
        for axis, (nodes, wanted) in enumerate(zip(self.nodes, places)):
            lower, along = bracket(nodes, wanted)
            rows = np.moveaxis(field, -1 - axis, -1)
            rows = rows[..., lower] * (1 - along) + rows[..., lower + 1] * along
            field = np.moveaxis(rows, -1, -1 - axis)
        return field

    def derivative(self, field: Array, axis: int) -> Array:
        """Second order, at the centres."""
        centres, rows = self.centres[axis], np.moveaxis(field, -1 - axis, -1)
        if self.periodic[axis]:
            period = np.ptp(self.edges[axis])
            centres = np.hstack([centres[-1] - period, centres, centres[0] + period])
            rows = np.concatenate([rows[..., -1:], rows, rows[..., :1]], axis=-1)
            slope = np.gradient(rows, centres, axis=-1)[..., 1:-1]
        elif len(centres) == 1:
            slope = np.zeros_like(rows)
        else:
            slope = np.gradient(rows, centres, axis=-1, edge_order=2 if len(centres) > 2 else 1)
        return np.moveaxis(slope, -1, -1 - axis)
