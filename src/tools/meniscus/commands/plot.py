"""Draws the results of Meniscus runs: fields.png and history.png in each DIR.

With several DIRs, each history.png shows the curves of them all.
"""
from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, Mapping, Sequence

from ..errors import Error
from .plot_options import FIELDS, parse
from .shell import guarded, say

if TYPE_CHECKING:
    from ..drawing.album import Album
    from ..run import Run


def note(text: str) -> None:
    print(f"meniscus-plot: {text}", file=sys.stderr)


def publish(figure: Any, stems: Sequence[Path], phrase: str, arguments: argparse.Namespace) -> None:
    from ..drawing.style import save

    for stem in stems:
        for kind in arguments.stills:
            save(figure, Path(f"{stem}.{kind}"), arguments.dpi)
            say(f"{phrase} {stem}.{kind}")


def shared_stems(name: str, arguments: argparse.Namespace) -> list[Path]:
    return [folder / name for folder in ([arguments.output] if arguments.output
                                         else arguments.folders)]


def own_stem(name: str, run: Run, arguments: argparse.Namespace) -> Path:
    """Runs that share a folder for their pictures are numbered in the order given."""
    if arguments.output and len(arguments.folders) > 1:
        name += f"-{[folder.expanduser() for folder in arguments.folders].index(run.folder) + 1}"
    return Path(arguments.output or run.folder, name)


def caveat(run: Run) -> str:
    """Goes into the legend, so that a doubtful curve does not pass for a clean one."""
    doubts = [run.status] * (run.status != "finished") + ["warned"] * bool(run.warnings)
    return f" ({', '.join(doubts)})" if doubts else ""


def plot_curves(runs: Mapping[str, Run], arguments: argparse.Namespace) -> None:
    from ..drawing.curves import draw_bodies, draw_history
    from ..table import read_reference

    labels = {name: name + ("" if arguments.labels else caveat(run)) for name, run in runs.items()}
    has_depth = any("depth" in run.summary.get("options", ()) for run in runs.values())
    histories = {labels[name]: run.history for name, run in runs.items()
                 if len(run.history.get("t", ()))}
    if histories:
        first = next(iter(histories.values()))
        references = {path.name: read_reference(path, first) for path in arguments.reference}
        publish(draw_history(histories, references, arguments.columns, arguments.against,
                             has_depth),
                shared_stems("history", arguments), "The curves are in", arguments)
    if arguments.bodies or arguments.body_columns:
        for run in runs.values():
            if not len(run.bodies.get("t", ())):
                raise Error(f"{run.folder} has no rows in bodies.csv; release 0.1 wrote none")
        planar = not has_depth and all("circularity" in run.history for run in runs.values())
        figure = draw_bodies({labels[name]: run.bodies for name, run in runs.items()},
                             arguments.body_columns or ["volume"], planar)
        publish(figure, shared_stems("bodies", arguments), "The bodies are in", arguments)


def plot_run(name: str, run: Run, album: Album, arguments: argparse.Namespace) -> None:
    from ..drawing.film import write_film

    picture = album.fields({name: run})
    stem = own_stem("surface" if arguments.surface else "fields", run, arguments)
    if arguments.surface:
        figure, = album.surfaces(name, run, [run.at(arguments.time)])
        publish(figure, [stem], "The surface is in", arguments)
    for kind in arguments.films:
        figures = (album.surfaces(name, run, run.frames) if arguments.surface
                   else album.fields_film(name, run))
        write_film(figures, len(run.frames), Path(f"{stem}.{kind}"), arguments.dpi, arguments.fps)
        say(f"The animation is {stem}.{kind}")
    publish(picture, [own_stem("fields", run, arguments)], "The picture is", arguments)


def plot_fields(runs: Mapping[str, Run], arguments: argparse.Namespace) -> None:
    from ..drawing.album import Album
    from ..drawing.fields import Look
    from ..drawing.plane import Cut

    look = Look(arguments.fields, arguments.streamlines, dict(arguments.range), arguments.dpi)
    album = Album(look, arguments.time, Cut(*arguments.slice), arguments.zoom, arguments.mirror,
                  arguments.half, arguments.relative, arguments.camera)
    if arguments.outlines:
        publish(album.outlines(runs), shared_stems("outlines", arguments), "The outlines are in",
                arguments)
    if arguments.compare:
        publish(album.fields(runs), shared_stems("comparison", arguments), "The comparison is",
                arguments)
    for name, run in runs.items():
        plot_run(name, run, album, arguments)


def check_fields(run: Run, wanted: Sequence[str]) -> None:
    known = FIELDS + (run.frames[-1].scalars if run.frames else ())
    for name in wanted:
        if name not in known and run.frames:
            raise Error(f"{run.folder}: {name} is none of {', '.join(known)}")


def plot(arguments: argparse.Namespace) -> int:
    from ..drawing.film import find_ffmpeg
    from ..run import load

    if "mp4" in arguments.films:
        find_ffmpeg()
    loaded = [load(folder) for folder in arguments.folders]
    names = [run.name for run in loaded]
    if len(set(names)) < len(names):
        names = [str(run.folder) for run in loaded]
    runs = dict(zip(arguments.labels or names, loaded))
    for run in loaded:
        if not run.frames and not len(run.history.get("t", ())):
            raise Error(f"{run.folder} holds no fields and no row of history.csv yet")
        if not run.frames:
            note(f"{run.folder} holds no fields, so only its curves are drawn")
        check_fields(run, [*arguments.fields, *dict(arguments.range)])
    plot_curves(runs, arguments)
    if with_fields := {name: run for name, run in runs.items() if run.frames}:
        plot_fields(with_fields, arguments)
    return 0


def main() -> int:
    return guarded("meniscus-plot", lambda: plot(parse(sys.argv[1:], __doc__)))
