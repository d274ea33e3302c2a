"""What the runs of a study found, and how far each can be trusted."""
from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Sequence

import numpy as np

from ..errors import Error
from ..files import Row
from ..run import Run
from ..table import main_axis
from .plan import Job
from .runner import read_record


def measure(run: Run, name: str) -> float:
    """A column's last value, its max:, min: or mean: over time, or errors.NAME of the summary."""
    if name.startswith("errors."):
        errors = run.summary.get("errors") or {}
        if name[len("errors."):] not in errors:
            known = ", ".join(f"errors.{key}" for key in errors) or "no exact solution"
            raise Error(f"--measure {name}: this case has {known}")
        value = errors[name[len("errors."):]]
        return math.nan if value is None else float(value)
    statistic, _, column = name.rpartition(":")
    if not statistic:
        return float(run.history[column][-1])
    known_rows = np.isfinite(run.history[column])
    t, values = run.history["t"][known_rows], run.history[column][known_rows]
    if len(values) < 2:
        return float(values[0]) if len(values) else math.nan
    if statistic == "mean":
        return float(np.dot(values[1:] + values[:-1], np.diff(t)) / (2 * np.ptp(t)))
    return float(values.max() if statistic == "max" else values.min())


def usual_measures(run: Run) -> list[str]:
    """The errors, if the case has an exact solution."""
    if errors := run.summary.get("errors"):
        return [f"errors.{name}" for name in errors]
    axis = main_axis(run.history)
    usual = [f"centroid_{axis}", f"velocity_{axis}", "interface_area", "kinetic_energy"]
    return [name for name in usual if np.isfinite(run.history[name][-1])]


@dataclass
class Result:
    job: Job
    status: str  # `finished` only for a run with no warning
    notes: list[str]
    t: float | None
    values: dict[str, float]  # empty unless the run reached its end

    def row(self, measures: Sequence[str]) -> Row:
        grid = {"cells": self.job.grid} if self.job.cells else {}
        return {**self.job.values, **grid, "status": self.status, "t": self.t,
                **{name: self.values.get(name) for name in measures}}


def last_words(job: Job) -> str:
    lines = job.log.read_text(errors="replace").splitlines() if job.log.exists() else []
    said = [line for line in lines if line.startswith("meniscus: ")]
    return said[-1][len("meniscus: "):] if said else "no reason was given"


def read_result(job: Job, measures: Sequence[str]) -> Result:
    run, record = Run(job.folder), read_record(job)
    t = run.summary.get("t")
    if run.status == "finished":
        return Result(job, "warned" if run.warnings else "finished", run.warnings, t,
                      {name: measure(run, name) for name in measures})
    if "exit" not in record:
        return Result(job, "waiting", [], None, {})
    if record["exit"] == 2:
        return Result(job, "refused", [last_words(job)], t, {})
    if run.summary:
        return Result(job, run.status, [run.summary.get("reason", ""), *run.warnings], t, {})
    return Result(job, "killed" if (record["exit"] or 0) < 0 else "failed",
                  [f"it ended without a summary; see {job.log}"], None, {})


def read_results(jobs: Sequence[Job], asked: Sequence[str]) -> tuple[list[Result], list[str]]:
    finished = (run for job in jobs if (run := Run(job.folder)).status == "finished")
    first = next(finished, None)
    measures = list(asked or (usual_measures(first) if first else []))
    return [read_result(job, measures) for job in jobs], measures


def families(results: Sequence[Result]) -> list[list[Result]]:
    """The results that differ in their grid alone."""
    groups: dict[tuple[str, ...], list[Result]] = {}
    for result in results:
        groups.setdefault(tuple(result.job.values.values()), []).append(result)
    return list(groups.values())
