"""Checkpoints: going on from them, surviving with them, and refusing bad ones."""
import re
import shutil
import signal

import h5py
import numpy as np
import pytest
from harness import (BUILD, ENVIRONMENT, ROOT, Result, command_line, heed_signals, launch, run,
                     started)
from runs import (DATA, DROP, ENDLESS, IN_3D, TIGHT, assert_each_time_once, contents, frames,
                  the_message, wait_for_step, wait_until)

TWO_BODIES = ("-interface 'min(sqrt((x-0.15)^2+(y-0.4)^2)-0.22, sqrt((x-0.6)^2+(y-1.05)^2)-0.2)' "
              "-xmin_type periodic -xmax_type periodic -initial_u 0.4 -output_interval 0.05")


def assert_same_run(result, expected):
    for name, values in expected.checkpoint.items():
        if "iterations" not in name and name != "meniscus_version":
            # lost_volume is a difference of volumes, and has their round-off.
            scale = np.max(np.abs(expected.history["volume"] if name == "lost_volume" else values))
            assert result.checkpoint[name] == pytest.approx(values, abs=1e-7 * scale), name
    for name, values in expected.history.items():
        if "iterations" not in name:
            assert result.history[name] == pytest.approx(values, rel=1e-7, abs=1e-9), name
    assert_each_time_once(result.output)


def one_more_step(folder, *options, **arguments):
    step = int(Result(folder).checkpoint["step"]) + 1
    result = run(DROP, f"-restart -max_steps {step}", *options, output=folder, **arguments)
    assert result.summary["steps"] == result.history["step"][-1] == step
    assert_each_time_once(folder)
    assert not list(folder.glob("*.part"))
    return result


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return run(DROP, "-max_steps 2", output=tmp_path_factory.mktemp("saved"))


@pytest.fixture
def folder(saved, tmp_path):
    return shutil.copytree(saved.output, tmp_path / "copy")


@pytest.mark.parametrize("options, legs", [
    (TWO_BODIES, [(2, 1), (3, 4), (1, 7)]),
    ("-order 1", [(1, 2), (1, 4)]),
    (IN_3D, [(1, 2), (2, 3)])], ids=["periodic", "order 1", "3D"])
def test_restarts_on_other_rank_counts_equal_the_unbroken_run(tmp_path, options, legs):
    options += f" {TIGHT} -end_time 1"
    whole = run(DROP, options, f"-max_steps {legs[-1][1]}", output=tmp_path / "whole")
    for leg, (ranks, steps) in enumerate(legs):
        broken = run(DROP, options, f"-max_steps {steps} -checkpoint_interval 0.013",
                     "-restart" * (leg > 0), output=tmp_path / "broken", ranks=ranks)
    assert_same_run(broken, whole)
    assert broken.summary["inner_iterations"] == broken.history["inner_iterations"].sum()


def test_step_output_order_and_solver_may_change(saved, folder):
    t = saved.summary["t"]
    result = one_more_step(folder, "-order 1 -solver icc -dt 1e-3 -output_interval 0.5")
    assert result.summary["t"] == pytest.approx(t + 1e-3)
    result = one_more_step(folder, "-order 2 -solver fused -dt 1e-3")
    assert result.history["volume"] == pytest.approx(saved.history["volume"][0], rel=1e-3)


def test_a_steady_solution_starts_an_unsteady_run(tmp_path):
    steady = run(DROP, "-steady", output=tmp_path).history["velocity_y"]
    unsteady = one_more_step(tmp_path, "-dt 1e-5").history["velocity_y"]
    assert unsteady[0] == steady[0] > 0 and unsteady[1] == pytest.approx(steady[0], rel=0.05)


@pytest.mark.parametrize("options, names", [
    ("-interface hypot(x-0.5,y-0.6)-0.2", ["interface"]), ("-initial_v 1 -check", ["initial_v"]),
    ("-inside_initial_u y", ["inside_initial_u"]), ("-initial_u 0 -surface_tension 20", []),
    ("-interface 'SQRT((x-0.47)^2+(y-0.6)^2) - 0.25'", [])])
