"""The fields at one saved time. Nothing is read until it is asked for, and no field is kept."""
from __future__ import annotations

import contextlib
import os
from functools import cached_property
from pathlib import Path
from typing import Any, Callable, Iterator, Mapping, Tuple

import numpy as np

from .checksum import is_intact
from .errors import Error, UnknownName
from .grid import AXES, Array, Grid
from .hydrostatics import Weight, crossings, read_weight
from .interface import Interface, find_interface
from .table import Table
from .walls import find_contact_lines, find_thickness

Window = Tuple[slice, ...]  # of an array, so z comes first
DERIVED = ("u", "v", "w", "speed", "vorticity", "reduced_pressure")
OF_ANY_RUN = (*AXES, "corners", "level_set", "pressure", "solid", "velocity")
SLAB_CELLS = 2**22


@contextlib.contextmanager
def opened(path: Path) -> Iterator[Any]:
    """Takes no lock: a cluster's file system may have none, and a viewer may hold it."""
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    import h5py

    try:
        with h5py.File(path, "r") as file:
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise Error(f"{path} cannot be read as a frame: {error}") from error


class Frame:
    """Fields are attributes, or items by name. They are at cell centres, indexed [z][y][x]."""

    def __init__(self, path: Path, t: float, summary: Callable[[], Mapping[str, Any]]) -> None:
        self.path, self.t, self._summary = path, t, summary
        self._checked: set[str] = set()

    def __repr__(self) -> str:
        return f"<Frame at t = {self.t:g} in {self.path}>"

    def _dataset(self, file: Any, name: str) -> Any:
        """Its checksum is checked at its first use."""
        if name not in self._checked and not is_intact(file[name], SLAB_CELLS):
            raise Error(f"{self.path} is damaged: '{name}' has been altered. If that is meant, "
                        "delete its attribute 'checksum'")
        self._checked.add(name)
        return file[name]

    @cached_property
    def attributes(self) -> dict[str, Any]:
        with opened(self.path) as file:
            return dict(file.attrs)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The datasets of the file."""
        with opened(self.path) as file:
            return tuple(file)

    @property
    def scalars(self) -> tuple[str, ...]:
        """The fields of further physics: the temperature, species, surfactant and viscosity."""
        return tuple(name for name in self.names if name not in OF_ANY_RUN)

    @cached_property
    def grid(self) -> Grid:
        with opened(self.path) as file:
            edges = tuple(self._dataset(file, axis)[()]
                          for axis in AXES if axis != "z" or "z" in file)
            return Grid(edges, tuple(map(bool, file.attrs["periodic"][:len(edges)])),
                        bool(file.attrs["axisymmetric"]))

    @property
    def step(self) -> int:
        return int(self.attributes["step"])

    @property
    def centres(self) -> tuple[Array, ...]:
        """Where the fields are. `x`, `y` and `z` are the cell faces, as in the file."""
        return self.grid.centres

    @property
    def core(self) -> Array | None:
        """The ends of the uniform part of a stretched grid, a row for each axis."""
        core = self.attributes.get("core")
        return None if core is None else np.reshape(core, (-1, 2))[:self.grid.dimension]

    def __contains__(self, name: str) -> bool:
        return name in self.names or name in DERIVED

    def __getitem__(self, name: str) -> Array:
        return self.read(name)

    def __getattr__(self, name: str) -> Array:
        if name.startswith("_") or hasattr(Frame, name):
            raise AttributeError(name)
        try:
            return self.read(name)
        except UnknownName as error:
            raise AttributeError(str(error)) from None

    def read(self, name: str, window: Window = ()) -> Array:
        """A field, or the part of it that `window` picks."""
        if name in self.names:
            with opened(self.path) as file:
                return np.asarray(self._dataset(file, name)[window])
        if name in ("u", "v", "w"):
            return self.read("velocity", window)[..., "uvw".index(name)]
        if name == "speed":
            return np.asarray(np.linalg.norm(self.read("velocity", window), axis=-1))
        if name == "vorticity":
            return self._vorticity()[window]
        if name == "reduced_pressure":
            return self._reduced_pressure(window)
        raise UnknownName(f"{self.path} has no field {name}, only "
                          f"{', '.join(self.names + DERIVED)}")

    def interface(self) -> Interface:
        """Where the two fluids meet, from wall to wall and up to the surface of any solid."""
        return find_interface(self.grid, self["level_set"], self._solid())

    def contact_lines(self) -> Table:
        """Where the interface meets a wall, and its apparent angle through the inside fluid."""
        return find_contact_lines(self.grid, self["level_set"], self._solid(),
                                  self.interface().points)

    def film_thickness(self, fluid: str = "outside") -> Table:
        """From each point of the interface through that fluid, to the next interface or wall."""
        if fluid not in ("inside", "outside"):
            raise Error(f"the fluid is inside or outside, not {fluid}")
        return find_thickness(self.grid, self["level_set"], self._solid(), self.interface().points,
                              1 if fluid == "outside" else -1)

    def _solid(self) -> Array | None:
        return self["solid"] if "solid" in self else None

    def slabs(self) -> Iterator[tuple[Window, Array]]:
        """The level set, with nan in solids, a few layers at a time: the whole may not fit in
        memory. Each slab repeats the last layer of the one before."""
        *across, layers = map(len, self.centres)
        count = max(1, SLAB_CELLS // int(np.prod(across)))
        for start in range(0, max(1, layers - 1), count):
            window = (slice(start, start + count + 1),)
            level_set = self.read("level_set", window)
            if "solid" in self:
                level_set[self.read("solid", window) < 0] = np.nan
            yield window, level_set

    def layer_sums(self, axis: int) -> tuple[Array, Array]:
        """About how many cells of each layer along an axis the inside fluid fills, and both do."""
        sums = np.zeros((2, len(self.centres[axis])))
        index = self.grid.dimension - 1 - axis
        for (layers,), level_set in self.slabs():
            new = int(layers.start > 0)
            inside = np.clip(0.5 - level_set[new:] / self.grid.spacing, 0, 1)
            others = tuple(other for other in range(inside.ndim) if other != index)
            place = slice(None) if index else slice(layers.start + new, layers.stop)
            sums[:, place] += np.nansum(inside, others), np.isfinite(inside).sum(others)
        return sums[0], sums[1]

    @cached_property
    def weight(self) -> Weight | None:
        """Gravity and the densities, or None without gravity."""
        return read_weight(self._summary(), self.t, self.grid.periodic)

    def _vorticity(self) -> Array:
        velocity, slope = self["velocity"], self.grid.derivative

        def curl(a: int, b: int) -> Array:
            return np.asarray(slope(velocity[..., b], a) - slope(velocity[..., a], b))

        if self.grid.dimension == 2:
            return curl(0, 1)
        return np.stack([curl(1, 2), curl(2, 0), curl(0, 1)], axis=-1)

    def _mesh(self, window: Window) -> list[Array]:
        shape = [len(centres) for centres in self.centres[::-1]]
        return [np.broadcast_to(x, shape)[window] for x in self.grid.mesh()]

    def _reduced_pressure(self, window: Window) -> Array:
        pressure, weight = self.read("pressure", window), self.weight
        if not weight or not pressure.any():  # no step has found the first frame's pressure yet
            return pressure
        levels = np.concatenate([crossings(level_set, weight.potential(self._mesh(slab)))
                                 for slab, level_set in self.slabs()])
        datum = np.median(levels) if len(levels) else np.dot(weight.gravity, self.grid.box[:, 0])
        inside, fluid = self.layer_sums(weight.axis)
        shares = inside / np.where(fluid, fluid, np.nan)
        return np.asarray(pressure - weight.pressure(self._mesh(window), float(datum), shares))
