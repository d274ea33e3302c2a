"""The pressure of the surroundings at rest, ρ g·(x − x₀), with x₀ on the interface's middle level.

Around drops and bubbles, ρ is that of the fluid that holds them. For a pool, it is that of the
lower fluid below x₀ and of the upper one above. Being continuous, it leaves every jump as it is.
"""
from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import Any, Mapping, Sequence

import numpy as np

from .errors import Error
from .formula import evaluate
from .grid import Array

LAYERED = 0.9  # a pool has one fluid all over its floor, and the other all along its top


def gravity_at(summary: Mapping[str, Any], t: float) -> list[float]:
    """The summary's numbers are for t = 0, so a gravity that varies is taken from its formula."""
    options = summary.get("options", {})
    if "gravity" not in summary:
        return evaluate({"gravity": "0", **options}, "gravity", t)
    with contextlib.suppress(Error):
        if (now := evaluate(options, "gravity", t)) != evaluate(options, "gravity"):
            return now
    return list(summary["gravity"])


def densities(summary: Mapping[str, Any]) -> list[float]:
    """Inside, then outside."""
    return list(summary.get("density") or (
        evaluate(summary.get("options", {}), f"{side}_density")[0]
        for side in ("inside", "outside")))


def crossings(level_set: Array, height: Array) -> Array:
    """The heights at which the interface passes between two cell centres; nan is no fluid."""
    found = []
    for axis in range(level_set.ndim):
        phi, along = (np.moveaxis(array, axis, 0) for array in (level_set, height))
        cut = ((phi[:-1] < 0) & (phi[1:] >= 0)) | ((phi[:-1] >= 0) & (phi[1:] < 0))
        part = phi[:-1][cut] / (phi[:-1][cut] - phi[1:][cut])
        found.append((1 - part) * along[:-1][cut] + part * along[1:][cut])
    return np.concatenate(found)


@dataclass(frozen=True)
class Weight:
    gravity: Sequence[float]
    density: Sequence[float]

    def potential(self, mesh: Sequence[Array]) -> Array:
        """g·x"""
        return np.asarray(sum(g * x for g, x in zip(self.gravity, mesh)))

    @property
    def axis(self) -> int:
        """The one most nearly vertical."""
        return int(np.argmax(np.abs(self.gravity)))

    def pressure(self, mesh: Sequence[Array], datum: float, shares: Array) -> Array:
        """`datum` is g·x₀, and `shares` the inside fluid's in each layer along `axis`."""
        ends = shares[np.isfinite(shares)][[0, -1]][::-1 if self.gravity[self.axis] > 0 else 1]
        if abs(ends[0] - ends[1]) < LAYERED:
            ends[:] = ends.mean()
        below, above = np.where(ends > 0.5, *self.density)
        depth = self.potential(mesh) - datum
        return np.asarray(np.where(depth > 0, below, above) * depth)


def read_weight(summary: Mapping[str, Any], t: float, periodic: Sequence[bool]) -> Weight | None:
    """None without gravity. No pressure can build up along a periodic axis."""
    if not summary:
        raise Error("gravity and the densities are in summary.json, which a run writes at its end")
    gravity = [0 if wraps else g for g, wraps in zip([*gravity_at(summary, t), 0, 0], periodic)]
    return Weight(gravity, densities(summary)) if any(gravity) else None