def test_a_changed_start_gets_a_warning(folder, options, names):
    for _ in range(2):
        result = run(DROP, "-restart -max_steps 2", options, output=folder)
        assert re.findall(r"warning: -(\w+): differs", result.stderr) == names


def test_new_and_dropped_measures_keep_every_row_and_column(saved, folder):
    first = one_more_step(folder, "-probe_b 0.5,0.5 -forces").history
    second = one_more_step(folder, "-probe_a 0.2,0.2").history
    assert list(second) == [*first, "a_u", "a_v", "a_p", "a_level_set"]
    for old in saved.history, first:
        assert all(np.array_equal(second[name][:len(column)], column, equal_nan=True)
                   for name, column in old.items())
    for name, step in ("b_p", 3), ("ymin_force_y", 3), ("a_p", 4):
        assert list(np.flatnonzero(np.isfinite(second[name]))) == [step]


@pytest.mark.parametrize("steps", ["-max_steps 2", "-max_steps 6 -dt 0.05 -inside_viscosity 100"])
def test_a_restart_without_its_history_measures_the_same_forces(tmp_path, steps):
    options = f"-interface hypot(x-0.5,y)-0.3 -ymin_contact_angle 70 -forces {steps}"
    before = run(DROP, options, output=tmp_path).history
    (tmp_path / "history.csv").unlink()
    after = run(DROP, options, "-restart", output=tmp_path).history
    assert after["ymin_force_y"][0] == pytest.approx(before["ymin_force_y"][-1])


def test_a_finished_run_restarts_to_itself(saved, folder):
    assert_same_run(run(DROP, "-restart -max_steps 2", output=folder), saved)


def test_what_was_written_after_the_checkpoint_is_dropped(saved, folder):
    run(DROP, "-restart -max_steps 6 -output_interval 0.01", output=folder)
    shutil.copy(saved.output / "checkpoint.h5", folder)
    with open(folder / "history.csv", "a") as history:
        history.write("7,0.1")
    one_more_step(folder)
    assert len(frames(folder)) == len(list(folder.glob("fields-*"))) == 3


def test_format_1_still_opens_without_its_other_files(tmp_path):
    shutil.copy(DATA / "format-1" / "checkpoint.h5", tmp_path)
    stored = Result(tmp_path).checkpoint
    result = run(DROP, "-restart -max_steps 4 -dt 1e-6", output=tmp_path, ranks=2)
    assert list(result.history["step"]) == [3, 4] and result.history["t"][0] == stored["t"]
    assert result.history["volume"] == pytest.approx(np.pi / 16, rel=0.01)
    assert result.checkpoint["v"] == pytest.approx(stored["v"], abs=0.1 * abs(stored["v"]).max())


def flip_a_bit_of_the_pressure(path):
    with h5py.File(path) as file:
        place = file["pressure"].id.get_offset() + 800
    data = bytearray(path.read_bytes())
    data[place] ^= 1
    path.write_bytes(data)


def flip_a_bit_of_the_time(path):
    data = bytearray(path.read_bytes())
    data[data.index(np.float64(Result(path.parent).checkpoint["t"]).tobytes())] ^= 1
    path.write_bytes(data)


def make_newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2


def make_foreign(path):
    with h5py.File(path, "w") as file:
        file["u"] = [1.0]


@pytest.mark.parametrize("harm, cause, ranks", [
    (flip_a_bit_of_the_pressure, "'pressure' is missing or has been altered", 2),
    (flip_a_bit_of_the_time, "damaged", 1),
    (lambda path: path.write_bytes(path.read_bytes()[:-100]), "cut short", 2),
    (lambda path: path.write_text("hello"), "not an HDF5 file", 1),
    (lambda path: path.unlink(), "no checkpoint", 1),
    (make_newer, "newer", 1),
    (make_foreign, "not a Meniscus checkpoint", 1)])
