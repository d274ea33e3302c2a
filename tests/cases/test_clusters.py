"""File systems that fill up or lack locks, viewers, odd paths, and runs that are killed."""
import fcntl
import os
import shutil
import signal
import sys

import h5py
import pytest
from harness import ENVIRONMENT, Result, command_line, launch, run, started
from runs import (DROP, ENDLESS, assert_each_time_once, assert_restarts, faulty, frames,
                  limit_file_size, the_message, wait_for_step, wait_until)

OFTEN = "-checkpoint_interval 1e-4 -output_interval 2e-4"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return run(DROP, "-dt 0.01 -max_steps 3 -output_interval 0.01",
               output=tmp_path_factory.mktemp("saved"))


@pytest.fixture
def folder(saved, tmp_path):
    return shutil.copytree(saved.output, tmp_path / "copy")


@pytest.mark.parametrize("rank", [0, 1])
def test_a_rank_that_cannot_write_leaves_the_last_checkpoint(tmp_path, rank):
    status, stderr = limit_file_size(tmp_path, rank)
    assert status == 1 and "meniscus: cannot write" in stderr and "too large" in stderr, stderr
    assert Result(tmp_path).summary["status"] == "failed"
    assert_restarts(tmp_path)


@pytest.mark.parametrize("ranks, rank, writes", [(1, 0, 3), (2, 0, 11), (2, 1, 0), (3, 2, 14)])
def test_a_full_quota_ends_the_job_and_is_named(saved, folder, ranks, rank, writes):
    result = run(DROP, ENDLESS, OFTEN, "-restart", output=folder, ranks=ranks, status=1,
                 timeout=60, env=faulty(FAULT_RANK=rank, FAULT_WRITES=writes))
    assert "quota" in the_message(result)
    assert result.checkpoint["step"] >= saved.checkpoint["step"]
    assert not list(folder.glob("*.part"))
    assert_restarts(folder)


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


def test_a_killed_run_has_the_checkpoint_of_its_start(tmp_path):
    with started(command_line(DROP, ENDLESS, output=tmp_path)) as process:
        wait_for_step(tmp_path, 1, process)
        process.kill()
    assert_restarts(tmp_path)


def test_checkpoints_follow_the_wall_time(tmp_path):
    command = command_line(DROP, ENDLESS, "-checkpoint_wall_time 0.05", output=tmp_path)
    with started(command, ranks=2) as process:
        wait_for_step(tmp_path, 1, process)
        wait_until(lambda: Result(tmp_path).checkpoint["step"] > 1, process)
        process.send_signal(signal.SIGINT)


@pytest.mark.parametrize("cause, ranks", [(37, 1), (524, 2)])
def test_a_file_system_without_locks_loses_nothing(folder, cause, ranks):
    keywords = {"output": folder, "ranks": ranks, "env": faulty(FAULT_LOCKS=cause)}
    assert not run(DROP, "-restart -dt 0.01 -max_steps 4", **keywords).stderr
    assert len(frames(folder)) == 5
    assert not run(DROP, "-overwrite -max_steps 1", **keywords).stderr
    assert len(frames(folder)) == len(list(folder.glob("fields-*"))) == 2


def test_a_viewer_may_hold_files_open(folder):
    with h5py.File(folder / "fields-000001.h5", "r+"), h5py.File(folder / "checkpoint.h5", "r+"):
        assert not run(DROP, "-restart -dt 0.01 -max_steps 4", output=folder).stderr
    assert len(frames(folder)) == 5
    with h5py.File(folder / "fields-000002.h5", "r+"):
        run(DROP, "-overwrite -max_steps 1", output=folder)
    assert len(list(folder.glob("fields-*"))) == 2


def test_a_frame_that_cannot_be_read_gets_a_warning(folder):
    frame = folder / "fields-000001.h5"
    frame.write_bytes(frame.read_bytes()[:-8])
    result = run(DROP, "-restart -max_steps 3", output=folder)
    assert f"warning: {frame} is cut short" in result.stderr
    assert frame.exists() and len(frames(folder)) == 3


@pytest.mark.parametrize("locks", [{}, {"FAULT_LOCKS": 37}], ids=["flock", "fcntl"])
def test_the_lock_is_on_a_regular_file(folder, locks):
    with open(folder / ".meniscus.lock", "w") as lock:
        (fcntl.lockf if locks else fcntl.flock)(lock, fcntl.LOCK_EX)
        result = run(DROP, "-overwrite", output=folder, status=2, env=faulty(**locks))
    assert "another run" in the_message(result)


@pytest.mark.parametrize("library, name", [("romio321", "ufs:a/nfs:b"), ("ompio", "/".join(
    4 * ["long" * 50]))], ids=["colon", "long"])
def test_any_path_serves_on_several_ranks(tmp_path, library, name):
    keywords = {"ranks": 2, "cwd": tmp_path, "env": {**ENVIRONMENT, "OMPI_MCA_io": library}}
    run(DROP, "-max_steps 1", output=name, **keywords)
    run(DROP, "-max_steps 2 -restart", output=name, **keywords)
    assert_each_time_once(tmp_path / name)


def test_a_name_that_is_too_long_is_refused(tmp_path):
    assert "too long" in the_message(run(DROP, output=tmp_path / ("a" * 300), status=2))


@pytest.mark.skipif(not os.path.exists("/proc/self/io"), reason="bytes written are not counted")
def test_many_frames_cost_little_more_than_their_size(tmp_path):
    count = ("import subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
             "print(open('/proc/self/io').read())")
    command = command_line(DROP, "-cells 6,6 -dt 1e-4 -output_interval 1e-4 -max_steps 300",
                           "-solver fused", output=tmp_path)
    counts = launch([sys.executable, "-c", count, *command]).stdout
    written = int(counts.split("wchar:")[1].split()[0])
    assert written < 1.3 * sum(path.stat().st_size for path in tmp_path.iterdir())
    assert len(frames(tmp_path)) == 301
