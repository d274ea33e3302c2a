"""Finds and starts the program, for the commands that run cases."""
from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

from .errors import Error

LAUNCHER = "mpirun -n {ranks}"


def find_program(asked: str | None) -> str:
    beside = str(Path(sys.argv[0]).resolve().with_name("meniscus"))
    found = shutil.which(asked) if asked else shutil.which(beside) or shutil.which("meniscus")
    if not found:
        raise Error(f"cannot find the program {asked or 'meniscus'}; name it with --program")
    return os.path.abspath(found)


def launcher_words(launcher: str, ranks: int) -> list[str]:
    try:
        return shlex.split(launcher.replace("{ranks}", str(ranks)))
    except ValueError as error:
        raise Error(f"--launcher {launcher}: {error}") from error


def describe(command: list[str], folder: Path) -> tuple[list[int], bool]:
    """The cells of the case and whether it is steady, as the program itself reads them."""
    check = subprocess.run([*command, "-check_options", "-overwrite", "-output", str(folder)],
                           capture_output=True, errors="replace")
    grid = re.search(r"^ +grid +([\d x]+) cells", check.stdout, re.MULTILINE)
    if check.returncode or not grid:
        raise Error(f"the case was refused\n{check.stderr.strip()}")
    steady = re.search(r"^ +time +steady", check.stdout, re.MULTILINE)
    return [int(count) for count in grid[1].split("x")], bool(steady)


def job_end() -> float | None:
    """When Slurm will end this job, as time.time() counts; None if that is not known."""
    if os.environ.get("SLURM_JOB_END_TIME", "").isdigit():
        return float(os.environ["SLURM_JOB_END_TIME"])
    if "SLURM_JOB_ID" not in os.environ or not shutil.which("squeue"):
        return None
    left = subprocess.run(["squeue", "-h", "-j", os.environ["SLURM_JOB_ID"], "-o", "%L"],
                          capture_output=True, errors="replace").stdout.strip()
    if not re.fullmatch(r"(\d+-)?(\d+:){1,2}\d+", left):
        return None
    counts = map(int, re.split("[-:]", left)[::-1])
    return time.time() + sum(count * unit for count, unit in zip(counts, (1, 60, 3600, 86400)))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def crowded(ranks: int) -> bool:
    return ranks > cores() and "SLURM_JOB_ID" not in os.environ


def environment(ranks: int) -> dict[str, str]:
    """Lets Open MPI run as root, and with fewer cores than ranks. The user's own settings win."""
    settings = {"OPENBLAS_NUM_THREADS": "1", "OMPI_ALLOW_RUN_AS_ROOT": "1",
                "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    if crowded(ranks):
        settings["OMPI_MCA_mpi_yield_when_idle"] = "1"
    if "SLURM_JOB_ID" not in os.environ:
        settings["OMPI_MCA_rmaps_base_oversubscribe"] = "1"
        settings["PRTE_MCA_rmaps_default_mapping_policy"] = ":oversubscribe"
    return {**settings, **os.environ}
