"""Draws the interface of each case that moves, at every time that it saves."""
import h5py
import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

ROWS = [("hysing-1", "hysing-2", "air-bubble", "bubble-3d", "rayleigh-taylor", "rayleigh-plateau"),
        ("dam-break", "coalescence", "channel-drop"),
        ("oscillating-drop", "periodic-drop", "sessile-drop", "sheared-drop")]
MOST_FRAMES = 7


def read_plane(path):
    """x, y and the level set: in 3D on the plane with the most inside fluid, and mirrored about an
    axis."""
    with h5py.File(path) as frame:
        phi, box = frame["level_set"][()], frame.attrs["domain"].reshape(-1, 2)[::-1]
        axisymmetric = frame.attrs["axisymmetric"]
    if phi.ndim == 3:
        across = np.argmin(phi.shape)
        layers = np.moveaxis(phi, across, 0)
        phi, box = max(layers, key=lambda layer: (layer < 0).sum()), np.delete(box, across, 0)
    if axisymmetric:
        phi, box[1, 0] = np.hstack([phi[:, ::-1], phi]), -box[1, 1]
    y, x = (np.linspace(*ends, 2 * n + 1)[1::2] for ends, n in zip(box, phi.shape))
    return x, y, phi


def draw(axes, case, planes):
    for number, (x, y, phi) in enumerate(planes):
        if phi.min() < 0 < phi.max():
            colour = colormaps["viridis_r"](0.15 + 0.85 * number / (len(planes) - 1))
            axes.contour(x, y, phi, [0], colors=[colour], linewidths=1)
    axes.set(xticks=[], yticks=[], aspect="equal")
    axes.set_title(case, fontsize="medium")


def read_planes(run):
    paths = sorted(run.output.glob("fields-*.h5"))
    chosen = np.unique(np.linspace(0, len(paths) - 1, MOST_FRAMES).round().astype(int))
    return [read_plane(paths[number]) for number in chosen]


def gallery(lab):
    runs = [{case: lab.solve(case) for case in row} for row in ROWS]
    figure = Figure(figsize=(11, 8.6), layout="constrained")
    for part, row in zip(figure.subfigures(len(runs), height_ratios=(1.6, 1, 1.1)), runs):
        planes = {case: read_planes(run) for case, run in row.items()}
        widths = [np.ptp(x) / np.ptp(y) for (x, y, _), *_ in planes.values()]
        for axes, case in zip(part.subplots(1, len(row), width_ratios=widths), row):
            draw(axes, case, planes[case])
    figure.savefig(lab.runner.output / "gallery.png", dpi=90)
    lab.at_most("retried steps",
                [run.summary["retries"] for row in runs for run in row.values()], 0)


STUDIES = [gallery]
