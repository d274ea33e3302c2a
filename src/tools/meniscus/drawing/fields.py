"""Pictures of fields, in which a jump at the interface stays as sharp as the solver keeps it."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Iterable, Mapping, NamedTuple, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LinearSegmentedColormap, ListedColormap

from ..grid import Array
from .flow import draw_arrows, draw_streamlines, lattice
from .labels import in_words
from .panels import Sheet
from .plane import Plane
from .shapes import draw_inside, draw_interface, draw_solid
from .style import DPI, literal

SIGNED = ("vorticity", "u", "v", "w", "level_set")
CONTINUOUS = ("speed", "u", "v", "w", "level_set")  # across the interface
SINGULAR = ("pressure", "reduced_pressure", "vorticity")
OUTLIERS = 0.5  # per cent of a fluid's cells at each end: corners and contact lines are singular
SURFACE_BAND = 3.6  # cells: a field of the interface holds this far from it

# All are light enough for dark lines to show.
SPEED_COLOURS = LinearSegmentedColormap.from_list(
    "speed", ["#ffffe5", "#c7e9b4", "#6cc5bf", "#2f8fcb"])
SIGNED_COLOURS = ListedColormap(colormaps["RdBu_r"](np.linspace(0.1, 0.9, 255)))
PRESSURE_COLOURS = ListedColormap(colormaps["RdYlBu_r"](np.linspace(0.06, 0.94, 256)))


class Shot(NamedTuple):
    """One run at one time, as it is to be seen."""

    name: str
    plane: Plane
    view: Array
    observer: Sequence[float] = (0, 0, 0)
    datum: float = 0  # the reduced pressure that is drawn as zero


class Scale(NamedTuple):
    low: float
    high: float
    extend: str = "neither"  # the ends beyond which there are values


@dataclass
class Look:
    fields: Sequence[str]
    streamlines: bool = False
    ranges: Mapping[str, Sequence[float]] = field(default_factory=dict)
    dpi: int = DPI


def values_of(shot: Shot, name: str) -> Array:
    if name in ("u", "v", "w"):
        return shot.plane.field(name) - shot.observer["uvw".index(name)]
    if name == "speed":
        return np.asarray(np.sqrt(sum(values_of(shot, part)**2 for part in "uvw")))
    if name == "surfactant":
        near = np.abs(shot.plane.level_set) < SURFACE_BAND * shot.plane.grid.spacing
        return np.where(near, shot.plane.field(name), np.nan)
    return shot.plane.field(name) - (shot.datum if name == "reduced_pressure" else 0)


def extremes(shot: Shot, name: str) -> list[Array]:
    """For each fluid in view: its least, its low, its high and its greatest value."""
    plane, values = shot.plane, values_of(shot, name)
    seen = np.full(values.shape, False)
    for corners in plane.images(shot.view.T):
        x, y = ((edges[1:] > ends.min()) & (edges[:-1] < ends.max())
                for edges, ends in zip(plane.grid.edges, corners.T))
        seen |= x & y[:, None]
    seen &= np.isfinite(values)
    outliers = OUTLIERS if name in SINGULAR else 0
    fluids = [fluid & seen for fluid in plane.fluids]
    plane.forget()  # a film has many
    return [np.percentile(values[cells], [0, outliers, 100 - outliers, 100])
            for cells in fluids if cells.any()]


def find_scale(shots: Iterable[Shot], name: str, given: Sequence[float] | None) -> Scale:
    found = np.array([row for shot in shots for row in extremes(shot, name)] or [np.zeros(4)])
    (least, low), (high, most) = found[:, :2].min(axis=0), found[:, 2:].max(axis=0)
    if given:
        low, high = given
    elif name in SIGNED:
        high = max(-low, high) or 1
        low = -high
        least, most = min(least, -most), max(most, -least)
    elif name == "speed":
        low, high = 0, high or 1
    elif high - low <= 1e-9 * abs(high):
        low, high = low - (abs(low) or 1) / 2, high + (abs(high) or 1) / 2
    slack = 0.02 * (high - low)
    ends = int(least < low - slack) + 2 * int(most > high + slack)
    return Scale(float(low), float(high), ("neither", "min", "max", "both")[ends])


def spill(values: Array, known: Array) -> Array:
    """Continues a field from the known cells into the next few, each from its neighbours."""
    filled = np.where(known, values, np.nan)
    for _ in range(3):
        wide = np.pad(filled, 1, constant_values=np.nan)
        around = np.stack([wide[2:, 1:-1], wide[:-2, 1:-1], wide[1:-1, 2:], wide[1:-1, :-2]])
        count = np.isfinite(around).sum(axis=0)
        mean = np.nansum(around, axis=0) / np.where(count, count, np.nan)
        filled = np.where(np.isnan(filled), mean, filled)
    return np.where(np.isnan(filled), values, filled)


def raster(shot: Shot, name: str, pixels: Sequence[float]) -> Array:
    """A field that jumps is interpolated within each fluid, and never across the interface."""
    plane, values, (x, y) = shot.plane, values_of(shot, name), lattice(shot.view, pixels)
    odd = plane.odd_sides(name)
    if name == "surfactant":
        near = np.abs(plane.sample(plane.level_set, x, y)) < 0.6 * SURFACE_BAND * plane.grid.spacing
        return np.where(near, plane.sample(values, x, y, odd), np.nan)
    if name in CONTINUOUS:
        return plane.sample(values, x, y, odd)
    inside, outside = (plane.sample(spill(values, fluid), x, y, odd) for fluid in plane.fluids)
    return np.where(plane.sample(plane.level_set, x, y) < 0, inside, outside)


def paint(axes: Any, shot: Shot, name: str, scale: Scale, pixels: Sequence[float]) -> Any:
    colours = (SIGNED_COLOURS if name in SIGNED else
               SPEED_COLOURS if name == "speed" else PRESSURE_COLOURS)
    return axes.imshow(raster(shot, name, pixels), colours, vmin=scale.low, vmax=scale.high,
                       origin="lower", extent=shot.view.ravel(), aspect="auto",
                       interpolation="nearest")


def find_scales(shots: Sequence[Shot], look: Look) -> dict[str, Scale]:
    """One for each field over all the shots, so that their colours can be compared."""
    return {name: find_scale(shots, name, look.ranges.get(name))
            for name in {*look.fields, "speed"} - {"fluids"}}


def draw_panel(sheet: Sheet, number: int, shot: Shot, name: str, look: Look,
               scales: Mapping[str, Scale]) -> None:
    plane = shot.plane
    gap = "\n" if len(shot.name + plane.caption) > 11 * (sheet.size[0] + 1) else " "
    axes = sheet.panel(number, shot.view, plane.labels,
                       f"{literal(shot.name)},{gap}{plane.caption}")
    if name == "fluids":
        draw_inside(axes, plane)
    else:
        image = paint(axes, shot, name, scales[name], [look.dpi * side for side in sheet.size])
        moving = any(shot.observer) and name in ("speed", "u", "v", "w")
        sheet.colour_bar(number, image, "relative " * moving + in_words(name), scales[name].extend)
    if look.streamlines and name == look.fields[-1]:
        draw_streamlines(axes, plane, shot.view, sheet.size, shot.observer)
    elif name == "speed":
        draw_arrows(axes, plane, shot.view, sheet.size, shot.observer, scales[name].high)
    draw_interface(axes, plane)
    draw_solid(axes, plane)


def draw_fields(shots: Sequence[Shot], look: Look,
                scales: Mapping[str, Scale] | None = None) -> Any:
    """A panel for each field of each shot. Their views must be of one size."""
    scales = scales or find_scales(shots, look)
    sheet = Sheet(shots[0].view, len(look.fields), len(shots), list(look.fields) != ["fluids"])
    for row, name in enumerate(look.fields):
        for column, shot in enumerate(shots):
            draw_panel(sheet, row * len(shots) + column, shot, name, look, scales)
    return sheet.figure
