"""A run that cannot go on says why, keeps its last good state, and ends on every rank."""
import os
import resource
import shutil
import signal

import numpy as np
import pytest
from harness import Result, command_line, launch, run, started
from runs import (DROP, ENDLESS, assert_each_time_once, ranks_of, the_message, wait_for_step)

HOPELESS = "-jump_ksp_max_it 1 -jump_ksp_rtol 1e-13"


def assert_restarts(folder):
    step = int(Result(folder).checkpoint["step"]) + 1
    assert run(DROP, f"-restart -max_steps {step}", output=folder).summary["steps"] == step
    assert_each_time_once(folder)


def test_nan_on_one_rank_is_retried_and_then_ends_the_run(tmp_path):
    result = run(DROP, "-dt 0.01 -outside_force_x '(t > 0.02001 && y > 1.3) ? sqrt(-1) : 0'",
                 output=tmp_path, ranks=2, status=1)
    assert "step 3 failed" in the_message(result) and "Try" in the_message(result)
    assert result.stderr.count("retrying") == result.summary["retries"] == 6
    assert result.summary["status"] == "failed"
    assert result.checkpoint["t"] == result.history["t"][-1] == pytest.approx(0.02)
    assert all(np.isfinite(values).all() for values in result.checkpoint.values())
    assert_restarts(tmp_path)


@pytest.mark.parametrize("kind", ["", "-steady"])
def test_a_solve_that_does_not_converge_is_no_result(tmp_path, kind):
    result = run(DROP, HOPELESS, kind, output=tmp_path, status=1)
    assert "Try" in the_message(result)
    assert (result.summary["status"], result.summary["steps"]) == ("failed", 0)
    assert not result.checkpoint["v"].any()


@pytest.mark.parametrize("options", ["-saddle_ksp_type minrez", "-jump_ksp_norm_type best"])
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_bad_solver_option_is_bad_input(tmp_path, options, ranks):
    message = the_message(run(DROP, options, output=tmp_path / "new", ranks=ranks, status=2))
    assert all(word in message for word in options.split())
    assert not (tmp_path / "new").exists()


def test_an_error_on_one_rank_ends_the_others(tmp_path):
    """Only the first rank opens a monitor's file."""
    result = run(DROP, f"-jump_ksp_monitor :{tmp_path}/no/file", output=tmp_path, ranks=2, status=1)
    assert "no/file" in result.stderr


def test_a_rank_that_crashes_takes_the_others_with_it(tmp_path):
    with started(command_line(DROP, ENDLESS, output=tmp_path), ranks=2) as process:
        wait_for_step(tmp_path, 1, process)
        os.kill(ranks_of(process)[1], signal.SIGBUS)
        process.communicate(timeout=60)
    assert process.returncode != 0


@pytest.mark.parametrize("rank", [0, 1])
def test_a_rank_that_cannot_write_leaves_the_last_checkpoint(tmp_path, rank):
    command = command_line(DROP, ENDLESS, "-checkpoint_interval 1e-4", output=tmp_path)
    with started(command, ranks=2) as process:
        wait_for_step(tmp_path, 2, process)
        resource.prlimit(ranks_of(process)[rank], resource.RLIMIT_FSIZE, (20000, 20000))
        stderr = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and "meniscus: cannot write" in stderr, stderr
    assert Result(tmp_path).summary["status"] == "failed"
    assert_restarts(tmp_path)


def test_a_full_disk_leaves_the_last_checkpoint(tmp_path):
    """The disk is a small file system that only this test can see."""
    (tmp_path / "disk").mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = "mount -t tmpfs -o size=400k none disk"
    if not shutil.which("unshare") or launch([*private, mount], cwd=tmp_path).returncode:
        pytest.skip("this system does not let a user mount a private file system")
    command = command_line(DROP, ENDLESS, "-checkpoint_interval 1e-4 -output_interval 1e-4",
                           output="disk")
    script = mount + ' && "$@"; status=$?; cp -r disk copy; exit $status'
    process = launch([*private, script, "sh", *command], cwd=tmp_path)
    assert process.returncode == 1 and "No space left" in the_message(process)
    assert Result(tmp_path / "copy").checkpoint["step"] > 0
    assert_restarts(tmp_path / "copy")


def test_a_run_frees_all_that_it_took_even_when_it_fails(tmp_path):
    for options, status in ("-max_steps 2", 0), (f"-restart {HOPELESS}", 1):
        result = run(DROP, options, "-malloc_debug -malloc_dump", output=tmp_path, status=status)
        assert "bytes" not in result.stdout + result.stderr
