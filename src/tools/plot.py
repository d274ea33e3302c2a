#!/usr/bin/env python3
"""Draws the results of Meniscus runs: fields.png and history.png in each DIR.

With several DIRs, each history.png shows the curves of them all.
"""
from __future__ import annotations

import argparse
import csv
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Dict

try:
    import h5py
    import numpy as np
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.figure import Figure
    from PIL import Image
except ImportError as missing:
    sys.exit(f"meniscus-plot: {sys.executable} needs h5py and matplotlib to draw: {missing}")

Array = Any
Table = Dict[str, Array]
AXES = "xyz"
ARROWS = 24  # along the longer side
DPI = 130
SPEED_COLOURS = LinearSegmentedColormap.from_list(  # light enough for dark arrows
    "speed", ["#ffffe5", "#c7e9b4", "#6cc5bf", "#2f8fcb"])


class Refusal(Exception):
    """What the user asked for cannot be drawn."""


@dataclass
class Plane:
    """A frame in 2D, or a slice of one in 3D. Arrays are indexed [vertical, horizontal]."""

    title: str
    labels: list[str]
    edges: list[Array]
    velocity: list[Array]
    speed: Array
    pressure: Array
    level_set: Array

    def centres(self) -> list[Array]:
        return [(edges[1:] + edges[:-1]) / 2 for edges in self.edges]


def open_frame(path: Path) -> h5py.File:
    """Takes no lock: a cluster's file system may have none, and a viewer may hold it."""
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    return h5py.File(path)


def list_frames(folder: Path) -> list[tuple[float, Path]]:
    index = folder / "fields.xdmf"
    if not index.is_file():
        raise Refusal(f"{folder} holds no fields.xdmf: is it the output folder of a run?")
    found = re.findall(r'<Time Value="([^"]+)".*?>(fields-\d+\.h5):', index.read_text(), re.DOTALL)
    frames = [(float(t), folder / name) for t, name in found if (folder / name).is_file()]
    if not frames:
        raise Refusal(f"none of the files that {index} lists is there")
    return frames


