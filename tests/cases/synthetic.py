"""Output folders whose fields are formulas, so that the Python package meets exact values."""
import json
import sys

import h5py
import numpy as np
from harness import BUILD

sys.path.insert(0, str(BUILD / "python"))
import meniscus  # noqa: E402


def uniform(low, high, cells):
    return np.linspace(low, high, cells + 1)


def stretched(low, high, cells, ratio=1.25, more=26):
    """A uniform core, and cells that grow to 300 times its own on both sides."""
    outward = np.cumsum((high - low) / cells * ratio**np.arange(1, more + 1))
    return np.hstack([low - outward[::-1], uniform(low, high, cells), high + outward])


def distance(*offsets):
    return np.sqrt(sum(offset**2 for offset in offsets))


def write_frame(folder, edges, level_set, step=0, t=0.0, velocity=None, pressure=None, solid=None,
                **attributes):
    """Each field is a function of x, y[, z]. Deep in a solid, the level set is noise."""
    folder.mkdir(parents=True, exist_ok=True)
    mesh = np.meshgrid(*[(e[1:] + e[:-1]) / 2 for e in edges[::-1]], indexing="ij")[::-1]
    zero = 0 * mesh[0]
    parts = [*(velocity(*mesh) if velocity else ()), 0, 0, 0][:3]
    fields = {"level_set": level_set(*mesh) + zero, **dict(zip("xyz", edges)),
              "pressure": zero + (pressure(*mesh) if pressure else 0),
              "velocity": np.stack([part + zero for part in parts], axis=-1)}
    if solid:
        fields["solid"] = solid(*mesh)
        deep = fields["solid"] < -1.001 * max(np.diff(e).min() for e in edges)
        fields["level_set"][deep] = np.random.default_rng(0).normal(size=deep.sum())
    with h5py.File(folder / f"fields-{step:06d}.h5", "w") as file:
        file.update(fields)
        file.attrs.update({"t": t, "step": step, "dimension": len(edges), "axisymmetric": 0,
                           "cells": [len(e) - 1 for e in edges], "periodic": [0] * len(edges),
                           "domain": np.ravel([e[[0, -1]] for e in edges]), **attributes})
    return meniscus.load(folder).at(t)


def write_summary(folder, **entries):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "summary.json").write_text(json.dumps({"status": "finished", **entries}))
