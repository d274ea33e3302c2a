"""Shaded pictures of the interface and solids in 3D."""
from __future__ import annotations

import itertools
from typing import Any, NamedTuple, Sequence

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from mpl_toolkits.mplot3d.proj3d import proj_transform

from ..contours import zero_curves
from ..errors import Error
from ..frame import Frame
from ..grid import AXES, Array, Grid
from ..interface import continue_into_solid
from ..surfaces import Mesh, clip_surface, empty_mesh, normals, revolve, tidy, zero_surface
from .plane import vertical_axis
from .style import DPI, SOLID, literal, scale_axis
from .view import Zoom, choose_view, union

FLUID, WETTED = "#4f9bd9", "#a9cdee"
FACETS = 12000  # so many look smooth
CAMERA = (20.0, -60.0)  # elevation and azimuth in degrees


class Scene(NamedTuple):
    interface: Mesh
    solid: Mesh
    wetted: Mesh  # what the inside fluid covers of the solid and of the box's sides
    view: Array


def solid_surface(frame: Frame) -> Mesh:
    """A solid that touches the sides of a box is left open there."""
    if "solid" not in frame:
        return empty_mesh()
    grid, nodal = frame.grid, frame.grid.on_nodes(frame["solid"])
    return zero_surface(grid, nodal) if grid.dimension == 3 else revolve(zero_curves(grid, nodal))


def side_surface(grid: Grid, axis: int, end: int) -> Mesh:
    """Its normals point into the box."""
    nodes = [places[[-end]] if d == axis else places for d, places in enumerate(grid.nodes)]
    points = np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1)
    index = np.arange(points.size // 3).reshape(points.shape[:3])
    index = index.transpose(np.roll(range(3), -axis))[0]
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    triangles = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    return points.reshape(-1, 3), triangles[:, ::-1] if end else triangles


def joined(meshes: Sequence[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(points) for points, _ in meshes)])
    return tidy(np.vstack([points for points, _ in meshes]),
                np.vstack([triangles + start for (_, triangles), start in zip(meshes, starts)]))


def dry_and_wetted(frame: Frame, mirrors: Sequence[str]) -> tuple[Mesh, Mesh]:
    """The dry part of the solid, and all that is wetted. Without that, a drop on a wall would look
    like an empty shell."""
    grid, solid = frame.grid, solid_surface(frame)
    if grid.dimension == 2:
        return solid, empty_mesh()

    def where_positive(mesh: Mesh, nodal: Array) -> Mesh:
        return clip_surface(*mesh, grid.sample(nodal, mesh[0])) if len(mesh[0]) else mesh

    level_set = frame["level_set"]
    sides = joined([empty_mesh(), *(
        side_surface(grid, axis, end) for axis in range(3) for end in (0, 1)
        if not grid.periodic[axis] and AXES[axis] + ("min", "max")[end] not in mirrors)])
    if "solid" in frame:
        level_set = continue_into_solid(grid, level_set, frame["solid"])
        sides = where_positive(sides, grid.on_nodes(frame["solid"]))
    nodal = grid.on_nodes(level_set)
    return where_positive(solid, nodal), where_positive(joined([solid, sides]), -nodal)


def reflect(points: Array, axis: int, place: float) -> Array:
    return np.where(np.arange(3) == axis, 2 * place - points, points)


def doubled(mesh: Mesh, axis: int, place: float) -> Mesh:
    points, triangles = mesh
    return joined([mesh, (reflect(points, axis, place), triangles[:, ::-1])])


def set_scene(frame: Frame, mirrors: Sequence[str] = (), zoom: Zoom = None) -> Scene:
    grid = frame.grid
    if grid.dimension == 2 and not grid.axisymmetric:
        raise Error("--surface needs a 3D or an axisymmetric run")
    interface = frame.interface().revolved()
    meshes = [(interface.points, interface.cells), *dry_and_wetted(frame, mirrors)]
    boxes = [grid.box, grid.box if frame.core is None else frame.core]
    if grid.axisymmetric:
        boxes = [np.array([[-radius, radius], y, [-radius, radius]]) for (_, radius), y in boxes]
    for side in mirrors:
        axis = AXES.index(side[0])
        if not grid.axisymmetric or axis == 1:
            place = boxes[0][axis, int(side.endswith("max"))]
            meshes = [doubled(mesh, axis, place) for mesh in meshes]
            boxes = [union([box, reflect(box.T, axis, place).T]) for box in boxes]
    view = choose_view(zoom, boxes[0], boxes[1], meshes[0][0])
    return Scene(meshes[0], meshes[1], meshes[2], view)


