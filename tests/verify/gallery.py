"""Draws every case of options/ that moves, each in a panel with its own scale."""
import re
import shutil

import numpy as np
from harness import BUILD, ROOT, launch
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

import meniscus
from meniscus.drawing.plane import Plane
from meniscus.drawing.scene import paint_scene, set_scene, upward_axis
from meniscus.drawing.shapes import TIME_COLOURS, overlay_times, spread
from meniscus.drawing.style import save
from meniscus.drawing.view import choose_view, union, view_of

ACROSS, PANEL, GAP, ABOVE, BELOW, KEY = 5, 2.1, 0.4, 0.3, 0.5, 0.55  # inches, but the first
LONGEST = 2.5  # a box's length over its width, beyond which it is a strip
TOO_LONG = {"bubble-3d-open", "swarm"}  # to run here; benchmarks time them
WITH_FIELDS = {  # each has a picture of its own, from these arguments of meniscus-plot
    "thermocapillary-drop": "--zoom interface --relative --streamlines",
    "outgassing-bubble": "--fields gas --range gas=0,1.3 --zoom=-1.5e-3,1.5e-3,0,4.2e-3",
    "bent-channel": "--fields dye",
    "shear-thinning-bubble": "--fields viscosity --relative --streamlines --zoom=-3,3,0,7"}
SPECK = 6  # a body's own view is this many times smaller than that of its path
TANGLED = 8  # outlines that are together this many times as long as the view are not legible


def moving_cases():
    """A case that is steady or has an exact solution is there to be measured, not looked at."""
    return [path.stem for path in sorted((ROOT / "options").glob("*.opts"))
            if path.stem not in {*TOO_LONG, *WITH_FIELDS} and not re.search(
                r"^-(steady|frozen_interface|\w*exact_\w+)\b", path.read_text(), re.M)]


def symmetries(run):
    """The axis, and the slip faces that halve the first interface. In a box that slips all round
    they are taken for walls, unless it is a strip."""
    frame, options = run.frames[0], run.summary["options"]
    points, box = frame.interface().points, frame.grid.box
    sides = ["xmin"] if frame.grid.axisymmetric else []
    for axis in range(len(sides), len(box)):
        if frame.weight and frame.weight.gravity[axis]:
            continue
        cut = ["xyz"[axis] + name for name, end in zip(("min", "max"), box[axis])
               if np.any(abs(points[:, axis] - end) < 1e-3 * frame.grid.spacing)]
        if (LONGEST * np.ptp(box[axis]) < np.ptp(box, axis=1).max()
                or (len(cut) == 1 and options.get("boundary_type") != "slip")):
            sides += [face for face in cut
                      if options.get(f"{face}_type", options.get("boundary_type")) == "slip"
                      and options.get(f"{face}_contact_angle", "90") == "90"][:1]
    return tuple(sides)


def framing(planes):
    """Around the interface, widened towards a square as far as the box allows. Solids are the
    setting of a case, so they stay in view."""
    box = union([view_of(plane) for plane in planes])
    if planes[-1].solid is not None:
        return box
    points = np.vstack([np.vstack(plane.images(plane.interface.points)) for plane in planes])
    near = choose_view("interface", box, None, points)
    size = np.minimum(np.ptp(near, axis=1).max(), np.ptp(box, axis=1))
    low = np.clip(near.mean(axis=1) - size / 2, box[:, 0], box[:, 1] - size)
    return np.column_stack([low, low + size])


def legible(planes):
    """Fewer times, where the outlines would be a tangle, or specks along a long path."""
    if np.ptp(framing(planes), axis=1).max() > SPECK * np.ptp(framing(planes[-1:]), axis=1).max():
        return planes[-1:]
    for most in 7, 4, 3, 2:
        chosen = [planes[number] for number in spread(len(planes), most)]
        length = sum(np.linalg.norm(np.diff(image, axis=0), axis=1).sum() for plane in chosen
                     for curve in plane.interface.curves for image in plane.images(curve))
        if length < TANGLED * np.ptp(framing(chosen), axis=1).max():
            break
    return chosen


class Flat:
    """The interface at several times. `shape` is the panel's width and height, at most 1."""

    def __init__(self, run):
        mirrors = symmetries(run)
        self.planes = legible([Plane(frame, mirrors=mirrors) for frame in run.frames])
        self.view = framing(self.planes)
        self.shape = np.ptp(self.view, axis=1) / np.ptp(self.view, axis=1).max()
        first = f"{run.frames[0].t:.3g} to " if len(self.planes) > 1 else ""
        self.times = f"t = {first}{run.frames[-1].t:.3g}"

    def draw(self, figure, cell):
        """Returns the length that the side of a square panel stands for."""
        overlay_times(figure.add_axes(cell, xlim=self.view[0], ylim=self.view[1], xticks=[],
                                      yticks=[]), self.planes)
        return np.ptp(self.view, axis=1).max()


