"""Runs a case over lists of values or over grids, and gathers study.csv and study.png.

Over grids, convergence.csv has the observed order, the extrapolated value and its error bar. The
same command again goes on where it stopped. Options after -- go to meniscus, as in:
meniscus-study CASE --grids 16,32,64 --vary surface_tension=10,20 -- -end_time 1
"""
from __future__ import annotations

import argparse
import math
import re
import sys
from pathlib import Path
from typing import Sequence

from ..errors import Error
from ..files import Row, write_rows
from ..formula import split_list
from ..launch import LAUNCHER, cores, describe, find_program, launcher_words
from ..study.plan import Job, combinations, make_jobs, option_words, proportional
from ..study.runner import Runner, claimed, prepare
from .shell import guarded, names, positive, print_table, say, split_options

OWN_OPTIONS = ("output", "overwrite", "restart", "check", "check_options")


def variation(text: str) -> tuple[str, list[str]]:
    """Values that hold commas themselves are split by semicolons."""
    name, _, listed = text.partition("=")
    values = [value.strip() for value in listed.split(";")] if ";" in listed else split_list(listed)
    name = name.strip().lstrip("-").lower()
    if not re.fullmatch(r"\w+", name) or not all(values):
        raise argparse.ArgumentTypeError(f"'{text}' is not like surface_tension=1,2,4")
    if name in ("cells", *OWN_OPTIONS):
        raise argparse.ArgumentTypeError(f"-{name} cannot be varied" + "; use --grids" * (
            name == "cells"))
    return name, list(dict.fromkeys(values))


def measures(text: str) -> list[str]:
    for name in names(text):
        if name.rpartition(":")[0] not in ("", "max", "min", "mean"):
            raise argparse.ArgumentTypeError(f"{name}: only max:, min: or mean: may come first")
    return names(text)


def parse(words: list[str], options: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="meniscus-study", description=__doc__)
    add = parser.add_argument
    add("case", metavar="CASE", type=Path, help="a case file")
    add("--vary", metavar="OPTION=A,B", type=variation, action="append", default=[],
        help="values of an option; repeat it for every combination of several")
    add("--grids", metavar="N,N", default=[],
        type=lambda text: [[positive(n) for n in grid.split("x")] for grid in names(text)],
        help="cells along x, with the other axes in proportion; or whole grids, as in 16x32,32x64")
    add("--measure", metavar="A,B", type=measures, action="extend", default=[],
        help="columns of history.csv at the end, max:COLUMN, min:COLUMN, mean:COLUMN, errors.NAME")
    add("--jobs", metavar="N", type=positive, help="runs at a time (default: to fill the cores)")
    add("--ranks", metavar="N", type=positive, default=1, help="for each run (default: 1)")
    add("--output", metavar="DIR", type=Path, help="default: output/CASE-study")
    add("--launcher", metavar="COMMAND", help=f"default on several ranks: {LAUNCHER}")
    add("--program", metavar="PATH", help="default: the meniscus beside this tool")
    arguments = parser.parse_args(words)
    if not arguments.vary and not arguments.grids:
        parser.error("say what to study, with --vary or --grids")
    if len(dict(arguments.vary)) < len(arguments.vary):
        parser.error("--vary names an option twice; put its values in one list")
    for word in options:
        if word.startswith("-") and word.lstrip("-").lower() in OWN_OPTIONS:
            parser.error(f"{word} after -- is the study's own to set")
    arguments.output = arguments.output or Path("output", f"{arguments.case.stem}-study")
    return arguments


def case_cells(command: list[str], arguments: argparse.Namespace) -> list[int]:
    """A study none of whose cases is valid is refused before it touches anything."""
    refusals = []
    for values in combinations(dict(arguments.vary)):
        try:
            return describe([*command, *option_words(values)], arguments.output / "check")[0]
        except Error as refusal:
            refusals.append(refusal)
    raise refusals[0]


def plan(program: str, arguments: argparse.Namespace, options: list[str]) -> list[Job]:
    words = [str(arguments.case.absolute()), *options]
    base = case_cells([program, *words], arguments)
    grids = sorted({proportional(counts, base) for counts in arguments.grids}, key=math.prod)
    if len(set(map(math.prod, grids))) < len(grids):
        raise Error("--grids: two of them have the same number of cells")
    return make_jobs(words, dict(arguments.vary), grids, arguments.output)


def show(rows: Sequence[Row], digits: int) -> None:
    say("")
    print_table(list(rows[0]), [list(row.values()) for row in rows], digits)


def report(jobs: Sequence[Job], arguments: argparse.Namespace) -> int:
    from ..study.results import read_results
    from ..study.verdicts import judge_all

    folder = arguments.output
    results, measured = read_results(jobs, arguments.measure)
    show([result.row(measured) for result in results], 7)
    for result in results:
        for note in result.notes:
            say(f"{result.job.folder.name} ({result.status}): {note}")
    write_rows(folder / "study.csv", [{**result.row(measured), "folder": result.job.folder.name,
                                       "notes": " ".join(result.notes)} for result in results])
    if verdicts := judge_all(results, measured):
        show([verdict.row() for verdict in verdicts], 6)
        write_rows(folder / "convergence.csv", [verdict.row() for verdict in verdicts])
    say(f"\nThe table is in {folder / 'study.csv'}"
        + f", and the orders in {folder / 'convergence.csv'}" * bool(verdicts))
    if any(result.values for result in results):
        from ..drawing.style import save
        from ..study.chart import draw_study

        save(draw_study(arguments.case.stem, results, measured, verdicts), folder / "study.png")
        say(f"The plot is {folder / 'study.png'}")
    return 0 if all(result.status in ("finished", "warned") for result in results) else 1


def study(words: list[str], options: list[str]) -> int:
    arguments = parse(words, options)
    program = find_program(arguments.program)
    jobs = plan(program, arguments, options)
    launcher = arguments.launcher or (LAUNCHER if arguments.ranks > 1 else "")
    command = [*launcher_words(launcher, arguments.ranks), program]
    with claimed(arguments.output) as lock:
        for name in "study.csv", "convergence.csv", "study.png":  # they would be out of date
            (arguments.output / name).unlink(missing_ok=True)
        waiting = prepare(jobs, say)
        say(f"{len(jobs) - len(waiting)} of {len(jobs)} runs have finished already")
        at_once = arguments.jobs or max(1, cores() // arguments.ranks)
        Runner(command, arguments.ranks, at_once, lock, say).finish(waiting)
        return report(jobs, arguments)


def main() -> int:
    return guarded("meniscus-study", lambda: study(*split_options(sys.argv[1:])))
