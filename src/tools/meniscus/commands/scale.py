"""Runs a case on several rank counts and reports how it scales: a table, scaling.csv, scaling.png.

Options after -- go to meniscus, as in: meniscus-scale CASE --ranks 1,2,4 -- -cells 256,512
"""
from __future__ import annotations

import argparse
import json
import math
import os
import shlex
import subprocess
import sys
from pathlib import Path

from ..errors import Error
from ..files import Row, read_json, read_summary, write_rows
from ..launch import LAUNCHER, cores, crowded, describe, environment, find_program, launcher_words
from .shell import guarded, positive, print_table, split_options

ONCE = ("total", "setup", "output")  # entries of a summary's seconds that are no stage of a step


def refine(cells: list[int], factor: float) -> list[int]:
    """About `factor` times as many cells, of the same shape."""
    return [round(count * factor ** (1 / len(cells))) for count in cells]


def run_folder(study: Path, ranks: int) -> Path:
    return study / f"ranks-{ranks}"


def plan(arguments: argparse.Namespace, options: list[str]) -> dict[int, list[str]]:
    """The command for each rank count."""
    command = [find_program(arguments.program), str(arguments.case.resolve()), *options]
    cells, steady = describe(command, arguments.output)
    commands = {}
    for ranks in arguments.ranks:
        grid = refine(cells, ranks / arguments.ranks[0] if arguments.weak else 1)
        commands[ranks] = [
            *launcher_words(arguments.launcher, ranks), *command,
            "-cells", ",".join(map(str, grid)),
            *([] if steady else ["-max_steps", str(arguments.steps)]),
            "-output", str(run_folder(arguments.output.resolve(), ranks)), "-overwrite"]
    return commands


def start_study(arguments: argparse.Namespace) -> None:
    """Results of an earlier study must not pass for this one's."""
    record = arguments.output / "study.json"
    if record.exists() and not arguments.overwrite:
        raise Error(f"{arguments.output} already holds a study; add --overwrite to replace it, "
                    "or --collect to report it")
    arguments.output.mkdir(parents=True, exist_ok=True)
    for ranks in arguments.ranks:
        (run_folder(arguments.output, ranks) / "summary.json").unlink(missing_ok=True)
    record.write_text(json.dumps({"case": arguments.case.stem, "ranks": arguments.ranks,
                                  "kind": "weak" if arguments.weak else "strong"}) + "\n")


def write_scripts(commands: dict[int, list[str]], study: Path, directives: list[str]) -> None:
    print("Submit these:")
    for ranks, command in commands.items():
        script = run_folder(study, ranks).with_suffix(".sh")
        log = str(script.resolve().with_suffix(".log")).replace("%", "%%")
        settings = [f"--job-name=meniscus-{ranks}", f"--ntasks={ranks}", "--exclusive",
                    f"--output={shlex.quote(log)}", *directives]
        script.write_text("\n".join(["#!/bin/bash", *(f"#SBATCH {line}" for line in settings),
                                     "export OPENBLAS_NUM_THREADS=1",
                                     f"cd {shlex.quote(os.getcwd())}",
                                     f"exec {shlex.join(command)}\n"]))
        print(f"  sbatch {shlex.quote(str(script))}")
    print(f"When they have run:\n  meniscus-scale --collect {shlex.quote(str(study))}")


def run_all(commands: dict[int, list[str]], study: Path) -> None:
    for ranks, command in commands.items():
        caveat = f"; with {cores()} cores here, only its iterations mean much" * crowded(ranks)
        print(f"Running on {ranks} rank{'s' * (ranks > 1)}{caveat}", flush=True)
        with open(run_folder(study, ranks).with_suffix(".log"), "w") as log:
            subprocess.run(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                           env=environment(ranks))


def read_run(folder: Path) -> Row | None:
    """Times and iterations are for one step."""
    summary = read_summary(folder)
    if summary.get("status") != "finished":
        print(f"meniscus-scale: {folder} has not finished; see {folder}.log", file=sys.stderr)
        return None
    steps, seconds = max(summary["steps"], 1), summary["seconds"]
    return {"ranks": summary["ranks"], "grid": "x".join(map(str, summary["cells"])),
            "cells": math.prod(summary["cells"]), "steps": steps,
            "seconds": (seconds["total"] - seconds["setup"] - seconds["output"]) / steps,
            "efficiency": 1.0,
            **{name: summary[name] / steps for name in ("outer_iterations", "inner_iterations")},
            **{f"seconds_{name}": value / steps for name, value in seconds.items()
               if name not in ONCE}}


def efficiency(rows: list[Row], column: str) -> list[float]:
    """Core time for each cell, in the first run over that in each. Fits both kinds of study."""
    costs = [row[column] * row["ranks"] / row["cells"] for row in rows]
    return [costs[0] / cost if cost else math.nan for cost in costs]


