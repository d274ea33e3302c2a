"""Charts of history.csv and bodies.csv."""
from __future__ import annotations

from typing import Any, Mapping, Sequence

import numpy as np

from ..errors import Error
from ..grid import Array
from ..table import Table, main_axis
from .labels import in_words
from .style import CHART, add_legend, chart_grid, literal, scale_axis

DASHES = ("-", "--", ":", "-.")
ROUNDNESS = ("circularity", "sphericity")
OFTEN_HELD = ("volume", *ROUNDNESS)
MARKERS = "os^Dv"
MOST_NAMED_BODIES = 10  # as many as there are colours


def shape_columns(runs: Mapping[str, Table]) -> Sequence[str]:
    """A roundness well above 1 is that of a body on a wall, and tells nothing of its shape."""
    on_a_wall = any(np.any(table[name] > 1.05) for table in runs.values()
                    for name in ROUNDNESS if name in table)
    return ["interface_area"] if on_a_wall else ROUNDNESS


def usual_columns(runs: Mapping[str, Table], references: Mapping[str, Table]) -> list[str]:
    axis = main_axis(next(iter(runs.values())))
    usual = [f"centroid_{axis}", f"velocity_{axis}", *shape_columns(runs), "volume", "max_speed",
             "inner_iterations"]
    usual += [name for table in references.values() for name in table if name != "t"]
    return [name for name in dict.fromkeys(usual)
            if any(name in table and np.isfinite(table[name]).any() for table in runs.values())]


def check_columns(names: Sequence[str], runs: Mapping[str, Table], file: str) -> None:
    known = dict.fromkeys(name for table in runs.values() for name in table)
    for name in names:
        if name not in known:
            raise Error(f"{file} has no column {name}, only {', '.join(known)}")


def draw_series(axes: Any, x: Array, y: Array, label: str, **style: Any) -> None:
    """A value between two gaps would not show without a marker."""
    known = np.pad(np.isfinite(x) & np.isfinite(y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    if alone.any():
        style = {"marker": "o", "markersize": 4, "markevery": list(np.flatnonzero(alone)), **style}
    axes.plot(x, y, label=f" {literal(label)}", linewidth=1.3, **style)  # a leading _ would hide it


def finish_chart(axes: Any, across: str, name: str, planar: bool) -> None:
    """Round-off must not fill a chart, and a volume that is held should look held."""
    low, high = axes.get_ylim()
    middle = (low + high) / 2
    reach = abs(middle) * (0.01 if name in OFTEN_HELD else 1e-5)
    axes.set_ylim(min(low, middle - reach), max(high, middle + reach))
    scale_axis(axes.xaxis, in_words(across, planar), axes.get_xlim(), CHART[0] - 1)
    scale_axis(axes.yaxis, in_words(name, planar), axes.get_ylim(), CHART[1])


def draw_history(runs: Mapping[str, Table], references: Mapping[str, Table],
                 columns: Sequence[str] | None = None, against: str = "t",
                 has_depth: bool = False) -> Any:
    columns = columns or [name for name in usual_columns(runs, references) if name != against]
    check_columns([*columns, against], runs, "history.csv")
    if not columns:
        raise Error("history.csv has none of the usual columns; name some with --columns")
    styles = [{"color": f"C{n % 10}", "linestyle": DASHES[n // 10 % 4]} for n in range(len(runs))]
    styles += [{"color": "k", "linestyle": DASHES[1 + n % 3]} for n in range(len(references))]
    figure, charts = chart_grid(len(columns))
    planar = not has_depth and all("circularity" in table for table in runs.values())
    for axes, name in zip(charts, columns):
        for (label, table), style in zip([*runs.items(), *references.items()], styles):
            if name in table and against in table:
                draw_series(axes, table[against], table[name], label, **style)
        finish_chart(axes, against, name, planar)
    add_legend(figure)
    return figure


def draw_bodies(runs: Mapping[str, Table], columns: Sequence[str], planar: bool) -> Any:
    """A line for each body. The colours tell the bodies of one run apart, or else the runs."""
    check_columns([*columns, "body"], runs, "bodies.csv")
    figure, charts = chart_grid(len(columns))
    for axes, name in zip(charts, columns):
        for number, (label, table) in enumerate(runs.items()):
            bodies = np.unique(table["body"]) if name in table else np.zeros(0)
            for place, body in enumerate(bodies):
                rows = table.where(table["body"] == body)
                named = len(runs) == 1 and len(bodies) <= MOST_NAMED_BODIES
                draw_series(axes, rows["t"], rows[name], f"body {body:.0f}" if named else label,
                            color=f"C{(place if named else number) % 10}", markersize=3,
                            marker=MARKERS[number % len(MARKERS)], markevery=None)
        if name in ("volume", "interface_area"):
            axes.set_ylim(0, 1.08 * axes.dataLim.ymax)
        finish_chart(axes, "t", name, planar)
        if planar and name == "volume":
            scale_axis(axes.yaxis, "area of each body", axes.get_ylim(), CHART[1])
    add_legend(figure)
    return figure
