"""Columns by name: history.csv, bodies.csv, events.csv and published series."""
from __future__ import annotations

import csv
import io
from pathlib import Path
from typing import Dict

import numpy as np

from .errors import Error, UnknownName
from .grid import AXES, Array


class Table(Dict[str, Array]):
    """A dictionary of arrays that are all of one length."""

    def __missing__(self, name: str) -> Array:
        raise UnknownName(f"there is no column {name}, only {', '.join(self)}" if self else
                          f"there is no column {name}: the run has not written this table")

    def where(self, chosen: Array) -> Table:
        """The rows at which `chosen` is true, as in bodies.where(bodies["body"] == 2)."""
        return Table({name: values[chosen] for name, values in self.items()})


def numbers(row: list[str], width: int) -> list[float]:
    if len(row) < width or any(row[width:]):
        raise ValueError(f"the row that starts with {','.join(row[:2])} has {len(row)} columns, "
                         f"where the header has {width}")
    return [float(cell.strip() or "nan") for cell in row[:width]]


def take_words(names: list[str], rows: list[list[str]]) -> dict[str, Array]:
    """The one column of text, the second of events.csv. It is left empty in the rows."""
    if names[1:2] != ["event"]:
        return {}
    words = np.array([row[1].strip() for row in rows], dtype=str)
    for row in rows:
        row[1] = ""
    return {"event": words}


def read_table(path: Path, growing: bool = False) -> Table:
    """A last row that is short is left out. So is one without its line end, if a run may be
    `growing` the file: its last number may lack digits. Any other odd row is an error."""
    data = path.read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig",
                       errors="replace").replace("\r,", ",").rstrip("\0")
    if growing:
        text = text[:text.rfind("\n") + 1]
    try:
        rows = [row for row in csv.reader(io.StringIO(text, newline=None))
                if any(row) and not row[0].startswith("#")]
        if not rows:
            return Table()
        names = [name.strip() for name in rows[0]]
        if "t" not in names:
            raise Error(f"{path} has no header with a column t")
        if len(rows[-1]) < len(names):
            rows.pop()
        words = take_words(names, rows[1:])
        values = np.array([numbers(row, len(names)) for row in rows[1:]]).reshape(-1, len(names))
    except (ValueError, csv.Error) as error:
        raise Error(f"{path}: {error}") from error
    table = Table()
    for name, column in zip(names, values.T):  # release 0.3 could write a column twice, in parts
        table[name] = np.where(np.isnan(column), table.get(name, np.nan), column)
    return Table(table, **words)


def main_axis(history: Table) -> str:
    """The axis along which the inside fluid moves most."""
    return max((axis for axis in AXES[::-1] if f"velocity_{axis}" in history), default="y",
               key=lambda axis: float(np.nansum(np.abs(history[f"velocity_{axis}"]))))


def read_reference(path: Path, history: Table) -> Table:
    """A published series. The column names of the rising-bubble benchmarks are understood too."""
    axis = main_axis(history)
    aliases = {"yc": f"centroid_{axis}", "zc": f"centroid_{axis}",
               "rise_velocity": f"velocity_{axis}"}
    table = Table({aliases.get(name, name): values for name, values in read_table(path).items()})
    if len(table.keys() & history.keys()) < 2:
        raise Error(f"{path} shares no column but t with history.csv: {', '.join(history)}")
    return table