def choose_slice(path: Path, asked: str | None) -> tuple[int, int] | None:
    """The normal axis and the layer of cells; by default the one with the most inside fluid."""
    with open_frame(path) as file:
        if file.attrs["dimension"] == 2:
            return None
        match = re.fullmatch(r"([xyz])(?:=([-+]?[\d.]+(?:e[-+]?\d+)?))?", asked or "")
        if asked and not match:
            raise Refusal(f"--slice {asked}: write an axis, or an axis and a place such as z=0.5")
        cells = file.attrs["cells"]
        normal = AXES.index(match[1]) if match else min((1, 2, 0), key=cells.__getitem__)
        edges = file[AXES[normal]][()]
        if match and match[2]:
            place = float(match[2])
            if not edges[0] <= place <= edges[-1]:
                raise Refusal(f"--slice {asked}: the box spans {edges[0]:g} to {edges[-1]:g}")
            return normal, int(np.searchsorted(edges[1:-1], place))
        inside = np.zeros(cells[normal])
        for k, layer in enumerate(file["level_set"]):  # one layer at a time: the whole may not fit
            if normal == 2:
                inside[k] = np.sum(layer < 0)
            else:
                inside += np.sum(layer < 0, axis=normal)
        fullest = np.flatnonzero(inside == inside.max())
        return normal, int(fullest[len(fullest) // 2])


def mirror(plane: Plane) -> Plane:
    def both(half: Array, sign: int = 1) -> Array:
        return np.hstack([sign * half[:, ::-1], half])

    radii = plane.edges[0]
    return Plane(plane.title, plane.labels, [np.hstack([-radii[:0:-1], radii]), plane.edges[1]],
                 [both(plane.velocity[0], -1), both(plane.velocity[1])], both(plane.speed),
                 both(plane.pressure), both(plane.level_set))


def read_plane(path: Path, cut: tuple[int, int] | None) -> Plane:
    with open_frame(path) as file:
        title = f"{path.resolve().parent.name}, t = {file.attrs['t']:.6g}"
        shown = [0, 1]
        window: tuple[Any, ...] = ()
        if cut:
            normal, layer = cut
            shown = [axis for axis in range(3) if axis != normal]
            window = tuple(layer if axis == normal else slice(None) for axis in (2, 1, 0))
            title += f", {AXES[normal]} = {file[AXES[normal]][layer:layer + 2].mean():.4g}"
        velocity = file["velocity"][window]
        plane = Plane(title, [AXES[axis] for axis in shown],
                      [file[AXES[axis]][()] for axis in shown],
                      [velocity[..., axis] for axis in shown], np.linalg.norm(velocity, axis=-1),
                      file["pressure"][window], file["level_set"][window])
        return mirror(plane) if file.attrs["axisymmetric"] else plane


def printable(text: str) -> str:
    """A path may hold bytes that are no text."""
    return text.encode(errors="replace").decode()


def literal(text: str) -> str:
    """Keeps matplotlib from reading a name as mathematics."""
    return printable(text).replace("$", r"\$")


def draw_arrows(axes: Any, plane: Plane, top_speed: float) -> None:
    spacing = max(np.ptp(edges) for edges in plane.edges) / ARROWS
    picks = []
    for edges in plane.edges:
        count = max(1, min(len(edges) - 1, round(np.ptp(edges) / spacing)))
        picks.append(((np.arange(count) + 0.5) * (len(edges) - 1) / count).astype(int))
    x, y = (centres[pick] for centres, pick in zip(plane.centres(), picks))
    u, v = (part[np.ix_(picks[1], picks[0])] / top_speed * 1.5 * spacing for part in plane.velocity)
    axes.quiver(x, y, u, v, color="0.15", pivot="mid", angles="xy", scale_units="xy", scale=1,
                units="inches", width=0.009, minlength=0)


def limits(planes: list[Plane]) -> dict[str, tuple[float, float]]:
    return {"pressure": (min(plane.pressure.min() for plane in planes),
                         max(plane.pressure.max() for plane in planes)),
            "speed": (0, max(plane.speed.max() for plane in planes) or 1)}


def draw_fields(plane: Plane, ranges: dict[str, tuple[float, float]]) -> Figure:
    aspect = np.ptp(plane.edges[1]) / np.ptp(plane.edges[0])
    shape = float(np.clip(aspect, 0.125, 6))
    stacked = shape < 0.6
    width = 7 if stacked else min(4, 5.5 / shape)
    size = (width + 1.7, 2 * (width * shape + 0.9)) if stacked else (
        2 * (width + 1.7), width * shape + 1.1)
    figure = Figure(figsize=size, dpi=DPI, constrained_layout=True)
    figure.suptitle(literal(plane.title))
    panels = figure.subplots(*((2, 1) if stacked else (1, 2)))
    for axes, name, colours in zip(panels, ranges, ("coolwarm", SPEED_COLOURS)):
        image = axes.pcolormesh(*plane.edges, getattr(plane, name), cmap=colours,
                                vmin=ranges[name][0], vmax=ranges[name][1])
        figure.colorbar(image, ax=axes)
        if plane.level_set.min() < 0 < plane.level_set.max() and min(plane.level_set.shape) > 1:
            axes.contour(*plane.centres(), plane.level_set, [0], linewidths=1.5,
                         colors="crimson" if name == "speed" else "black")
        axes.set(title=name, xlabel=plane.labels[0], ylabel=plane.labels[1], box_aspect=shape)
    draw_arrows(panels[1], plane, ranges["speed"][1])
    return figure


def animate(frames: list[Path], cut: tuple[int, int] | None, target: Path) -> None:
    planes = [read_plane(path, cut) for path in frames]
    ranges = limits(planes)
    images = []
    for plane in planes:
        figure = draw_fields(plane, ranges)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        images.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").quantize())
    images[0].save(target, save_all=True, append_images=images[1:], loop=0,
                   duration=int(np.clip(5000 / len(images), 40, 400)))


def read_table(path: Path) -> Table:
    """A last row that is still being written is left out."""
    with open(path, encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = [row for row in csv.reader(file) if row and not row[0].startswith("#")]
    names = [name.strip() for name in rows[0]] if rows else []
    if "t" not in names:
        raise Refusal(f"{path} has no header with a column t")
    try:
        values = [[float(cell.strip() or "nan") for cell in row]
                  for row in rows[1:] if len(row) == len(names)]
    except ValueError as error:
        raise Refusal(f"{path}: {error}") from error
    return dict(zip(names, np.array(values).reshape(-1, len(names)).T))


def main_axis(history: Table) -> str:
    """The axis along which the inside fluid moves most."""
    return max((axis for axis in AXES[::-1] if f"velocity_{axis}" in history),
               key=lambda axis: float(np.nansum(np.abs(history[f"velocity_{axis}"]))))


def read_reference(path: Path, history: Table) -> Table:
    """Understands the column names of the rising-bubble benchmarks too."""
    axis = main_axis(history)
    aliases = {"yc": f"centroid_{axis}", "zc": f"centroid_{axis}",
               "rise_velocity": f"velocity_{axis}"}
    table = {aliases.get(name, name): values for name, values in read_table(path).items()}
    if len(table.keys() & history.keys()) < 2:
        raise Refusal(f"{path} shares no column but t with history.csv: {', '.join(history)}")
    return table


def draw_history(runs: dict[str, Table], references: dict[str, Table],
                 columns: list[str] | None) -> Figure:
    first = next(iter(runs.values()))
    axis = main_axis(first)
    usual = [f"centroid_{axis}", f"velocity_{axis}", "circularity", "sphericity", "volume",
             "max_speed", "inner_iterations"]
    usual += [name for table in references.values() for name in table if name != "t"]
    columns = columns or [name for name in dict.fromkeys(usual) if name in first]
    for name in set(columns) - set(first):
        raise Refusal(f"--columns: there is no {name}, only {', '.join(first)}")
    across = min(3, len(columns))
    down = -(-len(columns) // across)
    figure = Figure(figsize=(4 * across, 3 * down), dpi=DPI, constrained_layout=True)
    legend = {}
    for place, name in enumerate(columns):
        axes = figure.add_subplot(down, across, place + 1, xlabel="t", title=name)
        axes.grid(alpha=0.3)
        axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 5))
        styles = [f"C{i % 10}-" for i in range(len(runs))]
        styles += [("k--", "k:", "k-.")[i % 3] for i in range(len(references))]
        for (label, table), style in zip([*runs.items(), *references.items()], styles):
            if name in table:
                legend[literal(label)], = axes.plot(table["t"], table[name], style, linewidth=1.3,
                                                    marker="o" if len(table["t"]) == 1 else "")
    labels = [f" {label}" for label in legend]  # one that starts with _ would be left out
    figure.axes[0].legend(legend.values(), labels, fontsize="small")
    return figure


def plot(arguments: argparse.Namespace) -> None:
    series = {folder: list_frames(folder) for folder in arguments.folders}
    runs = {str(folder): read_table(folder / "history.csv") for folder in series}
    references = {path.name: read_reference(path, next(iter(runs.values())))
                  for path in arguments.reference}
    curves = draw_history(runs, references, arguments.columns)
    for folder, frames in series.items():
        time: float = frames[-1][0] if arguments.time is None else arguments.time
        _, shown = min(frames, key=lambda frame: abs(frame[0] - time))
        cut = choose_slice(shown, arguments.slice)
        plane = read_plane(shown, cut)
        curves.savefig(folder / "history.png")
        print(printable(f"The curves are in {folder / 'history.png'}"))
        if arguments.animate:
            animate([path for _, path in frames], cut, folder / "fields.gif")
            print(printable(f"The animation is {folder / 'fields.gif'}"))
        draw_fields(plane, limits([plane])).savefig(folder / "fields.png")
        print(printable(f"The picture is {folder / 'fields.png'}"))


def main() -> int:
    parser = argparse.ArgumentParser(prog="meniscus-plot", description=__doc__)
    parser.add_argument("folders", metavar="DIR", type=Path, nargs="+", help="an output folder")
    parser.add_argument("--reference", metavar="CSV", type=Path, action="append", default=[],
                        help="curves to overlay, with columns named as in history.csv")
    parser.add_argument("--columns", metavar="A,B", type=lambda text: text.split(","),
                        help="the columns of history.csv to draw")
    parser.add_argument("--time", metavar="T", type=float,
                        help="draw the frame nearest to this time (default: the last)")
    parser.add_argument("--slice", metavar="AXIS[=PLACE]",
                        help="the plane to draw in 3D (default: through the inside fluid)")
    parser.add_argument("--animate", action="store_true", help="also write fields.gif")
    try:
        plot(parser.parse_args())
    except (Refusal, OSError) as error:
        print(f"meniscus-plot: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
