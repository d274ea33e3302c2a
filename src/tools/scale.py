#!/usr/bin/env python3
"""Runs a case on several rank counts and reports how it scales: a table, scaling.csv, scaling.png.

Options after -- go to meniscus, as in: meniscus-scale CASE --ranks 1,2,4 -- -cells 256,512
"""
from __future__ import annotations

import argparse
import csv
import json
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any, Dict

Row = Dict[str, Any]
ONCE = ("total", "setup", "output")  # entries of a summary's seconds that are no stage of a step


class Refusal(Exception):
    """The study cannot be run or collected as asked."""


def find_program(asked: str | None) -> str:
    beside = str(Path(sys.argv[0]).resolve().with_name("meniscus"))
    found = shutil.which(asked) if asked else shutil.which(beside) or shutil.which("meniscus")
    if not found:
        raise Refusal(f"cannot find the program {asked or 'meniscus'}; name it with --program")
    return os.path.abspath(found)


def describe(command: list[str], folder: Path) -> tuple[list[int], bool]:
    """The cells of the case and whether it is steady, as the program itself reads them."""
    check = subprocess.run([*command, "-check", "-overwrite", "-output", str(folder)],
                           capture_output=True, errors="replace")
    grid = re.search(r"^ +grid +([\d x]+) cells", check.stdout, re.MULTILINE)
    if check.returncode or not grid:
        raise Refusal(f"the case was refused\n{check.stderr.strip()}")
    steady = re.search(r"^ +time +steady", check.stdout, re.MULTILINE)
    return [int(count) for count in grid[1].split("x")], bool(steady)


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
            *shlex.split(arguments.launcher.replace("{ranks}", str(ranks))), *command,
            "-cells", ",".join(map(str, grid)),
            *([] if steady else ["-max_steps", str(arguments.steps)]),
            "-output", str(run_folder(arguments.output.resolve(), ranks)), "-overwrite"]
    return commands


def start_study(arguments: argparse.Namespace) -> None:
    """Results of an earlier study must not pass for this one's."""
    record = arguments.output / "study.json"
    if record.exists() and not arguments.overwrite:
        raise Refusal(f"{arguments.output} already holds a study; add --overwrite to replace it, "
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
    cores = len(os.sched_getaffinity(0))
    for ranks, command in commands.items():
        environment = {"OPENBLAS_NUM_THREADS": "1", "OMPI_ALLOW_RUN_AS_ROOT": "1",
                       "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        crowded = ranks > cores and "SLURM_JOB_ID" not in os.environ
        if crowded:
            environment["OMPI_MCA_mpi_yield_when_idle"] = "1"
        if "SLURM_JOB_ID" not in os.environ:
            environment["OMPI_MCA_rmaps_base_oversubscribe"] = "1"
            environment["PRTE_MCA_rmaps_default_mapping_policy"] = ":oversubscribe"
        print(f"Running on {ranks} rank{'s' * (ranks > 1)}"
              + (f"; with {cores} cores here, only its iterations mean much" * crowded), flush=True)
        with open(run_folder(study, ranks).with_suffix(".log"), "w") as log:
            subprocess.run(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                           env={**environment, **os.environ})


def read_run(folder: Path) -> Row | None:
    """Times and iterations are for one step."""
    path = folder / "summary.json"
    summary = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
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


def print_table(rows: list[Row]) -> None:
    names = [name for name in rows[0] if name != "cells"]
    lines = [[name.replace("seconds_", "").replace("_iterations", "") for name in names]]
    lines += [[f"{row[name]:.3g}" if isinstance(row[name], float) else str(row[name])
               for name in names] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines)]
    print("Seconds and iterations are for one step:")
    for line in lines:
        print("  ".join(cell.rjust(width) for cell, width in zip(line, widths)))


def draw(rows: list[Row], title: str, target: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 4.2), dpi=130, constrained_layout=True)
    figure.suptitle(title.replace("$", r"\$"))
    times, efficiencies, iterations = figure.subplots(1, 3)
    ranks = [row["ranks"] for row in rows]
    for name in (name for name in rows[0] if name.startswith("seconds") and rows[0][name] > 0):
        style = {"color": "black", "linewidth": 2.5} if name == "seconds" else {}
        label = name.partition("_")[2] or "whole step"
        times.plot(ranks, [row[name] for row in rows], "o-", label=label, **style)
        efficiencies.plot(ranks, efficiency(rows, name), "o-", label=label, **style)
    ideal = [row["seconds"] * row["efficiency"] for row in rows]
    times.plot(ranks, ideal, "k:", label="ideal")
    for name in ("outer", "inner"):
        iterations.plot(ranks, [row[f"{name}_iterations"] for row in rows], "o-", label=name)
    times.set(title="seconds for a step", yscale="log")
    efficiencies.set(title="efficiency", ylim=(0, None))
    iterations.set(title="iterations in a step", ylim=(0, 1.1 * iterations.get_ylim()[1]))
    for axes in figure.axes:
        axes.set(xlabel="ranks", xscale="log", xticks=ranks, xticklabels=ranks)
        axes.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    figure.savefig(target)


def collect(folder: Path) -> int:
    if not (folder / "study.json").is_file():
        raise Refusal(f"{folder} holds no study")
    study = json.loads((folder / "study.json").read_text())
    rows = [row for ranks in study["ranks"] if (row := read_run(run_folder(folder, ranks)))]
    if not rows:
        return 1
    for row, value in zip(rows, efficiency(rows, "seconds")):
        row["efficiency"] = value
    print_table(rows)
    with open(folder / "scaling.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    print(f"The table is in {folder / 'scaling.csv'}")
    try:
        draw(rows, f"{study['case']}, {study['kind']} scaling", folder / "scaling.png")
        print(f"The plot is {folder / 'scaling.png'}")
    except ImportError as missing:
        print(f"meniscus-scale: no plot without matplotlib: {missing}", file=sys.stderr)
    return 0 if len(rows) == len(study["ranks"]) else 1


def positive(text: str) -> int:
    if not text.strip().isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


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
    add("--launcher", metavar="COMMAND", default="mpirun -n {ranks}", help="default: %(default)s")
    add("--program", metavar="PATH", help="default: the meniscus beside this tool")
    arguments = parser.parse_args(words)
    if "{ranks}" not in arguments.launcher:
        parser.error("--launcher must contain {ranks}")
    if arguments.case and not arguments.output:
        kind = "weak" if arguments.weak else "strong"
        arguments.output = Path("output", f"{arguments.case.stem}-{kind}")
    return arguments


def main() -> int:
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    arguments = parse(words[:split])
    try:
        if arguments.collect:
            return collect(arguments.collect)
        commands = plan(arguments, words[split + 1:])
        start_study(arguments)
        if arguments.slurm:
            write_scripts(commands, arguments.output, arguments.sbatch)
            return 0
        run_all(commands, arguments.output)
        return collect(arguments.output)
    except (Refusal, OSError) as error:
        print(f"meniscus-scale: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
