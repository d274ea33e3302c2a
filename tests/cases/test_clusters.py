"""File systems that fill up or lack locks, viewers, odd paths, and runs that are killed."""
import fcntl
import os
import re
import shutil
import signal
import sys
import time

import h5py
import pytest
from harness import BUILD, ENVIRONMENT, ROOT, Result, command_line, launch, run, started
from runs import (DROP, ENDLESS, STRIPED, assert_each_time_once, assert_restarts, faulty,
                  frames, limit_file_size, the_message, wait_for_step, wait_until)
from synthetic import meniscus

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
    assert_restarts(tmp_path, STRIPED)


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


def traced(result, call):
    """The rank, offset and size of each call on the checkpoint."""
    return [tuple(map(int, found))
            for found in re.findall(call + r" (\d+) (\d+) (\d+)", result.stderr)]


def test_checkpoints_outlast_a_name_cache_and_are_read_once(tmp_path):
    result = run(DROP, ENDLESS, STRIPED, "-max_steps 2 -checkpoint_interval 1e-4", output=tmp_path,
                 ranks=2,
                 env=faulty(FAULT_NAME_CACHE=1, FAULT_TRACE=1))
    writes = traced(result, "pwrite")
    assert {rank for rank, *_ in writes} == {0, 1}
    assert all(rank == offset // 2**20 % 2 and offset // 2**20 == (offset + size - 1) // 2**20
               for rank, offset, size in writes)
    size = (tmp_path / "checkpoint.h5").stat().st_size
    result = run(DROP, ENDLESS, STRIPED, "-max_steps 2 -restart -stag_ranks_x 2", output=tmp_path,
                 ranks=2,
                 env=faulty(FAULT_TRACE=1))
    assert 0.9 < sum(read[2] for read in traced(result, "pread")) / size < 1.2


@pytest.mark.parametrize("resave", [
    lambda text: text.replace(b"\n", b"\r\n"), lambda text: text.rstrip(),
    lambda text: b"\xef\xbb\xbf" + text.replace(b"step", b'"step"').replace(b"\n", b"\r\n\r\n")],
    ids=["crlf", "unended", "spreadsheet"])
def test_a_table_that_was_saved_again_goes_on(saved, folder, resave):
    for name in "history.csv", "bodies.csv":
        (folder / name).write_bytes(resave((folder / name).read_bytes()))
    run(DROP, "-dt 0.01 -max_steps 5 -output_interval 0.01 -restart", output=folder)
    for name in "history.csv", "bodies.csv":
        assert (folder / name).read_bytes().startswith((saved.output / name).read_bytes())
    assert list(meniscus.load(folder).history["step"]) == list(range(6))


def test_a_broken_row_is_named_and_loses_no_other(folder):
    lines = (folder / "history.csv").read_text().splitlines(keepends=True)
    (folder / "history.csv").write_text(text := "".join([*lines[:2], "1,0.01\n", *lines[3:]]))
    with pytest.raises(meniscus.Error, match="2 columns"):
        meniscus.load(folder).history
    result = run(DROP, "-dt 0.01 -max_steps 5 -restart", output=folder, status=None)
    assert result.status and "line 3" in the_message(result)
    assert (folder / "history.csv").read_text() == text


def test_python_notices_an_altered_frame(folder):
    frame = meniscus.load(folder).frames[-1]
    with h5py.File(frame.path, "r+") as file:
        file["pressure"][3, 4] += 1e-9
    assert frame.level_set.min() < 0
    with pytest.raises(meniscus.Error, match="damaged: 'pressure'"):
        frame.pressure


def test_a_job_stops_before_its_end_without_a_signal(tmp_path):
    """squeue is a script here."""
    (tmp_path / "squeue").write_text("#!/bin/sh\necho 0:02\n")
    (tmp_path / "squeue").chmod(0o755)
    job = {**ENVIRONMENT, "SLURM_NTASKS": "2", "SLURM_JOB_ID": "7",
           "PATH": f"{tmp_path}:{BUILD}:{ENVIRONMENT['PATH']}"}
    launch(["bash", ROOT / "docs/slurm.sh", DROP, tmp_path / "job", *ENDLESS.split()], env=job)
    assert "-max_wall_time" in Result(tmp_path / "job").summary["reason"]
    job["SLURM_JOB_END_TIME"] = str(int(time.time()) + 5)
    launch([BUILD / "meniscus-study", DROP, "--grids", "16", "--output", tmp_path / "study", "--",
            *ENDLESS.split()], env=job)
    [summary] = tmp_path.glob("study/*/summary.json")
    assert "-max_wall_time" in Result(summary.parent).summary["reason"]


def test_job_scripts_are_written_for_a_case_beyond_this_machine(tmp_path):
    made = launch([BUILD / "meniscus-scale", ROOT / "options/bubble-3d.opts", "--ranks", "512,4096",
                   "--slurm", "--output", tmp_path, "--", "-cells", "600,600,1200"])
    assert made.returncode == 0, made.stderr
    assert "600,600,1200" in (tmp_path / "ranks-4096.sh").read_text()
