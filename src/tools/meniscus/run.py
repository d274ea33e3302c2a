"""The output folder of a run, whether it has finished, is still going or was killed."""
from __future__ import annotations

import contextlib
import os
import re
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .drops import SPECK_CELLS, diameters, distribution, pinched_off
from .errors import Error
from .files import read_summary
from .frame import Frame, opened
from .grid import Array
from .table import Table, read_table

FILES = ("history.csv", "bodies.csv", "fields.xdmf", "summary.json", "checkpoint.h5")
FRAME = re.compile(r"fields-\d+\.h5")


def listed_times(index: Path) -> dict[str, float]:
    """By file name. A pattern reads the index while it grows, which a parser of XML would not."""
    text = index.read_text(errors="replace") if index.is_file() else ""
    found = re.findall(rf'<Time Value="([-+.\de]+)".*?>({FRAME.pattern}):', text, re.DOTALL)
    return {name: float(t) for t, name in found}


class Run:
    """Each part is read when it is first used. Load a run again to see what it has added since."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __repr__(self) -> str:
        return f"<Run in {self.folder}>"

    @property
    def name(self) -> str:
        return self.folder.resolve().name

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Empty if the run is still going or was killed."""
        return read_summary(self.folder)

    @property
    def status(self) -> str:
        """finished, stopped, failed, or unfinished without a summary."""
        return str(self.summary.get("status", "unfinished"))

    @property
    def warnings(self) -> list[str]:
        return list(self.summary.get("warnings", []))

    @cached_property
    def history(self) -> Table:
        return self._table("history.csv")

    @cached_property
    def bodies(self) -> Table:
        """Empty for a run of release 0.1."""
        return self._table("bodies.csv")

    @cached_property
    def outside_bodies(self) -> Table:
        """Those of the outside fluid. Empty for a run of release 0.3 or earlier."""
        return self._table("outside_bodies.csv")

    @cached_property
    def events(self) -> Table:
        """Empty for a run of release 0.3 or earlier."""
        return self._table("events.csv")

    @cached_property
    def drops(self) -> Table:
        """The events at which a drop pinches off, with its diameter."""
        least = SPECK_CELLS * self.frames[0].grid.spacing if self.frames else 0
        drops = pinched_off(self.events, lambda volumes: self._diameters(volumes) < least)
        return Table(drops, diameter=self._diameters(drops["volume"])) if drops else drops

    def size_distribution(self, t: float | None = None, bins: int | Array = 10) -> Table:
        """A histogram of the bodies' diameters, at the saved time nearest to t or at the last."""
        times = self.bodies["t"]
        wanted = times.max(initial=0) if t is None else t
        volumes = self.bodies["volume"][np.abs(times - wanted) == np.abs(times - wanted).min(
            initial=np.inf)]
        return distribution(self._diameters(volumes), volumes, bins)

    def _diameters(self, volumes: Array) -> Array:
        return diameters(volumes, self.summary.get("options", {}), "circularity" in self.history)

    def _table(self, name: str) -> Table:
        path = self.folder / name
        return read_table(path, growing=True) if path.is_file() else Table()

    @cached_property
    def frames(self) -> tuple[Frame, ...]:
        """In order of time. Only those that fields.xdmf does not list are opened for it."""
        times, frames = listed_times(self.folder / "fields.xdmf"), []
        for name in filter(FRAME.fullmatch, sorted(os.listdir(self.folder))):
            if name not in times:
                with contextlib.suppress(Error), opened(self.folder / name) as file:
                    times[name] = float(file.attrs["t"])
            if name in times:
                frames.append(Frame(self.folder / name, times[name], lambda: self.summary))
        return tuple(sorted(frames, key=lambda frame: frame.t))

    def at(self, t: float | None = None) -> Frame:
        """The frame nearest to a time; by default the last."""
        if not self.frames:
            raise Error(f"{self.folder} holds no fields-STEP.h5")
        if t is None or t >= self.frames[-1].t:
            return self.frames[-1]
        return self.frames[min((abs(frame.t - t), n) for n, frame in enumerate(self.frames))[1]]


def load(folder: str | os.PathLike[str]) -> Run:
    """The run in an output folder of any release."""
    path = Path(folder).expanduser()
    if not path.is_dir():
        raise Error(f"{path} is not a folder" if path.exists() else f"there is no folder {path}")
    if not any(name in FILES or FRAME.fullmatch(name) for name in os.listdir(path)):
        raise Error(f"{path} holds no history.csv or fields: is it the output folder of a run?")
    return Run(path)