def cropped(mesh: Mesh, view: Array) -> Mesh:
    for axis, (low, high) in enumerate(view):
        for sign, end in (1, low), (-1, high):
            if np.any((distance := sign * (mesh[0][:, axis] - end)) < 0):
                mesh = clip_surface(*mesh, distance)
    return mesh


def facets(mesh: Mesh) -> tuple[Array, Array]:
    """The corners and unit normals of triangles. matplotlib gives each one colour, so those of a
    coarse mesh are split, with normals that vary smoothly over them."""
    points, triangles = mesh
    at_points = np.zeros(points.shape)
    np.add.at(at_points, triangles, normals(points, triangles)[:, None])
    corners = np.hstack([points, unit(at_points)])[triangles]
    while 0 < len(corners) < FACETS:
        middles = (corners + np.roll(corners, -1, axis=1)) / 2
        corners = np.vstack([middles, *(
            np.stack([corners[:, n], middles[:, n], middles[:, n - 1]], axis=1) for n in range(3))])
    return corners[..., :3], unit(corners[..., 3:].sum(axis=1))


def unit(vectors: Array) -> Array:
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(length > 0, length, 1))


def direction(elevation: float, azimuth: float) -> Array:
    up, around = np.radians([elevation, azimuth])
    return np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])


def shade(normal: Array, colour: str, gloss: float, camera: Sequence[float]) -> Array:
    """Blinn and Phong's model, lit from the camera's upper left. Both sides of a sheet are lit."""
    eye, light = direction(*camera), direction(camera[0] + 30, camera[1] - 30)
    normal = normal * np.where(normal @ eye < 0, -1, 1)[:, None]
    diffuse = 0.42 + 0.62 * np.clip(normal @ light, 0, 1)
    shine = gloss * np.clip(normal @ unit(eye + light), 0, 1)**40
    return np.asarray(np.clip(diffuse[:, None] * to_rgb(colour) + shine[:, None], 0, 1))


def upward_axis(frame: Frame) -> int:
    """That of symmetry or of gravity, or else z."""
    if frame.grid.axisymmetric:
        return 1
    vertical = vertical_axis(frame)
    return 2 if vertical is None else vertical


def paint_scene(axes: Any, scene: Scene, up: int, camera: Sequence[float] = CAMERA) -> None:
    """Walls that look away are left out, which opens a channel to the eye."""
    order = np.roll(range(3), 2 - up)  # keeps the axes right-handed
    triangles, shades = [], []
    for mesh, colour in zip(scene[:3], (FLUID, SOLID, WETTED)):
        corners, normal = (array[..., order] for array in facets(cropped(mesh, scene.view)))
        shown = (normal @ direction(*camera) > -0.05) | (colour == FLUID)
        triangles.append(corners[shown])
        shades.append(shade(normal[shown], colour, 0.45 if colour == FLUID else 0.05, camera))
    colours = np.vstack(shades)
    if len(colours):  # one collection, so that its triangles are sorted by depth together
        axes.add_collection3d(Poly3DCollection(
            np.vstack(triangles), facecolors=colours, edgecolors=colours,
            linewidths=0.25, rasterized=True))
    view = scene.view[order]
    sides = np.ptp(view, axis=1)
    axes.set(xlim=view[0], ylim=view[1], zlim=view[2], proj_type="ortho")
    axes.set_box_aspect(sides)
    axes.view_init(*camera)
    for axis, number, side in zip((axes.xaxis, axes.yaxis, axes.zaxis), order, sides):
        scale_axis(axis, AXES[number], [np.abs(view).max()], 3.4 * side / np.linalg.norm(sides))
        axis.set_pane_color((0.97, 0.97, 0.97, 1))
        # matplotlib sets text off from an axis in proportion to the other two sides
        spread = min(0.82 / np.sqrt(1 - (side / np.linalg.norm(sides))**2), 4)
        axis.labelpad = 30 * spread - 22
        axis.set_tick_params(pad=11.5 * spread - 8)
    axes.zaxis.get_major_locator().set_params(prune="lower")  # it would touch another axis's last


def draw_scene(name: str, frame: Frame, scene: Scene, camera: Sequence[float] = CAMERA) -> Any:
    figure: Any = Figure(figsize=(6.8, 6.8), dpi=DPI)
    axes = figure.add_axes((0.1, 0.1, 0.74, 0.74), projection="3d")
    paint_scene(axes, scene, upward_axis(frame), camera)
    corners = np.array(list(itertools.product(axes.get_xlim(), axes.get_ylim(), axes.get_zlim())))
    top = axes.transLimits.transform(np.transpose(proj_transform(*corners.T, axes.get_proj())[:2]))
    axes.text2D(0.5, top[:, 1].max() + 0.04, f"{literal(name)}, t = {frame.t:.6g}", ha="center",
                transform=axes.transAxes)
    return figure