def show(rows: list[Row]) -> None:
    names = [name for name in rows[0] if name != "cells"]
    print("Seconds and iterations are for one step:")
    print_table([name.replace("seconds_", "").replace("_iterations", "") for name in names],
                [[row[name] for name in names] for row in rows], digits=3)


def draw(rows: list[Row], title: str, target: Path) -> None:
    from ..drawing.style import add_legend, chart_grid, literal, save

    figure, (times, efficiencies, iterations) = chart_grid(3, literal(title))
    ranks = [row["ranks"] for row in rows]
    for name in (name for name in rows[0] if name.startswith("seconds") and rows[0][name] > 0):
        style = {"color": "black", "linewidth": 2.5} if name == "seconds" else {}
        label = name.partition("_")[2].replace("_", " ") or "whole step"
        times.plot(ranks, [row[name] for row in rows], "o-", label=label, **style)
        efficiencies.plot(ranks, efficiency(rows, name), "o-", label=label, **style)
    ideal = [row["seconds"] * row["efficiency"] for row in rows]
    times.plot(ranks, ideal, "k:", label="ideal")
    for name, line in ("outer", "ks--"), ("inner", "k^-."):
        iterations.plot(ranks, [row[f"{name}_iterations"] for row in rows], line,
                        label=f"{name} iterations")
    times.set(ylabel="seconds for a step", yscale="log")
    efficiencies.set(ylabel="efficiency", ylim=(0, None))
    iterations.set(ylabel="iterations in a step", ylim=(0, 1.1 * iterations.get_ylim()[1]))
    for axes in figure.axes:
        axes.set(xlabel="ranks", xscale="log", xticks=ranks, xticklabels=ranks)
        axes.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
    add_legend(figure)
    save(figure, target)


def collect(folder: Path) -> int:
    study = read_json(folder / "study.json")
    if not study.keys() >= {"case", "kind", "ranks"}:
        raise Error(f"{folder} holds no study")
    rows = [row for ranks in study["ranks"] if (row := read_run(run_folder(folder, ranks)))]
    if not rows:
        return 1
    for row, value in zip(rows, efficiency(rows, "seconds")):
        row["efficiency"] = value
    show(rows)
    write_rows(folder / "scaling.csv", rows)
    print(f"The table is in {folder / 'scaling.csv'}")
    try:
        draw(rows, f"{study['case']}, {study['kind']} scaling", folder / "scaling.png")
        print(f"The plot is {folder / 'scaling.png'}")
    except ImportError as missing:
        print(f"meniscus-scale: no plot without matplotlib: {missing}", file=sys.stderr)
    return 0 if len(rows) == len(study["ranks"]) else 1


def parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="meniscus-scale", description=__doc__)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("case", metavar="CASE", type=Path, nargs="?", help="a case file")
    what.add_argument("--collect", metavar="DIR", type=Path, help="report a study that has run")
    add = parser.add_argument
    add("--ranks", metavar="N,N", default=[1, 2], help="rank counts (default: 1,2)",
        type=lambda text: sorted({positive(count) for count in text.split(",")}))
    add("--weak", action="store_true", help="refine the grid to keep the cells for each rank")
    add("--steps", metavar="N", type=positive, default=20, help="steps to time (default: 20)")
    add("--output", metavar="DIR", type=Path, help="default: output/CASE-strong or -weak")
    add("--overwrite", action="store_true", help="replace a study that is in that folder")
    add("--slurm", action="store_true", help="write a Slurm script for each run and run nothing")
    add("--sbatch", metavar="OPTION", action="append", default=[],
        help="a line for those scripts, as in --sbatch=--time=10")
    add("--launcher", metavar="COMMAND", default=LAUNCHER, help="default: %(default)s")
    add("--program", metavar="PATH", help="default: the meniscus beside this tool")
    arguments = parser.parse_args(words)
    if "{ranks}" not in arguments.launcher:
        parser.error("--launcher must contain {ranks}")
    if arguments.case and not arguments.output:
        kind = "weak" if arguments.weak else "strong"
        arguments.output = Path("output", f"{arguments.case.stem}-{kind}")
    return arguments


def scale(words: list[str], options: list[str]) -> int:
    arguments = parse(words)
    if arguments.collect:
        return collect(arguments.collect)
    commands = plan(arguments, options)
    start_study(arguments)
    if arguments.slurm:
        write_scripts(commands, arguments.output, arguments.sbatch)
        return 0
    run_all(commands, arguments.output)
    return collect(arguments.output)


def main() -> int:
    return guarded("meniscus-scale", lambda: scale(*split_options(sys.argv[1:])))
