"""The checksum that each array of a saved file carries; docs/output.md defines it."""
from __future__ import annotations

from typing import Any

import numpy as np

from .grid import Array

BATCH = 2**15  # values; so many stay in the processor's cache


def mix(x: Any) -> Any:
    """The finaliser of the SplitMix64 generator."""
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xbf58476d1ce4e5b9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94d049bb133111eb)
    return x ^ x >> np.uint64(31)


def checksum(values: Array, first: int = 0) -> int:
    """Of the part of an array that starts at index `first`. Parts add up, modulo 2**64."""
    bits = np.ascontiguousarray(values, np.float64).reshape(-1).view(np.uint64)
    total = 0
    for start in range(0, len(bits), BATCH):
        part = bits[start:start + BATCH]
        index = np.arange(1 + first + start, 1 + first + start + len(part), dtype=np.uint64)
        total += int(mix(part + mix(index)).sum(dtype=np.uint64))
    return total % 2**64


def is_intact(dataset: Any, values_at_once: int) -> bool:
    """Reads an h5py dataset in layers. One without a checksum passes."""
    if "checksum" not in dataset.attrs:
        return True
    layer = dataset.size // len(dataset)
    count = max(1, values_at_once // layer)
    total = sum(checksum(dataset[start:start + count], start * layer)
                for start in range(0, len(dataset), count))
    return total % 2**64 == int(dataset.attrs["checksum"])
