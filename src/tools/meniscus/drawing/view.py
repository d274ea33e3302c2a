"""Which part of a run a picture shows. A view has a row for each axis, with its two ends."""
from __future__ import annotations

from typing import Sequence, Union

import numpy as np

from ..errors import Error
from ..grid import Array
from .plane import Plane

Zoom = Union[str, Sequence[float], None]  # "all", "interface", the ends, or None for the default
CORE_MARGIN, INTERFACE_MARGIN = 0.15, 0.2  # of the size


def bounds(points: Array) -> Array:
    return np.column_stack([points.min(axis=0), points.max(axis=0)])


def union(views: Sequence[Array]) -> Array:
    return bounds(np.hstack(list(views)).T)


def widen(view: Array, margin: float, box: Array) -> Array:
    return np.asarray(np.clip(view + [-margin, margin], box[:, :1], box[:, 1:]))


def choose_view(zoom: Zoom, box: Array, core: Array | None, interface: Array) -> Array:
    """By default the box, or the core of a stretched grid. `interface` holds its points."""
    if zoom == "interface" and len(interface):
        near = bounds(interface)
        return widen(near, INTERFACE_MARGIN * np.ptp(near, axis=1).max(), box)
    if zoom is None or isinstance(zoom, str):
        if core is None or zoom == "all":
            return box
        return widen(core, CORE_MARGIN * np.ptp(core, axis=1).min(), box)
    if len(zoom) != box.size:
        raise Error(f"--zoom: this picture needs {box.size} numbers, the two ends of each axis")
    view = np.reshape(zoom, (-1, 2))
    if np.any(view[:, 1] <= box[:, 0]) or np.any(view[:, 0] >= box[:, 1]):
        spans = ",".join(f"{end:g}" for end in box.ravel())
        raise Error(f"--zoom lies outside the box, which spans {spans}")
    return view


def view_of(plane: Plane, zoom: Zoom = None) -> Array:
    def mirrored(view: Array) -> Array:
        return bounds(np.vstack(plane.images(view.T)))

    if zoom is not None and not isinstance(zoom, str) and len(zoom) == 6:
        zoom = [zoom[2 * axis + end] for axis in plane.axes for end in (0, 1)]
    core = plane.frame.core
    points = plane.interface.points if zoom == "interface" else np.zeros((0, 2))
    return choose_view(zoom, mirrored(plane.grid.box),
                       None if core is None else mirrored(core[plane.axes]),
                       np.vstack(plane.images(points)))


def same_size(views: Sequence[Array]) -> list[Array]:
    """For a film: the camera may follow, but it keeps its scale."""
    size = np.max([np.ptp(view, axis=1) for view in views], axis=0)
    return [view.mean(axis=1)[:, None] + size[:, None] * [-0.5, 0.5] for view in views]
