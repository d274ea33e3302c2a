"""Brings the runs of a study to their end, several at a time, from wherever they stand."""
from __future__ import annotations

import contextlib
import fcntl
import itertools
import json
import math
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence

from ..errors import Error
from ..files import read_json, read_summary, replacing
from ..launch import environment, job_end
from .plan import Job, fingerprint

RECORD = "study-run.json"  # in each run's folder: its fingerprint, and how it last exited

# Seconds before a batch job's end at which its runs have stopped. Intel's mpirun dies of the
# SIGUSR1 that a job script has sent five minutes before it.
MARGIN = 360


@contextlib.contextmanager
def claimed(study: Path) -> Iterator[int]:
    """Keeps a second study out, as long as this one or any run that inherits the lock lasts. Where
    the file system has no locks, it goes ahead without."""
    study.mkdir(parents=True, exist_ok=True)
    with open(study / ".study.lock", "w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Error(f"another study, or a run of one, is still going in {study}") from None
        except OSError:
            pass
        yield lock.fileno()


def read_record(job: Job) -> dict[str, Any]:
    return read_json(job.folder / RECORD)


def write_record(job: Job, **entries: Any) -> None:
    with replacing(job.folder / RECORD) as part:
        part.write_text(json.dumps({**read_record(job), **entries}) + "\n")


def set_aside(job: Job) -> Path:
    """Results of another case must not pass for this one's, but they are not ours to delete."""
    shelf = job.folder.parent / "earlier"
    shelf.mkdir(exist_ok=True)
    places = (shelf / f"{job.folder.name}.{number}" for number in itertools.count(1))
    place = next(place for place in places if not place.exists())
    job.folder.rename(place)
    if job.log.exists():
        job.log.rename(f"{place}.log")
    return place


def prepare(jobs: Sequence[Job], say: Callable[[str], None]) -> list[Job]:
    """Those that have yet to finish."""
    for job in jobs:
        mark = fingerprint(job)
        if job.folder.exists() and read_record(job).get("fingerprint") != mark:
            say(f"{job.folder.name}: the case has changed; the old run is now {set_aside(job)}")
        if not job.folder.exists():
            write_record(job, fingerprint=mark)
    return [job for job in jobs if read_summary(job.folder).get("status") != "finished"]


class Runner:
    """`command` starts the program, on `ranks` ranks."""

    def __init__(self, command: Sequence[str], ranks: int, at_once: int, lock: int,
                 say: Callable[[str], None]) -> None:
        self.command, self.at_once, self.lock, self.say = command, at_once, lock, say
        self.environment = environment(ranks * at_once)
        if at_once > 1:  # each mpirun would bind its ranks to the same cores
            self.environment.setdefault("OMPI_MCA_hwloc_base_binding_policy", "none")
            self.environment.setdefault("PRTE_MCA_hwloc_default_binding_policy", "none")
        self.running: dict[subprocess.Popen[bytes], Job] = {}
        self.interrupted = self.passed_on = 0
        end = job_end() or math.inf
        self.deadline = end - min(MARGIN, (end - time.time()) / 4)

    def _wall_time(self, job: Job) -> list[str]:
        if self.deadline == math.inf or "-max_wall_time" in job.words:
            return []
        return ["-max_wall_time", str(max(1, int(self.deadline - time.time())))]

    def _start(self, job: Job, scratch: str) -> None:
        resumes = (job.folder / "checkpoint.h5").exists()
        self.say(f"{job.folder.name}: {'going on from its checkpoint' if resumes else 'starting'}")
        write_record(job, exit=None)
        # Open MPI programs that start together race to make a shared folder.
        own = {"OMPI_MCA_orte_tmpdir_base": tempfile.mkdtemp(dir=scratch)}
        with open(job.log, "a") as log:
            self.running[subprocess.Popen(
                [*self.command, *job.words, *self._wall_time(job),
                 "-output", str(job.folder.resolve()),
                 "-restart" if resumes else "-overwrite"],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True,
                pass_fds=[self.lock], env={**own, **self.environment})] = job

    def _interrupt(self, *_: Any) -> None:
        """Only counts: it may come between the start of a run and its entry in `running`."""
        self.interrupted += 1

    def _pass_on(self) -> None:
        """SIGUSR1 is the one signal that mpirun passes on and then waits for."""
        if self.passed_on == self.interrupted:
            return
        for process in self.running:
            process.send_signal(signal.SIGTERM if self.passed_on else signal.SIGUSR1)
        self.passed_on += 1
        self.say("Stopping the runs after their steps; the same command goes on from there.")

    def _reap(self) -> None:
        for process in [process for process in self.running if process.poll() is not None]:
            job = self.running.pop(process)
            write_record(job, exit=process.returncode)
            status = read_summary(job.folder).get("status") if not process.returncode else None
            self.say(f"{job.folder.name}: {status or f'did not finish; see {job.log}'}")

    def finish(self, jobs: Sequence[Job]) -> None:
        waiting = list(jobs)
        with contextlib.ExitStack() as stack:
            scratch = stack.enter_context(tempfile.TemporaryDirectory())
            for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1:
                if signal.getsignal(number) != signal.SIG_IGN:
                    stack.callback(signal.signal, number, signal.signal(number, self._interrupt))
            stack.callback(self._abandon)
            while self.running or (waiting and not self.interrupted):
                if time.time() > self.deadline - 1:
                    waiting.clear()
                while waiting and len(self.running) < self.at_once and not self.interrupted:
                    self._start(waiting.pop(0), scratch)
                time.sleep(0.03)
                self._pass_on()
                self._reap()

    def _abandon(self) -> None:
        """After an error here, no run is left behind."""
        for process in self.running:
            process.send_signal(signal.SIGUSR1)
        for process in self.running:
            process.wait()
