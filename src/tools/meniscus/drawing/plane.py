"""What a flat picture shows of a frame: all of one in 2D, or a layer of its cells in 3D."""
from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import Error
from ..frame import Frame
from ..grid import AXES, Array, Grid
from ..interface import Interface, continue_into_solid, find_interface


@dataclass(frozen=True)
class Cut:
    """A plane in 3D. Without a place, it goes through the most inside fluid of each frame."""

    normal: int | None = None
    place: float | None = None


def fullest_layer(frame: Frame, normal: int) -> int:
    inside, _ = frame.layer_sums(normal)
    fullest = np.flatnonzero(inside >= inside.max() * (1 - 1e-6))
    return int(fullest[len(fullest) // 2])


def vertical_axis(frame: Frame) -> int | None:
    """That of gravity, if there is any and the run has told it."""
    try:
        return frame.weight.axis if frame.weight else None
    except Error:
        return None


def usual_normal(frame: Frame) -> int:
    """The level axis with the fewest cells, so that the picture shows what rises and falls."""
    level = [axis for axis in (1, 2, 0) if axis != vertical_axis(frame)]
    return min(level, key=lambda axis: len(frame.centres[axis]))


def settle(frame: Frame, cut: Cut) -> Cut:
    """Fills in what the user left open, so that other frames can be cut alike."""
    if frame.grid.dimension == 2:
        return cut
    normal = usual_normal(frame) if cut.normal is None else cut.normal
    if cut.place is None:
        return Cut(normal, float(frame.centres[normal][fullest_layer(frame, normal)]))
    low, high = frame.grid.box[normal]
    if not low <= cut.place <= high:
        raise Error(f"--slice {AXES[normal]}={cut.place:g}: the box spans {low:g} to {high:g}")
    return Cut(normal, cut.place)


class Plane:
    """Its arrays are indexed [vertical, horizontal]. `mirrors` names the sides, such as xmin, in
    which it is reflected."""

    def __init__(self, frame: Frame, cut: Cut = Cut(), mirrors: tuple[str, ...] = ()) -> None:
        self.frame, self.mirrors, self.axes = frame, mirrors, [0, 1]
        self.caption = f"t = {frame.t:.6g}"
        self._window: tuple[slice, ...] = ()
        whole = frame.grid
        if whole.dimension == 3:
            cut = settle(frame, cut)
            assert cut.normal is not None and cut.place is not None
            layer = int(np.searchsorted(whole.edges[cut.normal][1:-1], cut.place))
            self.axes = [axis for axis in range(3) if axis != cut.normal]
            self._window = (slice(None),) * (2 - cut.normal) + (slice(layer, layer + 1),)
            self.caption += f", {AXES[cut.normal]} = {whole.centres[cut.normal][layer]:.4g}"
        self.grid = Grid(tuple(whole.edges[axis] for axis in self.axes),
                         tuple(whole.periodic[axis] for axis in self.axes), whole.axisymmetric)
        self.labels = ["r" if whole.axisymmetric else AXES[self.axes[0]], AXES[self.axes[1]]]

    def field(self, name: str) -> Array:
        """Of the vorticity, the part that turns anticlockwise in the picture."""
        if name == "vorticity":
            u, v = self.velocity()
            return np.asarray(self.grid.derivative(v, 0) - self.grid.derivative(u, 1))
        values = self.frame.read(name, self._window)
        return values.reshape(len(self.grid.centres[1]), len(self.grid.centres[0]))

    def velocity(self) -> list[Array]:
        return [self.field("uvw"[axis]) for axis in self.axes]

    @cached_property
    def solid(self) -> Array | None:
        return self.field("solid") if "solid" in self.frame else None

    @cached_property
    def level_set(self) -> Array:
        values = self.field("level_set")
        return values if self.solid is None else continue_into_solid(self.grid, values, self.solid)

    @cached_property
    def fluids(self) -> tuple[Array, Array]:
        """The cells of the inside and of the outside fluid."""
        fluid = np.full(self.level_set.shape, True) if self.solid is None else self.solid >= 0
        return fluid & (self.level_set < 0), fluid & (self.level_set >= 0)

    @cached_property
    def interface(self) -> Interface:
        return find_interface(self.grid, self.level_set, self.solid)

    def forget(self) -> None:
        """Frees the arrays; they are read again when they are needed."""
        for name in "solid", "level_set", "fluids", "interface":
            vars(self).pop(name, None)

    def mirror_place(self, side: int) -> float | None:
        """Where the horizontal (0) or vertical (1) coordinate is reflected, if it is."""
        for end, suffix in enumerate(("min", "max")):
            if AXES[self.axes[side]] + suffix in self.mirrors:
                return float(self.grid.box[side, end])
        return None

    def images(self, points: Array) -> list[Array]:
        """The points and their reflections."""
        choices = [[along] if (place := self.mirror_place(side)) is None else
                   [along, 2 * place - along] for side, along in enumerate(points.T)]
        return [np.column_stack(choice) for choice in itertools.product(*choices)]

    def fold(self, side: int, places: Array) -> tuple[Array, Array]:
        """Where on the grid these coordinates of the picture lie, and −1 for the reflected ones."""
        mirror, (low, high) = self.mirror_place(side), self.grid.box[side]
        if mirror is None:
            return places, np.ones(len(places))
        beyond = places < low if mirror == low else places > high
        return np.where(beyond, 2 * mirror - places, places), np.where(beyond, -1.0, 1.0)

    def sample(self, field: Array, x: Array, y: Array, odd: tuple[int, ...] = ()) -> Array:
        """On a lattice of the picture, with nan off the grid. The field changes its sign when it is
        reflected along a side in `odd`."""
        places, signs = zip(self.fold(0, x), self.fold(1, y))
        factors = [np.where(abs(along - ends.mean()) <= np.ptp(ends) * (0.5 + 1e-9),
                            signs[side] if side in odd else 1, np.nan)
                   for side, (along, ends) in enumerate(zip(places, self.grid.box))]
        return np.asarray(self.grid.resample(field, *places) * factors[0] * factors[1][:, None])

    def odd_sides(self, name: str) -> tuple[int, ...]:
        if name == "vorticity":
            return 0, 1
        return tuple(side for side, axis in enumerate(self.axes) if name == "uvw"[axis])
