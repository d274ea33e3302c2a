"""Writes an interface for other programs."""
from __future__ import annotations

from pathlib import Path

import numpy as np

from .errors import Error
from .files import replacing
from .interface import Interface

FORMATS = ("csv", "vtk", "vtu", "stl")


def write_csv(interface: Interface, path: Path) -> None:
    header, rows = "x,y,z", interface.points
    if interface.dimension == 2:
        numbers = [number for number, curve in enumerate(interface.curves) for _ in curve]
        header, rows = "x,y,curve", np.column_stack([rows, numbers])
    np.savetxt(path, rows, fmt="%.17g", delimiter=",", header=header, comments="")


def write_mesh(interface: Interface, path: Path, kind: str) -> None:
    import meshio

    points = np.pad(interface.points, [(0, 0), (0, 3 - interface.dimension)])
    cells = [("line" if interface.dimension == 2 else "triangle", interface.cells)]
    meshio.write(path, meshio.Mesh(points, cells), file_format=kind, binary=True)


def write_interface(interface: Interface, target: Path) -> None:
    kind = target.suffix[1:].lower()
    if kind not in FORMATS:
        raise Error(f"{target}: the extension must be one of {', '.join(FORMATS)}")
    if kind == "stl":
        interface = interface.revolved()
        if interface.dimension == 2:
            raise Error("STL holds surfaces, and a planar run has curves: use CSV or VTK")
    with replacing(target) as part:
        if kind == "csv":
            write_csv(interface, part)
        else:
            write_mesh(interface, part, kind)
