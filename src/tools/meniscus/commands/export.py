"""Writes the interface of a run as CSV, VTK or STL, by default to DIR/interface.csv."""
from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..errors import Error
from .shell import guarded, number, say


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="meniscus-export", description=__doc__)
    parser.add_argument("folder", metavar="DIR", type=Path, help="an output folder")
    parser.add_argument("file", metavar="FILE", type=Path, nargs="?",
                        help="where to write; its extension is csv, vtk, vtu or stl")
    parser.add_argument("--format", choices=("csv", "vtk", "vtu", "stl"),
                        help="in place of FILE: writes DIR/interface.FORMAT")
    when = parser.add_mutually_exclusive_group()
    when.add_argument("--time", metavar="T", type=number,
                      help="the frame nearest to this time (default: the last)")
    when.add_argument("--all", action="store_true",
                      help="every frame, with its step added to the file's name")
    arguments = parser.parse_args()
    if arguments.file and arguments.format:
        parser.error("give FILE or --format, not both")
    return arguments


def export(arguments: argparse.Namespace) -> int:
    from ..run import FILES, load

    run = load(arguments.folder)
    file: Path = arguments.file or run.folder / f"interface.{arguments.format or 'csv'}"
    if file.is_dir():
        raise Error(f"{file} is a folder; name a file in it, such as interface.csv")
    if file.name in FILES and file.exists():
        raise Error(f"{file} is one of a run's own files; choose another name")
    frames = run.frames if arguments.all and run.frames else [run.at(arguments.time)]
    written = 0
    for frame in frames:
        interface = frame.interface()
        if not len(interface.points):
            print(f"meniscus-export: there is no interface at t = {frame.t:g}", file=sys.stderr)
            continue
        step = f"-{frame.step:06d}" if arguments.all else ""
        target = file.with_name(file.stem + step + file.suffix)
        interface.write(target)
        say(f"The interface at t = {frame.t:g} is in {target}")
        written += 1
    return 0 if written else 1


def main() -> int:
    return guarded("meniscus-export", lambda: export(parse()))