class Shaded:
    """The last interface in 3D. The projection keeps lengths across the line of sight."""

    shape = np.ones(2)

    def __init__(self, run):
        self.frame = frame = run.frames[-1]
        self.scene = set_scene(frame, symmetries(run), None if "solid" in frame else "interface")
        self.times = f"t = {frame.t:.3g}"

    def draw(self, figure, cell):
        axes = figure.add_axes(cell, projection="3d")
        paint_scene(axes, self.scene, upward_axis(self.frame))
        for axis in axes.xaxis, axes.yaxis, axes.zaxis:
            axis.set(ticks=[], label_text="")
            axis.line.set_linewidth(0)
            axis.pane.set(facecolor="0.95", edgecolor="0.6", alpha=1)
        projection = axes.get_proj()
        return axes.viewLim.width * abs(projection[3, 3]) / np.linalg.norm(projection[0, :3])


def add_scale(figure, cell, span, times):
    """A bar of a round length, in a strip that stands for the length `span`."""
    strip = figure.add_axes(cell, xlim=(0, span), frame_on=False, xticks=[], yticks=[])
    power = int(np.floor(np.log10(0.3 * span)))
    digit = max(digit for digit in (1, 2, 5) if digit == 1 or digit * 10.0**power <= 0.3 * span)
    length = digit * 10.0**power
    label = f"{length:g}" if abs(power) < 4 else rf"${digit}\times10^{{{power}}}$"
    strip.add_artist(AnchoredSizeBar(
        strip.transData, length, label, "upper left", pad=0, borderpad=0, sep=3, frameon=False,
        fontproperties=FontProperties(size="small")))
    strip.text(1, 1, times, ha="right", va="top", fontsize="small", transform=strip.transAxes)


def add_key(figure, page):
    axes = figure.add_axes([0.5 - 1.2 / page[0], 0.3 / page[1], 2.4 / page[0], 0.09 / page[1]])
    bar = figure.colorbar(ScalarMappable(cmap=TIME_COLOURS), cax=axes, orientation="horizontal")
    bar.set_ticks([0, 1], labels=["first time", "last time, filled"], fontsize="small")


def draw_gallery(runs, target):
    """`runs` maps each title to a run. Panels of like shape share a row, the tallest first."""
    panels = [(title, (Flat if run.frames[-1].grid.dimension == 2 else Shaded)(run))
              for title, run in runs.items()]
    panels.sort(key=lambda entry: entry[1].shape[1] / entry[1].shape[0], reverse=True)
    across = -(-len(panels) // -(-len(panels) // ACROSS))
    rows = [panels[start:start + across] for start in range(0, len(panels), across)]
    heights = [PANEL * max(panel.shape[1] for _, panel in row) for row in rows]
    page = np.array([across * (PANEL + GAP), sum(heights) + len(rows) * (ABOVE + BELOW) + KEY])
    figure, floor = Figure(figsize=page), page[1] + BELOW
    for row, height in zip(rows, heights):
        floor -= BELOW + ABOVE + height
        for column, (title, panel) in enumerate(row):
            foot = np.array([(column + 0.5) * (PANEL + GAP), floor])
            size = PANEL * panel.shape
            span = panel.draw(figure, [*(foot - (size[0] / 2, 0)) / page, *size / page])
            add_scale(figure, [*(foot - (PANEL / 2, 0.32)) / page, *(PANEL, 0.22) / page], span,
                      panel.times)
            figure.text(*(foot + (0, size[1] + 0.08)) / page, title, ha="center")
    add_key(figure, page)
    save(figure, target, dpi=130)


def gallery(lab):
    started = {case: lab.solve(case) for case in moving_cases()}
    runs = {case: meniscus.load(run.output) for case, run in started.items()}
    draw_gallery(runs, lab.runner.output / "gallery.png")
    lab.at_most("retried steps", [run.summary["retries"] for run in runs.values()], 0)


def gallery_fields(lab):
    for case, result in {case: lab.solve(case) for case in WITH_FIELDS}.items():
        plot = launch([BUILD / "meniscus-plot", result.output, "--dpi", "75", "--labels", case,
                       *WITH_FIELDS[case].split()])
        lab.judge(plot.returncode == 0 and not result.summary["warnings"],
                  f"{case} is drawn, and does not warn")
        shutil.copy(result.output / "fields.png", lab.runner.output / f"{case}.png")


STUDIES = [gallery, gallery_fields]
