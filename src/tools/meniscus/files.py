"""Small files, read and written with the standard library alone."""
from __future__ import annotations

import contextlib
import csv
import json
import os
from pathlib import Path
from typing import Any, Dict, Iterator, Sequence

from .errors import Error

Row = Dict[str, Any]


def read_json(path: Path) -> dict[str, Any]:
    """Empty if there is no such file."""
    try:
        content = json.loads(path.read_text(encoding="utf-8", errors="replace"))
    except FileNotFoundError:
        return {}
    except ValueError as error:
        raise Error(f"{path} is damaged: {error}") from error
    if not isinstance(content, dict):
        raise Error(f"{path} is damaged: it holds no JSON object")
    return content


def read_summary(folder: Path) -> dict[str, Any]:
    """Empty for a run that is still going or was killed."""
    return read_json(folder / "summary.json")


@contextlib.contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `target` only once it is whole."""
    if target.parent.is_file():
        raise Error(f"cannot write {target}: {target.parent} is not a folder")
    target.parent.mkdir(parents=True, exist_ok=True)
    part = target.with_name(f".{target.stem}.{os.getpid()}{target.suffix}")
    try:
        yield part
        part.replace(target)
    except OSError as error:
        raise Error(f"cannot write {target}: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            part.unlink()


def write_rows(target: Path, rows: Sequence[Row]) -> None:
    """As CSV, with an empty cell where a row lacks a value."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    with replacing(target) as part, open(part, "w", newline="", encoding="utf-8",
                                         errors="replace") as file:
        writer = csv.DictWriter(file, names, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def printable(text: str) -> str:
    """A path may hold bytes that are no text."""
    return text.encode(errors="replace").decode()
