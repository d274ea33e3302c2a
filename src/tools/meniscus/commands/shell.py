"""What the commands share: reading arguments, printing tables, and ending without a traceback."""
from __future__ import annotations

import argparse
import math
import sys
from typing import Any, Callable, Sequence

from ..errors import Error
from ..files import printable

PACKAGES = {"skimage": "scikit-image", "PIL": "Pillow"}


def guarded(command: str, work: Callable[[], int]) -> int:
    """The exit status of `work`, or 2 and a message if it is refused."""
    try:
        return work()
    except ModuleNotFoundError as error:
        module = (error.name or "").partition(".")[0]
        message = f"{sys.executable} needs the package {PACKAGES.get(module, module)} for this"
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (Error, ImportError) as error:
        message = str(error)
    except MemoryError:
        message = "there is not enough memory for this"
    except KeyboardInterrupt:
        return 130
    print(printable(f"{command}: {message}"), file=sys.stderr)
    return 2


def say(text: str) -> None:
    print(printable(text), flush=True)


def split_options(words: list[str]) -> tuple[list[str], list[str]]:
    """A command's own arguments, and those after -- that go to meniscus."""
    split = words.index("--") if "--" in words else len(words)
    return words[:split], words[split + 1:]


def positive(text: str) -> int:
    if not text.strip().isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


def number(text: str) -> float:
    try:
        if not math.isnan(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number")


def names(text: str) -> list[str]:
    found = list(dict.fromkeys(name.strip() for name in text.split(",") if name.strip()))
    if not found:
        raise argparse.ArgumentTypeError("the list is empty")
    return found


def print_table(header: Sequence[str], rows: Sequence[Sequence[Any]], digits: int) -> None:
    def text(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.{digits}g}"
        return "-" if value is None else str(value)

    lines = [list(map(text, row)) for row in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*lines)]
    for line in lines:
        say("  ".join(cell.rjust(width) for cell, width in zip(line, widths)))
