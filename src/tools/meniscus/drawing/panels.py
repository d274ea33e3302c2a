"""Lays out pictures of space. It is done in inches, so that they are true to scale, their colour
bars are as tall as they are, and nothing moves in a film."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..grid import Array
from .style import DPI, scale_axis

LEFT, BELOW, ABOVE, BAR, NO_BAR = 0.8, 0.6, 0.4, 1.15, 0.2  # margins of a panel
AREA, WIDEST, TALLEST, THINNEST = 14.0, 8.0, 6.0, 0.6
SHORTEST_BAR = 1.9  # holds its label


def panel_size(view: Array) -> tuple[float, float]:
    """Only a view that would be a sliver is widened out of scale."""
    width, height = np.ptp(view, axis=1)
    inches = min(np.sqrt(AREA / (width * height)), WIDEST / width, TALLEST / height)
    return max(THINNEST, float(width * inches)), max(THINNEST, float(height * inches))


class Sheet:
    """A figure of panels that are all the size for `view`. Wide ones are stacked."""

    def __init__(self, view: Array, groups: int, each: int = 1, bars: bool = True) -> None:
        self.size = width, height = panel_size(view)
        self.stacked, self.each = height < 0.6 * width, each
        self.pitch = LEFT + width + (BAR if bars else NO_BAR), BELOW + height + ABOVE
        if bars and height < SHORTEST_BAR:
            self.pitch = self.pitch[0], max(self.pitch[1], SHORTEST_BAR + 0.3)
        count = groups * each
        self.across = 1 if self.stacked else each if each > 1 else 2 if count == 4 else min(
            3, count)
        self.figure: Any = Figure(dpi=DPI, figsize=(self.across * self.pitch[0],
                                                    -(-count // self.across) * self.pitch[1]))

    def _axes(self, number: int, left: float, bottom: float, size: Sequence[float]) -> Any:
        row, column = divmod(number, self.across)
        page = self.figure.get_size_inches()
        corner = [column * self.pitch[0] + left, page[1] - (row + 1) * self.pitch[1] + bottom]
        return self.figure.add_axes([*(corner / page), *(size / page)])

    def _bottom(self, height: float) -> float:
        middle = (self.pitch[1] + BELOW - ABOVE) / 2
        return middle - height / 2

    def panel(self, number: int, view: Array, labels: Sequence[str], title: str) -> Any:
        axes = self._axes(number, LEFT, self._bottom(self.size[1]), self.size)
        frame_axes(axes, view, labels, self.size)
        axes.set_title(title, fontsize="medium")
        return axes

    def colour_bar(self, number: int, colours: Any, label: str, extend: str = "neither") -> None:
        height = self.size[1]
        axes = self._axes(number, LEFT + self.size[0] + 0.12, self._bottom(height), (0.13, height))
        self.figure.colorbar(colours, cax=axes, extend=extend)
        scale_axis(axes.yaxis, label, colours.get_clim(), 1.4 * height)


def frame_axes(axes: Any, view: Array, labels: Sequence[str], inches: Sequence[float]) -> None:
    axes.set(xlim=view[0], ylim=view[1], autoscale_on=False)
    largest = [float(np.abs(view).max())]  # one unit for both axes
    for axis, label, length in zip((axes.xaxis, axes.yaxis), labels, inches):
        scale_axis(axis, label, largest, length)
