"""Reads the results of Meniscus runs.

    run = meniscus.load("output/hysing-1")
    run.history["centroid_y"][-1], run.frames[-1].pressure, run.frames[-1].interface().points
"""
from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from .errors import Error

__all__ = ["Error", "Frame", "Interface", "Run", "Table", "load"]

if TYPE_CHECKING:
    from .frame import Frame
    from .interface import Interface
    from .run import Run, load
    from .table import Table
else:
    _HOMES = {"Frame": "frame", "Interface": "interface", "Run": "run", "load": "run",
              "Table": "table"}

    def __getattr__(name):
        """Imports on first use, so that meniscus-scale runs on a cluster without NumPy."""
        if name not in _HOMES:
            raise AttributeError(f"module 'meniscus' has no attribute '{name}'")
        return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
