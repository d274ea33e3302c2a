"""The pictures that meniscus-plot makes of runs, from what the user has asked for."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Iterator, Mapping, Sequence

import numpy as np

from ..errors import Error
from ..frame import Frame
from ..grid import AXES
from ..run import Run
from .fields import Look, Shot, draw_fields, find_scales
from .plane import Cut, Plane, settle
from .shapes import draw_runs, draw_times, spread
from .view import Zoom, same_size, view_of

MOST_SCALARS = 3  # that are drawn unasked, in place of the pressure


def usual_fields(frames: Sequence[Frame]) -> list[str]:
    """The hydrostatic pressure would hide the jump, so it is taken out where it is known."""
    try:
        heavy = any([frame.weight for frame in frames])
    except Error:
        heavy = False
    scalars = [name for name in frames[0].scalars if all(name in frame for frame in frames)]
    return [*(scalars[:MOST_SCALARS] or ["reduced_pressure" if heavy else "pressure"]), "speed"]


def mean_velocity(run: Run, t: float) -> list[float]:
    """Of the inside fluid."""
    history = run.history
    velocity = [float(np.interp(t, history["t"], history[f"velocity_{axis}"]))
                if len(history.get(f"velocity_{axis}", ())) else 0.0 for axis in AXES]
    if not len(history.get("t", ())) or not np.isfinite(velocity).all():
        raise Error(f"--relative: {run.folder} has no mean velocity of the inside fluid at "
                    f"t = {t:g}")
    return velocity


def ambient_pressure(plane: Plane) -> float:
    """The outside fluid's. It falls as a bubble rises, by far more than it varies in one frame."""
    outside = plane.field("reduced_pressure")[plane.fluids[1]]
    return float(np.median(outside)) if len(outside) else 0.0


@dataclass
class Album:
    look: Look
    time: float | None = None
    cut: Cut = Cut()
    zoom: Zoom = None
    mirrors: tuple[str, ...] = ()
    half: bool = False  # of an axisymmetric run
    relative: bool = False
    camera: Sequence[float] | None = None

    def _mirrors(self, frame: Frame) -> tuple[str, ...]:
        grid = frame.grid
        for side in self.mirrors:
            if AXES.index(side[0]) >= grid.dimension or (grid.axisymmetric and side == "xmax"):
                raise Error(f"--mirror {side}: {frame.path.parent} has no such plane")
        return self.mirrors + ("xmin",) * (grid.axisymmetric and not self.half)

    def _look(self, runs: Sequence[Run]) -> Look:
        fields = self.look.fields or usual_fields([run.at(self.time) for run in runs])
        return Look(fields, self.look.streamlines, self.look.ranges, self.look.dpi)

    def plane(self, run: Run) -> Plane:
        frame = run.at(self.time)
        return Plane(frame, self.cut, self._mirrors(frame))

    def planes(self, run: Run, frames: Sequence[Frame]) -> list[Plane]:
        """All at one place, unless the grid moves across the plane."""
        shown = run.at(self.time)
        cut = settle(shown, self.cut)
        if shown.grid.dimension == 3 and self.cut.place is None and not np.array_equal(
                frames[0].grid.box[cut.normal], frames[-1].grid.box[cut.normal]):
            cut = Cut(cut.normal)
        return [Plane(frame, cut, self._mirrors(frame)) for frame in frames]

    def _shot(self, name: str, run: Run, plane: Plane) -> Shot:
        observer = mean_velocity(run, plane.frame.t) if self.relative else [0.0] * 3
        for side in plane.mirrors:  # the whole has no mean velocity across its mirror
            observer[AXES.index(side[0])] = 0
        return Shot(name, plane, view_of(plane, self.zoom), observer)

    def fields(self, runs: Mapping[str, Run]) -> Any:
        shots = [self._shot(name, run, self.plane(run)) for name, run in runs.items()]
        return draw_fields(alike(shots), self._look(list(runs.values())))

    def fields_film(self, name: str, run: Run) -> Iterator[Any]:
        """Each plane forgets its arrays after use, so that a long film fits in memory."""
        look, shots = self._look([run]), []
        for plane in self.planes(run, run.frames):
            datum = ambient_pressure(plane) if "reduced_pressure" in look.fields else 0.0
            shots.append(self._shot(name, run, plane)._replace(datum=datum))
            plane.forget()
        shots = alike(shots)
        scales = find_scales(shots, look)
        for shot in shots:
            yield draw_fields([shot], look, scales)
            shot.plane.forget()

    def outlines(self, runs: Mapping[str, Run]) -> Any:
        if len(runs) > 1:
            return draw_runs({name: self.plane(run) for name, run in runs.items()}, self.zoom)
        (name, run), = runs.items()
        frames = run.frames[:run.frames.index(run.at(self.time)) + 1]
        planes = self.planes(run, [frames[n] for n in spread(len(frames))])
        return draw_times(name, planes, self.zoom)

    def surfaces(self, name: str, run: Run, frames: Sequence[Frame]) -> Iterator[Any]:
        from .scene import CAMERA, draw_scene, set_scene

        def scene(frame: Frame) -> Any:
            return set_scene(frame, self._mirrors(frame), self.zoom)

        views = same_size([scene(frame).view for frame in frames]) if len(frames) > 1 else []
        for number, frame in enumerate(frames):
            shown = scene(frame)._replace(view=views[number]) if views else scene(frame)
            yield draw_scene(name, frame, shown, self.camera or CAMERA)


def alike(shots: Sequence[Shot]) -> list[Shot]:
    views = same_size([shot.view for shot in shots])
    return [shot._replace(view=view) for shot, view in zip(shots, views)]
