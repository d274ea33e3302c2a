"""What the tests of output, restart and failures share."""
import re
import resource
import time
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
from harness import BUILD, ENVIRONMENT, Result, command_line, read_csv, run, started

DATA = Path(__file__).parent / "data"
DROP = DATA / "drop.opts"
STRIPED = "-cells 192,160 -solver fused"  # its checkpoint has a stripe for each of three ranks
ENDLESS = "-end_time 1e6 -dt 1e-4"
TIGHT = "-jump_ksp_rtol 1e-10"
IN_3D = ("-cells 9,11,8 -domain 0,1,0,1.25,0,0.9 -gravity 0.1,-0.98,0.3 "
         "-interface 'sqrt((x-0.5)^2+(y-0.6)^2+(z-0.45)^2)-0.33'")


def frames(folder):
    """The time and the arrays of each frame, found as a reader of fields.xdmf finds them."""
    found = []
    for grid in ElementTree.parse(folder / "fields.xdmf").iterfind(".//Grid[@GridType='Uniform']"):
        frame = {"t": float(grid.find("Time").get("Value"))}
        for item in grid.iter("DataItem"):
            path, name = item.text.split(":/")
            with h5py.File(folder / path) as file:
                frame[name] = file[name][()]
            assert frame[name].size == np.prod([int(n) for n in item.get("Dimensions").split()])
        found.append(frame)
    return found


def assert_each_time_once(folder):
    history, times = Result(folder).history, [frame["t"] for frame in frames(folder)]
    assert list(history["step"]) == list(range(len(history["step"])))
    assert np.all(np.diff(history["t"]) > 0) and np.all(np.diff(times) > 0)
    assert set(times) <= set(history["t"])


def divergence(state):
    """Of a checkpoint's velocity, times the smallest cell's width, over the greatest speed."""
    dim, total = state["dimension"], 0
    for d, (name, axis) in enumerate(zip("uvw"[:dim], "xyz")):
        x, shape = state[axis], [-1] + [1] * d
        if d == 0 and state["axisymmetric"]:
            total += np.diff(state[name] * x) / np.diff(x**2 / 2)
        else:
            total += np.diff(state[name], axis=dim - 1 - d) / np.diff(x).reshape(shape)
    return total * np.diff(state["x"]).min() / abs(state["v"]).max()


def last_bodies(result):
    """The last rows of bodies.csv, in the order of the bodies' numbers."""
    table = read_csv(result.output / "bodies.csv")
    rows = np.flatnonzero(table["t"] == table["t"][-1])
    return {name: column[rows[np.argsort(table["body"][rows])]] for name, column in table.items()}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def the_message(result):
    """The one error that the program printed, whatever the launcher added."""
    messages = re.findall(r"^meniscus: (.*)", result.stderr, re.MULTILINE)
    assert len(messages) == 1 and "PETSC ERROR" not in result.stderr, result.stderr
    assert "HDF5-DIAG" not in result.stderr
    return messages[0]


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.001)


def wait_for_step(folder, step, process):
    history = folder / "history.csv"
    wait_until(lambda: history.exists() and history.read_text().count("\n") > step + 1, process)


def ranks_of(launcher):
    """The process numbers of a running mpirun's ranks, in order."""
    children = [int(child) for path in Path(f"/proc/{launcher.pid}/task").glob("*/children")
                for child in path.read_text().split()]
    return sorted(children)


def assert_restarts(folder, *options):
    step = int(Result(folder).checkpoint["step"]) + 1
    result = run(DROP, *options, f"-restart -max_steps {step}", output=folder)
    assert result.summary["steps"] == step
    assert_each_time_once(folder)


def faulty(**settings):
    """The environment of a run on the misbehaving file system of faults.c."""
    sanitizer = ENVIRONMENT.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {**ENVIRONMENT, "LD_PRELOAD": str(BUILD / "tests/cases/faults.so"),
            "ASAN_OPTIONS": sanitizer, **{name: str(value) for name, value in settings.items()}}


def limit_file_size(folder, rank, ranks=2, delay=0, size=20000):
    """Runs until one rank's files may grow no more. Returns the exit status and the messages.
    The grid is STRIPED."""
    command = command_line(DROP, ENDLESS, STRIPED, "-checkpoint_interval 1e-4", output=folder)
    with started(command, ranks=ranks) as process:
        wait_for_step(folder, 2, process)
        time.sleep(delay)
        resource.prlimit(ranks_of(process)[rank], resource.RLIMIT_FSIZE, (size, size))
        stderr = process.communicate(timeout=60)[1]
    return process.returncode, stderr
