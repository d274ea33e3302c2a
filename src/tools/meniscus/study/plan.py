"""The runs of a study, and how each knows that its case has changed."""
from __future__ import annotations

import hashlib
import itertools
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Mapping, Sequence

from ..errors import Error

LARGEST_CASE = 2**20  # bytes; the program reads no larger one
TIMING = ("-max_wall_time", "-checkpoint_wall_time", "-checkpoint_interval")  # change no result


@dataclass(frozen=True)
class Job:
    values: Mapping[str, str]  # by option, without the dash
    cells: tuple[int, ...]  # empty for the case's own grid
    words: tuple[str, ...]  # the case file and every option
    folder: Path

    @property
    def grid(self) -> str:
        return "x".join(map(str, self.cells))

    @property
    def log(self) -> Path:
        return Path(f"{self.folder}.log")


def proportional(counts: Sequence[int], base: Sequence[int]) -> tuple[int, ...]:
    """One count is for x, and the other axes keep the case's proportions."""
    if len(counts) == 1:
        return tuple(max(1, round(count * counts[0] / base[0])) for count in base)
    if len(counts) != len(base):
        raise Error(f"--grids {'x'.join(map(str, counts))}: the case has {len(base)} axes")
    return tuple(counts)


def folder_name(values: Mapping[str, str], cells: Sequence[int]) -> str:
    """A name that had to be changed or cut gets a hash, to keep it apart from others."""
    parts = [f"{name}={value}" for name, value in values.items()]
    name = ",".join(parts + [f"cells={'x'.join(map(str, cells))}"] * bool(cells))
    safe = re.sub(r"[^\w=,.+-]", "_", name, flags=re.ASCII)[:120]
    return name if safe == name else f"{safe}-{hashlib.sha1(os.fsencode(name)).hexdigest()[:6]}"


def option_words(values: Mapping[str, str]) -> list[str]:
    return [word for name, value in values.items() for word in (f"-{name}", value)]


def combinations(lists: Mapping[str, Sequence[str]]) -> list[dict[str, str]]:
    return [dict(zip(lists, choice)) for choice in itertools.product(*lists.values())]


def make_jobs(words: Sequence[str], lists: Mapping[str, Sequence[str]],
              grids: Sequence[tuple[int, ...]], study: Path) -> list[Job]:
    jobs = []
    for values, cells in itertools.product(combinations(lists), grids or [()]):
        grid = ["-cells", ",".join(map(str, cells))] if cells else []
        jobs.append(Job(values, cells, (*words, *option_words(values), *grid),
                        study / folder_name(values, cells)))
    return jobs


def named_files(text: str, beside: Path) -> Iterator[Path]:
    """Whatever in the text is the path of a file: other case files, shapes, a run to start from."""
    found = re.findall(r"""[^\s"'=:,]+""", text) + re.findall(r"""["']([^"'\n]+)["']""", text)
    found += [line.split(None, 1)[-1].strip() for line in text.splitlines() if line.strip()]
    for word in dict.fromkeys([*found, *text.splitlines()]):
        name = os.path.expanduser(os.path.expandvars(word))
        for path in beside / name, Path(name):
            if os.path.isfile(path):
                yield path
            elif "start_from" in text and os.path.isfile(path / "checkpoint.h5"):
                yield path / "checkpoint.h5"


def settings(path: Path) -> str | None:
    """The text of what may be a case file, without its lines of comment."""
    if path.stat().st_size > LARGEST_CASE:
        return None
    data = path.read_bytes()
    wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    if b"\0" in data and not wide:
        return None
    text = data.decode("utf-16", "replace") if wide else os.fsdecode(data)
    return "\n".join(line.rstrip() for line in text.replace("\0", "").splitlines()
                     if line.strip() and not line.lstrip().startswith("#"))


def fingerprint(job: Job) -> str:
    """Of the options, and of the contents of every file that they lead to."""
    case, *words = job.words
    options = "\n".join(word for before, word in zip(["", *words], words)
                        if before not in TIMING and word not in TIMING)
    digest = hashlib.sha1(os.fsencode(options))
    waiting, seen = [Path(case), *named_files(options, Path(case).parent)], set()
    while waiting:
        if (path := waiting.pop().resolve()) in seen:
            continue
        seen.add(path)
        if (text := settings(path)) is not None:
            digest.update(os.fsencode(text))
            waiting += named_files(text, path.parent) if path.suffix not in (".csv", ".stl") else []
            continue
        with open(path, "rb") as file:
            while block := file.read(2**22):
                digest.update(block)
    return digest.hexdigest()