def test_a_bad_checkpoint_is_refused(folder, harm, cause, ranks):
    harm(folder / "checkpoint.h5")
    before = contents(folder)
    message = the_message(run(DROP, "-restart", output=folder, status=2, ranks=ranks))
    assert message.startswith("-restart") and cause in message
    assert contents(folder) == before


@pytest.mark.parametrize("options, cause", [
    ("-cells 17,24", "it has cells 17,23, and this case has cells 17,24"),
    ("-domain 0,1,0,1.5001", "domain 0,1,0,1.5001"),
    ("-ymin_type periodic -ymax_type periodic -check", "periodic 0,1"),
    (IN_3D, "dimension 3")], ids=["cells", "domain", "periodic", "dimension"])
def test_another_grid_is_refused(saved, options, cause):
    assert cause in the_message(run(DROP, "-restart", options, output=saved.output, status=2))


def test_a_kill_in_the_middle_of_a_checkpoint_leaves_the_last_good_one(tmp_path):
    often = "-checkpoint_interval 1e-4 -output_interval 3e-4"
    for leg, draft in enumerate(["checkpoint.h5.*.part", "fields*.part"]):
        command = command_line(DROP, ENDLESS, often, "-restart" * (leg > 0), output=tmp_path)
        step = Result(tmp_path).history["step"][-1] if leg else 0
        with started(command) as process:
            wait_for_step(tmp_path, step + 3, process)
            wait_until(lambda: list(tmp_path.glob(draft)), process)
            process.kill()
        assert_each_time_once(tmp_path)
    one_more_step(tmp_path)


@pytest.mark.parametrize("name", ["SIGUSR1", "SIGTERM", "SIGINT", "SIGHUP"])
def test_a_signal_stops_the_run_cleanly(tmp_path, name):
    command = command_line(DROP, ENDLESS, "-output_interval 1e-4", output=tmp_path)
    with started(command, preexec_fn=heed_signals) as process:
        wait_for_step(tmp_path, 2, process)
        assert len(frames(tmp_path)) >= 2  # readable while the run goes on
        process.send_signal(signal.Signals[name])
        assert "-restart" in process.communicate(timeout=60)[0] and process.returncode == 0
    result = Result(tmp_path)
    assert result.summary["status"] == "stopped"
    assert result.checkpoint["t"] == result.summary["t"] == result.history["t"][-1]


def test_a_run_under_nohup_outlives_its_terminal(tmp_path):
    with started(["nohup", *command_line(DROP, ENDLESS, output=tmp_path)]) as process:
        wait_for_step(tmp_path, 1, process)
        process.send_signal(signal.SIGHUP)
        wait_for_step(tmp_path, Result(tmp_path).history["step"][-1] + 3, process)


def test_the_slurm_script_stops_on_its_signal_and_goes_on(tmp_path):
    job = {**ENVIRONMENT, "SLURM_NTASKS": "2", "PATH": f"{BUILD}:{ENVIRONMENT['PATH']}"}
    script = ["bash", ROOT / "docs/slurm.sh", DROP, tmp_path, *ENDLESS.split()]
    with started(script, env=job) as process:
        wait_for_step(tmp_path, 2, process)
        process.send_signal(signal.SIGUSR1)
        assert process.wait(60) == 0
    stopped = Result(tmp_path).summary
    assert (stopped["status"], stopped["ranks"]) == ("stopped", 2)
    again = launch([*script, "-max_steps", stopped["steps"] + 1], env=job)
    assert again.returncode == 0 and f"Going on from step {stopped['steps']}," in again.stdout


def test_the_wall_time_stops_the_run_cleanly(tmp_path):
    result = run(DROP, ENDLESS, "-max_wall_time 0.3", output=tmp_path, ranks=2)
    assert result.summary["status"] == "stopped" and "-max_wall_time" in result.summary["reason"]
    one_more_step(tmp_path)
