"""Writes that fail at a random moment, on a machine that the other studies keep busy."""
import shutil
import subprocess
import time

import numpy as np
from runs import STRIPED, assert_restarts, limit_file_size


def failed_writes(lab):
    random, folder = np.random.default_rng(0), lab.runner.output / "failed-write"
    seconds, wrong = [], 0
    for _ in range(200):
        shutil.rmtree(folder, ignore_errors=True)
        ranks, start = int(random.integers(2, 4)), time.perf_counter()
        try:
            status, stderr = limit_file_size(folder, int(random.integers(ranks)), ranks,
                                             random.uniform(0, 0.05), int(random.integers(40000)))
            seconds.append(time.perf_counter() - start)
            assert status == 1 and "meniscus: cannot write" in stderr
            assert_restarts(folder, STRIPED)
        except (AssertionError, subprocess.TimeoutExpired):
            wrong += 1
    lab.table("A rank's file size is limited at a random moment.",
              ["runs", "longest, in seconds"], [[200, max(seconds)]])
    lab.at_most("runs that hung, ended otherwise than with status 1, or lost their checkpoint",
                wrong, 0)


STUDIES = [failed_writes]
