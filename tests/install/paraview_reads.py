"""Checks that ParaView's readers see what runs wrote: axes, times, scalars and vectors.

With Debian's python3-paraview: /usr/bin/python3 tests/install/paraview_reads.py DIR...
"""
import sys
from pathlib import Path

import h5py
import numpy as np
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

READERS = {"XDMFReader": "FileNames", "Xdmf3ReaderS": "FileName", "Xdmf3ReaderT": "FileName"}


def check_frame(reader, file):
    centres = simple.CellCenters(Input=reader)
    centres.UpdatePipeline(file.attrs["t"])
    data = servermanager.Fetch(centres)
    edges = [file[axis][()] if axis in file else [0] for axis in "zyx"]
    z, y, x = np.meshgrid(*((e[1:] + e[:-1]) / 2 if len(e) > 1 else e for e in edges),
                          indexing="ij")
    points = vtk_to_numpy(data.GetPoints().GetData())
    assert np.allclose(points, np.stack([x, y, z], -1).reshape(-1, 3), atol=1e-6 * abs(x).max())
    for name in "velocity", "pressure", "level_set":
        seen = vtk_to_numpy(data.GetPointData().GetArray(name))
        assert seen.shape == ((x.size, 3) if name == "velocity" else (x.size,))
        assert np.array_equal(seen.ravel(), file[name][()].ravel())


for folder in map(Path, sys.argv[1:]):
    files = sorted((h5py.File(path) for path in folder.glob("fields-*.h5")),
                   key=lambda file: file.attrs["t"])
    for name, argument in READERS.items():
        if not hasattr(simple, name):
            print(f"{folder}: this ParaView has no {name}")
            continue
        reader = getattr(simple, name)(**{argument: [str(folder / "fields.xdmf")]})
        times = np.ravel(reader.TimestepValues or 0)
        assert list(times) == [file.attrs["t"] for file in files], times
        for file in files:
            check_frame(reader, file)
        print(f"{folder}: {name} reads {len(files)} frames correctly")
