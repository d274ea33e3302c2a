"""What all pictures share: colours, labels, legends and files."""
from __future__ import annotations

import math
from pathlib import Path
from typing import Any, Sequence

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox

from ..files import printable, replacing

DPI = 150
INSIDE, SOLID, SOLID_EDGE = "#a9cdea", "0.72", "0.3"
CHART = (3.9, 2.9)  # inches
LEGEND_ROW, MARGIN = 0.24, 0.08


def literal(text: str) -> str:
    """Keeps matplotlib from reading a name as mathematics."""
    return printable(text).replace("$", r"\$")


def scale_axis(axis: Any, label: str, ends: Sequence[float], inches: float) -> None:
    """Ticks that cannot touch. A power of ten goes into the label, where it hits no title."""
    largest = max(abs(end) for end in ends)
    power = 0 if largest == 0 or 0.05 <= largest < 1e4 else 3 * math.floor(
        math.log10(largest * 1.001) / 3 + 1 / 3)
    axis.set_major_locator(MaxNLocator(max(1, min(7, int(inches / 0.45))), steps=[1, 2, 5, 10],
                                       min_n_ticks=2))
    axis.set_major_formatter(FuncFormatter(
        lambda value, _: f"{round(value / 10.0**power, 10) + 0:.8g}".replace("-", "−")))
    axis.set_label_text(f"{label}  ($\\times 10^{{{power}}}$)" if power else label)


def chart_grid(count: int, title: str = "") -> tuple[Any, list[Any]]:
    """A figure with axes for curves, at most three to a row."""
    across = 2 if count == 4 else min(3, count)
    down = -(-count // across)
    figure: Any = Figure(figsize=(CHART[0] * across, CHART[1] * down + 0.3 * bool(title)), dpi=DPI,
                         layout="constrained")
    figure.get_layout_engine().set(wspace=0.06, hspace=0.05)
    if title:
        figure.suptitle(title)
    charts = [figure.add_subplot(down, across, place + 1) for place in range(count)]
    for axes in charts:
        axes.grid(alpha=0.3)
    return figure, charts


def add_legend(figure: Any) -> None:
    """One for all the charts, in a strip that is added below them, so that it hides no data."""
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines
             if not line.get_label().startswith("_")}
    if not lines:
        return
    width, height = figure.get_size_inches()
    across = max(1, min(len(lines), int(width / (0.75 + 0.085 * max(map(len, lines))))))
    strip = LEGEND_ROW * -(-len(lines) // across) + 0.1
    figure.set_size_inches(width, height + strip)
    figure.get_layout_engine().set(rect=(0, strip / (height + strip), 1, height / (height + strip)))
    if figure.texts:  # the layout's box leaves the title where it was
        figure.texts[0].set_y(1 - 0.05 / (height + strip))
    figure.legend(lines.values(), lines, loc="lower center", ncol=across, frameon=False)


def page_of(figure: Any) -> Any:
    """What is drawn, in inches. matplotlib's own measure misplaces the labels of 3D axes."""
    shaded = [axes for axes in figure.axes if axes.name == "3d"]
    if not shaded:
        return "tight"
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw_without_rendering()
    labels = [axis.label.get_window_extent(renderer).transformed(figure.dpi_scale_trans.inverted())
              for axes in shaded for axis in (axes.xaxis, axes.yaxis, axes.zaxis)
              if axis.get_label_text()]
    return Bbox.union([*labels, figure.get_tightbbox(renderer)]).padded(MARGIN)


def save(figure: Any, target: Path, dpi: int = DPI) -> None:
    """The page is fitted to what is drawn, so no label is cut. Journals ask for TrueType fonts."""
    with replacing(target) as part, matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(part, dpi=dpi, bbox_inches=page_of(figure), pad_inches=MARGIN)
