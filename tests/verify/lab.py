"""What a study works with: runs that share the cores, published series, and plots."""
import hashlib
import json
import threading
from pathlib import Path

import numpy as np
from harness import Result, command_line, read_csv, run
from report import Report

from meniscus.drawing.style import add_legend, chart_grid, save

NORMS = {"velocity_max": "largest error of the velocity", "pressure_l2": "L² error of the pressure",
         "interface_max": "largest error of the interface"}


def cells(*counts):
    return "-cells " + ",".join(map(str, counts))


def default_solver(study):
    """Marks a study whose runs name no solver. The others take the fastest, `-solver fused`."""
    study.preset = ""
    return study


def alone(study):
    """Marks a study that starts ranks of its own. They would crawl beside other runs."""
    study.is_alone = True
    return study


class Run:
    """A run that may still be waiting for a core; any attribute of its Result waits for it."""

    def __init__(self, future):
        self.future = future

    def __getattr__(self, name):
        return getattr(self.future.result(), name)

    @property
    def errors(self):
        return self.summary["errors"]


class Runner:
    """Each distinct run happens once. One that this program has already finished is read back."""

    def __init__(self, pool, jobs, output):
        self.pool, self.jobs, self.output, self.runs = pool, jobs, Path(output), {}
        self.queue, self.cores = threading.Lock(), threading.Semaphore(jobs)
        self.listing = threading.Lock()

    def start(self, case, options, ranks):
        words, files = command_line(case, *options), 2 if case else 1
        inputs = b"".join(Path(word).read_bytes() for word in words[:files])
        key = hashlib.sha1(inputs + repr((words[files:], ranks)).encode()).hexdigest()[:8]
        folder = self.output / f"{case or 'case'}-{key}"
        with self.listing:
            if folder not in self.runs:
                future = self.pool.submit(self.finish, case, words[files:], ranks, folder)
                self.runs[folder] = Run(future)
        return self.runs[folder]

    def finish(self, case, words, ranks, folder):
        summary = folder / "summary.json"
        if summary.exists() and json.loads(summary.read_text())["status"] == "finished":
            return Result(folder)
        cores = min(ranks, self.jobs)  # ranks that share a core with another run would crawl
        with self.queue:
            for _ in range(cores):
                self.cores.acquire()
        try:
            return run(case, words, "-overwrite", output=folder, ranks=ranks, timeout=None)
        finally:
            self.cores.release(cores)


class Lab(Report):
    def __init__(self, runner, references, switches=None, open_misses=None):
        super().__init__(open_misses)
        self.runner, self.references, self.switches = runner, references, switches
        self.preset = "-solver fused"

    def conduct(self, study):
        self.preset = getattr(study, "preset", self.preset)
        try:
            study(self)
            self.finish()
        except (AssertionError, OSError) as failure:
            self.judge(False, f"the study could not finish: {failure}")
        return self

    def solve(self, case, *options, ranks=1):
        return self.runner.start(case, (self.preset, *options), ranks)

    def reference(self, name):
        """A published series, or None if no folder of them was given."""
        return read_csv(self.references / f"{name}.csv") if self.references else None

    def plot(self, name, panels):
        """`panels` maps a norm to curves, and a curve's name to cell counts and errors."""
        figure, charts = chart_grid(len(panels))
        names = list(dict.fromkeys(curve for curves in panels.values() for curve in curves))
        for axes, (norm, curves) in zip(charts, panels.items()):
            for curve, (counts, errors) in curves.items():
                axes.loglog(counts, errors, f"C{names.index(curve)}o-", label=curve)
            counts = np.array(sorted({n for grids, _ in curves.values() for n in grids}))
            start = 0.5 * min(errors[0] * (grids[0] / counts[0])**2
                              for grids, errors in curves.values())
            axes.loglog(counts, start * (counts[0] / counts)**2, "k:", label="second order")
            axes.set(ylabel=NORMS.get(norm, norm), xlabel="cells along x")
            axes.set_xticks(counts, counts)
            axes.set_xticks([], minor=True)
        add_legend(figure)
        save(figure, self.runner.output / f"{name}.png", dpi=100)
