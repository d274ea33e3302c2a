"""The command line of meniscus-plot."""
from __future__ import annotations

import argparse
import math
import re
from pathlib import Path
from typing import Any, Callable, Sequence

from .shell import names, number, positive

FIELDS = ("pressure", "reduced_pressure", "speed", "vorticity", "u", "v", "w", "level_set",
          "fluids")
STILLS, FILMS = ("png", "pdf", "svg"), ("gif", "mp4")
SIDES = tuple(axis + end for axis in "xyz" for end in ("min", "max"))
FIRST_OPTIONS = ("--reference", "--columns", "--time", "--slice", "--animate", "--help")


def among(choices: Sequence[str]) -> Callable[[str], list[str]]:
    def read(text: str) -> list[str]:
        for name in names(text):
            if name not in choices:
                raise argparse.ArgumentTypeError(f"{name} is none of {', '.join(choices)}")
        return names(text)
    return read


def finite(text: str, counts: Sequence[int]) -> list[float]:
    values = [number(entry) for entry in text.split(",")]
    if len(values) not in counts or not all(map(math.isfinite, values)):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not {' or '.join(map(str, counts))} finite numbers")
    return values


def intervals(text: str, counts: Sequence[int]) -> list[float]:
    ends = finite(text, counts)
    if any(low >= high for low, high in zip(ends[::2], ends[1::2])):
        raise argparse.ArgumentTypeError(f"in '{text}', each pair must rise")
    return ends


def zoom(text: str) -> str | list[float]:
    return text if text in ("all", "interface") else intervals(text, (4, 6))


def colour_range(text: str) -> tuple[str, list[float]]:
    name, _, ends = text.partition("=")
    if name in ("", "fluids"):
        raise argparse.ArgumentTypeError(f"'{text}' names no field with a colour scale")
    return name, intervals(ends, (2,))


def cut(text: str) -> tuple[int, float | None]:
    axis, equals, place = text.partition("=")
    if axis not in ("x", "y", "z"):
        raise argparse.ArgumentTypeError("write an axis, or an axis and a place such as z=0.5")
    return "xyz".index(axis), number(place) if equals else None


def mirrors(text: str) -> tuple[str, ...]:
    sides = among(SIDES)(text)
    if len({side[0] for side in sides}) < len(sides):
        raise argparse.ArgumentTypeError("name one side of an axis, not both")
    return tuple(sides)


def add_fields(add: Callable[..., Any]) -> None:
    add("--fields", metavar="A,B", type=names, default=[],
        help=f"a panel each: {', '.join(FIELDS)}, temperature, viscosity, surfactant or a "
             "species; "
             "reduced_pressure lacks the hydrostatic part")
    add("--streamlines", action="store_true", help="draw them on the last panel")
    add("--relative", action="store_true", help="velocities as seen from the inside fluid")
    add("--range", metavar="FIELD=LOW,HIGH", type=colour_range, action="append", default=[],
        help="the ends of a colour scale")
    add("--time", metavar="T", type=number,
        help="draw the frame nearest to this time (default: the last)")
    add("--zoom", metavar="X0,X1,Y0,Y1", type=zoom,
        help="the part to show; or `interface`, or `all` of a stretched grid")
    add("--slice", metavar="AXIS[=PLACE]", type=cut, default=(None, None),
        help="the plane to draw in 3D (default: through the inside fluid)")
    add("--mirror", metavar="SIDE,SIDE", type=mirrors, default=(),
        help="reflect in planes of symmetry, such as xmin")
    add("--half", action="store_true", help="do not mirror an axisymmetric run about its axis")


def add_curves(add: Callable[..., Any]) -> None:
    add("--columns", metavar="A,B", type=names, help="the columns of history.csv to draw")
    add("--against", metavar="COLUMN", default="t", help="in place of the time")
    add("--reference", metavar="CSV", type=Path, action="append", default=[],
        help="curves to overlay, with columns named as in history.csv")
    add("--labels", metavar="A,B", type=names, help="the names of the runs in legends")


def add_pictures(add: Callable[..., Any]) -> None:
    add("--outlines", action="store_true",
        help="outlines.png: the interface at several times, or of several runs")
    add("--compare", action="store_true", help="comparison.png: the runs' fields side by side")
    add("--bodies", action="store_true", help="bodies.png: the size of each body against time")
    add("--body-columns", metavar="A,B", type=names, help="other columns of bodies.csv for it")
    add("--surface", action="store_true", help="surface.png: the interface in 3D, shaded")
    add("--camera", metavar="UP,AROUND", type=lambda text: finite(text, (2,)),
        help="the direction from which that is seen, in degrees (default: 20,-60)")
    add("--animate", action="store_true", help="fields.gif: an image for each frame")


def add_files(add: Callable[..., Any]) -> None:
    add("--format", metavar="A,B", type=among(STILLS + FILMS), default=[],
        help="png, pdf or svg for pictures (default: png); gif or mp4 adds a film")
    add("--output", metavar="DIR", type=Path, help="where to write (default: each run's folder)")
    add("--dpi", metavar="N", type=positive, default=150, help="default: %(default)s")
    add("--fps", metavar="N", type=positive, help="a film's frames to a second")


def normalise(words: Sequence[str]) -> list[str]:
    """Keeps the abbreviations that release 0.1 took, and lets a list start with a minus sign."""
    result: list[str] = []
    for word in words:
        name, equals, value = word.partition("=")
        if re.match(r"-[\d.]", word) and result and result[-1] in ("--zoom", "--camera"):
            result[-1] += f"={word}"
        else:
            first = [option for option in FIRST_OPTIONS if option.startswith(name)]
            result.append(first[0] + equals + value if len(first) == 1 else word)
    return result


def parse(words: Sequence[str], description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="meniscus-plot", description=description)
    parser.add_argument("folders", metavar="DIR", type=Path, nargs="+", help="an output folder")
    for title, add in (("fields", add_fields), ("curves", add_curves),
                       ("more pictures", add_pictures), ("files", add_files)):
        add(parser.add_argument_group(title).add_argument)
    arguments = parser.parse_args(normalise(words))
    arguments.folders = list(dict.fromkeys(arguments.folders))
    if arguments.labels and len(arguments.labels) != len(arguments.folders):
        parser.error("--labels needs a different name for each folder")
    if not 20 <= arguments.dpi <= 1200:
        parser.error("--dpi must be between 20 and 1200")
    formats = arguments.format + ["gif"] * arguments.animate
    arguments.stills = [kind for kind in STILLS if kind in formats] or ["png"]
    arguments.films = [kind for kind in FILMS if kind in formats]
    return arguments
