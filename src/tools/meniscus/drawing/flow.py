"""Draws the velocity as arrows or streamlines, as an observer with a given velocity sees it."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..grid import Array
from .plane import Plane
from .shapes import draw_curves
from .view import bounds

ARROW_SPACING, LINE_SPACING = 0.24, 0.13  # inches
INK = "0.2"


def lattice(view: Array, counts: Sequence[float] | Array) -> list[Array]:
    """The centres of equal parts of the view."""
    return [np.linspace(low, high, 2 * max(2, round(count)) + 1)[1::2]
            for (low, high), count in zip(view, counts)]


def sample_velocity(plane: Plane, observer: Sequence[float], x: Array, y: Array) -> list[Array]:
    """nan in solids."""
    velocity = [plane.sample(part - observer[axis], x, y, (side,))
                for side, (part, axis) in enumerate(zip(plane.velocity(), plane.axes))]
    if plane.solid is not None:
        velocity[0][plane.sample(plane.solid, x, y) < 0] = np.nan
    return velocity


def draw_arrows(axes: Any, plane: Plane, view: Array, inches: Sequence[float],
                observer: Sequence[float], top_speed: float) -> None:
    x, y = lattice(view, [length / ARROW_SPACING for length in inches])
    u, v = (part / top_speed for part in sample_velocity(plane, observer, x, y))
    shown = np.hypot(u, v) > 0.1  # shorter arrows would be specks
    if shown.any():
        axes.quiver(*(array[shown] for array in (*np.meshgrid(x, y), u, v)), color=INK, pivot="mid",
                    scale_units="inches", scale=1 / ARROW_SPACING, units="inches",
                    width=0.009, headwidth=4, minlength=0, zorder=2)


def one_turn(line: Array) -> Array:
    """A line that winds on about a vortex would make a blot."""
    heading = np.unwrap(np.arctan2(*np.diff(line, axis=0).T))
    beyond = np.flatnonzero(abs(heading - heading[0]) > 2 * np.pi)
    return line[:beyond[0] + 1] if len(beyond) else line


def trace(plane: Plane, part: Array, inches: Array, observer: Sequence[float]) -> list[Array]:
    """Streamlines within `part`. matplotlib only traces what it draws, so it gets spare axes."""
    x, y = lattice(part, 60 * inches)
    u, v = sample_velocity(plane, observer, x, y)
    top = np.nan_to_num(np.hypot(u, v)).max()
    if not top:
        return []
    u, v = (np.ma.masked_invalid(values / top * np.ptp(part, axis=1).max()) for values in (u, v))
    spare: Any = Figure().add_subplot()
    density = np.maximum(inches / LINE_SPACING, 3) / 30  # matplotlib's unit is 30 lines
    lines: list[list[Array]] = []
    for piece in spare.streamplot(x, y, u, v, density=density, minlength=0.15).lines.get_segments():
        if np.array_equal(piece[0], piece[-1]):
            continue
        if lines and np.array_equal(lines[-1][-1], piece[0]):
            lines[-1].extend(piece[1:])
        else:
            lines.append(list(piece))
    return [one_turn(np.array(line)) for line in lines]


def draw_streamlines(axes: Any, plane: Plane, view: Array, inches: Sequence[float],
                     observer: Sequence[float]) -> None:
    """They are spread evenly, so their density does not tell the speed. Only the computed part is
    traced, so that a mirrored picture is symmetric."""
    part = np.clip(bounds(np.vstack(plane.images(view.T))), *plane.grid.box.T[:, :, None])
    if not np.ptp(part, axis=1).all():
        return
    scale = np.array(inches) / np.ptp(view, axis=1)
    lines = trace(plane, part, np.ptp(part, axis=1) * scale, observer)
    draw_curves(axes, plane, lines, colors=INK, linewidths=0.55, zorder=2)
    for line in lines:
        length = np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))
        middle = int(np.searchsorted(length, length[-1] / 2))
        for tail, head in plane.images(line[middle:middle + 2]):
            axes.annotate("", head, tail, zorder=2, arrowprops={
                "arrowstyle": "-|>", "color": INK, "linewidth": 0, "mutation_scale": 8,
                "shrinkA": 0, "shrinkB": 0, "clip_on": True, "clip_box": axes.bbox})
