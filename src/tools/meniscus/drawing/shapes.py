"""Draws the interface, the inside fluid and solids."""
from __future__ import annotations

from typing import Any, Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..contours import negative_regions, zero_curves
from ..grid import Array
from .panels import Sheet
from .plane import Plane
from .style import INSIDE, SOLID, SOLID_EDGE, literal
from .view import Zoom, union, view_of

TIME_COLOURS = ListedColormap(colormaps["viridis_r"](np.linspace(0.15, 1, 256)))
MOST_OUTLINES = 7


def draw_curves(axes: Any, plane: Plane, curves: Sequence[Array], **style: Any) -> None:
    images = [image for curve in curves for image in plane.images(curve)]
    axes.add_collection(LineCollection(images, capstyle="round", joinstyle="round", **style))


def fill_negative(axes: Any, plane: Plane, field: Array, colour: str, zorder: float) -> None:
    """As one path, so that no seam shows where it meets its reflection."""
    paths = [Path(image, codes)
             for points, codes in negative_regions(plane.grid, plane.grid.on_nodes(field))
             for image in plane.images(points)]
    if paths:
        axes.add_artist(PathPatch(Path.make_compound_path(*paths), facecolor=colour,
                                  edgecolor=colour, linewidth=0.3, zorder=zorder))


def draw_interface(axes: Any, plane: Plane, colour: Any = "black", width: float = 1.3) -> None:
    draw_curves(axes, plane, plane.interface.curves, colors=[colour], linewidths=width, zorder=2.2)


def draw_inside(axes: Any, plane: Plane, colour: str = INSIDE) -> None:
    fill_negative(axes, plane, plane.level_set, colour, zorder=0.5)


def draw_solid(axes: Any, plane: Plane) -> None:
    """It covers all else but the frame of the axes."""
    if plane.solid is not None:
        fill_negative(axes, plane, plane.solid, SOLID, zorder=2.3)
        draw_curves(axes, plane, zero_curves(plane.grid, plane.grid.on_nodes(plane.solid)),
                    colors=SOLID_EDGE, linewidths=0.8, zorder=2.4)


def spread(count: int, most: int = MOST_OUTLINES) -> list[int]:
    """At most so many indices, equally spaced back from the last, and the first if it fits."""
    stride = max(1, -(-(count - 1) // (most - 1)))
    return sorted({0, *range(count - 1, stride // 2, -stride)})


def overlay_times(axes: Any, planes: Sequence[Plane]) -> Any:
    """From light to dark, with the last one filled. Returns the scale of the colours."""
    start, end = planes[0].frame.t, planes[-1].frame.t
    colours = ScalarMappable(Normalize(start if start < end else end - 1, end), TIME_COLOURS)
    draw_inside(axes, planes[-1], "#e3eef8")
    for plane in planes:
        draw_interface(axes, plane, colours.to_rgba(plane.frame.t), 1.1)
    draw_solid(axes, planes[-1])
    return colours


def draw_times(name: str, planes: Sequence[Plane], zoom: Zoom = None) -> Any:
    """The interface of one run at several times."""
    view = union([view_of(plane, zoom) for plane in planes])
    sheet = Sheet(view, 1, bars=len(planes) > 1)
    caption = planes[0].caption.partition(", ")[2] if len(planes) > 1 else planes[0].caption
    axes = sheet.panel(0, view, planes[0].labels, ", ".join(filter(None, [literal(name), caption])))
    colours = overlay_times(axes, planes)
    if len(planes) > 1:
        sheet.colour_bar(0, colours, "time")
        sheet.figure.axes[-1].hlines([plane.frame.t for plane in planes], 0, 1, "white", lw=1)
    return sheet.figure


def draw_runs(planes: Mapping[str, Plane], zoom: Zoom = None) -> Any:
    """The interfaces of several runs, one over the other."""
    view = union([view_of(plane, zoom) for plane in planes.values()])
    first = next(iter(planes.values()))
    alike = all(plane.caption == first.caption for plane in planes.values())
    sheet = Sheet(view, 1, bars=False)
    axes = sheet.panel(0, view, first.labels, first.caption if alike else "")
    for number, (name, plane) in enumerate(planes.items()):
        draw_interface(axes, plane, f"C{number % 10}")
        axes.plot([], [], f"C{number % 10}",
                  label=" " + literal(name if alike else f"{name}, {plane.caption}"))
    draw_solid(axes, first)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return sheet.figure
