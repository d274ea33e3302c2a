"""Writes figures of one size as a GIF or an MP4."""
from __future__ import annotations

import contextlib
import itertools
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Iterable, Iterator

from ..errors import Error
from ..files import replacing


def find_ffmpeg() -> str:
    if not (found := shutil.which("ffmpeg")):
        raise Error("MP4 needs the program ffmpeg, which is not on the path: install it "
                    "(apt-get install ffmpeg), or use --animate for a GIF")
    return found


def photograph(figure: Any, dpi: int) -> Any:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    figure.set_dpi(dpi)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    return Image.frombytes("RGBA", size, pixels).convert("RGB")


def write_gif(images: Iterator[Any], target: Path, rate: float) -> None:
    first, *rest = (image.quantize() for image in images)
    first.save(target, save_all=True, append_images=rest, loop=0, duration=round(1000 / rate))


def write_mp4(images: Iterator[Any], target: Path, rate: float) -> None:
    """Most players need an even size and this pixel format."""
    first = next(images)
    command = [find_ffmpeg(), "-y", "-loglevel", "error", "-f", "rawvideo", "-pix_fmt", "rgb24",
               "-s", f"{first.width}x{first.height}", "-framerate", f"{rate:g}", "-i", "-",
               "-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white", "-pix_fmt", "yuv420p",
               f"file:{target}"]
    with tempfile.TemporaryFile() as log:
        with contextlib.suppress(BrokenPipeError), subprocess.Popen(
                command, stdin=subprocess.PIPE, stderr=log) as ffmpeg:
            assert ffmpeg.stdin
            for image in itertools.chain([first], images):
                ffmpeg.stdin.write(image.tobytes())
        if ffmpeg.returncode:
            log.seek(0)
            raise Error(f"ffmpeg failed: {log.read().decode(errors='replace').strip()}")


def write_film(figures: Iterable[Any], count: int, target: Path, dpi: int,
               rate: float | None = None) -> None:
    """By default it lasts about five seconds."""
    write = write_mp4 if target.suffix == ".mp4" else write_gif
    with replacing(target) as part:
        write((photograph(figure, dpi) for figure in figures), part,
              rate or min(25, max(2.5, count / 5)))
