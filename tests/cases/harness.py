"""Runs the program and reads what it wrote, for tests and studies.

    result = run("hysing-1", "-cells 16,32 -max_steps 3", output=tmp_path, ranks=2)
    result.history["centroid_y"][-1], result.summary["steps"], result.checkpoint["u"]
"""
import contextlib
import functools
import json
import os
import shlex
import signal
import subprocess
import tempfile
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("MENISCUS_BUILD", "build")
PROGRAM = BUILD / "meniscus"

# Lets Open MPI start quickly, as root, and with fewer cores than ranks.
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OPENBLAS_NUM_THREADS": "1",
    **os.environ,
}


def heed_signals():
    """Under nohup, or in a script's background, a child would inherit that these are ignored."""
    for number in (signal.SIGHUP, signal.SIGINT):
        signal.signal(number, signal.SIG_DFL)


@contextlib.contextmanager
def started(command, ranks=1, **popen):
    """A running process, under mpirun if on several ranks, that does not outlive the block."""
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    popen = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE,
             "errors": "replace", **popen}
    with contextlib.ExitStack() as stack:
        # Open MPI programs that start together race to make a shared folder.
        own = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        popen["env"] = {**popen.get("env", ENVIRONMENT), "OMPI_MCA_orte_tmpdir_base": own}
        process = stack.enter_context(subprocess.Popen(launcher + list(map(str, command)), **popen))
        try:
            yield process
        finally:
            process.terminate()  # unlike a kill, mpirun passes this on to its ranks
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(3)
            process.kill()


def launch(command, ranks=1, timeout=120, **popen):
    """Runs any command to its end. MENISCUS_TIMEOUT_FACTOR allows for slow builds."""
    with started(command, ranks, **popen) as process:
        factor = float(os.environ.get("MENISCUS_TIMEOUT_FACTOR", 1))
        stdout, stderr = process.communicate(timeout=timeout and timeout * factor)
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def read_csv(path):
    """Columns by name."""
    table = np.atleast_1d(np.genfromtxt(path, delimiter=",", names=True))
    return {name: table[name] for name in table.dtype.names}


class Result:
    """An output folder, with the status and messages of the run that wrote it."""

    def __init__(self, output, process=None):
        self.output = Path(output) if output else None
        if process:
            self.status, self.stdout, self.stderr = (process.returncode, process.stdout,
                                                     process.stderr)

    @functools.cached_property
    def history(self):
        return read_csv(self.output / "history.csv")

    @functools.cached_property
    def summary(self):
        return json.loads((self.output / "summary.json").read_text())

    @functools.cached_property
    def checkpoint(self):
        """The root's datasets and attributes by name."""
        with h5py.File(self.output / "checkpoint.h5") as file:
            datasets = {name: item[()] for name, item in file.items()
                        if isinstance(item, h5py.Dataset)}
            return {**file.attrs, **datasets}


def command_line(case, *options, output=None):
    """`case` is a name in options/, a path or None. Each string of options is split as a shell
    would; a list is taken word by word."""
    words = [PROGRAM]
    if case:
        named = ROOT / "options" / f"{case}.opts"
        words.append(named if named.exists() else case)
    for item in options:
        words += shlex.split(item) if isinstance(item, str) else item
    return words + (["-output", output] if output else [])


def run(case, *options, output=None, ranks=1, status=0, timeout=120, **popen):
    """Runs a case, and checks its exit status unless `status` is None."""
    process = launch(command_line(case, *options, output=output), ranks, timeout, **popen)
    assert status in (None, process.returncode), (
        f"{shlex.join(process.args)}\nexited with {process.returncode}, not {status}\n"
        f"{process.stdout[-2000:]}{process.stderr[-4000:]}")
    return Result(output, process)
