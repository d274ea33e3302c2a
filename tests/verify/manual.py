"""The README and the tutorials, followed to the letter, and their figures against the runs."""
import re
import shutil

import meniscus
import numpy as np
from reader import PAGES, Reader

NUMBER = r"\d+(?:\.\d+)?"
TOLERANCE = 0.02


def speeds(run):
    """Of each body at the end, from the lowest up."""
    last = run.bodies.where(run.bodies["t"] == run.bodies["t"][-1])
    return last["velocity_y"][np.argsort(last["centroid_y"])]


def radius_on_the_floor(run):
    """In millimetres; 0 for a bubble that has left it."""
    x, y = run.at().interface().points.T
    return [1e3 * x[y == 0].max(initial=0)]


def agree(said, found):
    return len(said) == len(found) and np.allclose(found, said, TOLERANCE, 0)


def numbers(text):
    return [float(number) for number in re.findall(NUMBER, text)]


def is_printed(line, output):
    def words(text):
        return re.sub(NUMBER, "0", text).split()

    return any(words(line) == words(other) and agree(numbers(line), numbers(other))
               for other in output.splitlines())


def judge_change(lab, step, folder):
    run = meniscus.load(folder / step.command.split()[-1])
    said = [float(number) for number in re.findall(r"\d+\.\d+", step.claim)]
    found = radius_on_the_floor(run) if run.name == "floor" else speeds(run)
    lab.judge(agree(said, found), f"{run.name}: the page says {said}, and the run gives "
                                  f"{[float(f'{value:.3g}') for value in found]}")


def manual(lab):
    folder = lab.runner.output.resolve() / "manual"
    shutil.rmtree(folder, ignore_errors=True)
    reader = Reader(folder)
    for page in PAGES:
        warned = []
        for step, process in reader.follow(page):
            warned += process.stderr.splitlines()
            if step.claim:
                judge_change(lab, step, folder)
            if step.shown:
                lab.judge(all(is_printed(line, process.stdout) for line in step.shown.splitlines()),
                          f"`{step.command}` prints what the page shows")
        if "drops" in page:
            explained = "retrying|volume was restored"
            warned = [line for line in warned if not re.search(explained, line)]
        lab.judge(not warned, f"{page} gives no warning that it does not explain"
                  + "".join(f"\n  - {line}" for line in warned))
    output = folder / "output"
    for name, t, said in ("bubble", 0.1, 0.0920), ("larger", 0.1, 0.151):
        history = meniscus.load(output / name).history
        lab.at_most(f"{name}: relative difference from the page's {said} m/s",
                    np.interp(t, history["t"], history["velocity_y"]) / said - 1, TOLERANCE)
    probe = meniscus.load(output / "probe").history
    jumps = np.diff(probe["gauge_p"])[np.diff(probe["gauge_level_set"] < 0)]
    lab.judge(agree([75, -47], jumps), f"the probe's pressure jumps by 75 and -47 Pa: {jumps}")


STUDIES = [manual]
