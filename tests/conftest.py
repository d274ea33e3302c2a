"""Shares out the cores, and ends every test run with one line of counts."""
import os


def pytest_configure(config):
    """Each worker keeps to its own cores. A rank that waits then yields to the rank that it waits
    for, and not to another worker's program for a whole time slice."""
    worker = getattr(config, "workerinput", None)
    if worker and hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        own = cores[int(worker["workerid"][2:]) % worker["workercount"]::worker["workercount"]]
        os.sched_setaffinity(0, own or cores)


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        passed, failed, errors = (len(reporter.stats.get(outcome, []))
                                  for outcome in ("passed", "failed", "error"))
        print(f"{passed} passed, {failed + errors} failed")
