"""The README and the tutorials, followed to the letter, and their figures against the runs."""
import re
import shutil

import meniscus
import numpy as np
from harness import BUILD, ROOT
from lab import alone
from reader import PAGES, Reader, write_script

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


@alone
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


COMMAND = r"^    ((?:(?:mpirun -n \d+ )?(?:build/)?meniscus(?:-\w+)?|make run|grep) (?:.*\\\n)*.*)"
SAVED = r"^```\n((?:(?!```).*\n)*)```\n\nSave it as `([\w.]+)`"
EARLIER_RUNS = {"hysing-1": "hysing-1", "coarse": "hysing-1", "fine": "hysing-1",
                "bubble-3d": "bubble-3d", "coalescence": "coalescence"}


def prepare(folder, text):
    """What the reader of a page is taken to have: its case files, and runs to look at."""
    reader = Reader(folder, "-max_steps 2", "--dpi 30")
    build = folder / "build"
    (folder / "src").symlink_to(ROOT / "src")
    write_script(build / "meniscus-export", BUILD / "meniscus-export")
    write_script(build / "meniscus-scale", BUILD / "meniscus-scale", "--program", build /
                 "meniscus")
    write_script(folder / "system" / "sbatch", "true")
    reader.exports = ["export PATH=$PWD/build:$PATH PYTHONPATH=$PWD/build/python MPLBACKEND=agg"]
    for name in "drop.opts", "jet.opts":
        shutil.copy(ROOT / "options" / "hysing-1.opts", folder / name)
    (folder / "benchmark.csv").write_text("t,yc\n0,0.5\n1,0.67\n")
    for case, name in re.findall(SAVED, text, re.M):
        (folder / name).write_text(case)
    for name, case in EARLIER_RUNS.items():
        if re.search(rf"(?:-plot|-export|load\(|File\().*output/{name}\b", text):
            reader.type(f"meniscus options/{case}.opts -output output/{name}")
    if "-start_from output/rise" in text:
        reader.type("meniscus rise.opts")
    return reader


@alone
def manual_commands(lab):
    """Those of the other pages, and their Python. Runs take two steps, on at most two ranks."""
    for page in sorted((ROOT / "docs").glob("*.md")):
        text, folder = page.read_text(), lab.runner.output.resolve() / "commands" / page.stem
        commands = re.findall(COMMAND, text, re.M)
        script = "".join(re.findall(r"^```python\n(import (?s:.*?)|(?:x, y|drop) (?s:.*?))^```",
                                    text,
                                    re.M))
        if f"docs/{page.name}" in PAGES or not (commands or script):
            continue
        shutil.rmtree(folder, ignore_errors=True)
        reader = prepare(folder, text)
        (folder / "page.py").write_text(script)
        reader.type("python3 page.py")
        for command in commands:
            command = re.sub(r"-n \d\d+", "-n 2", command).replace("1,2,4,8", "1,2")
            if command.startswith("meniscus options/hysing-1.opts") and "-output" not in command:
                command += " -overwrite"
            if "--collect" not in command:  # its jobs need a cluster
                reader.type(command)
        lab.judge(True, f"the {len(commands)} commands of {page.name} succeed")


STUDIES = [manual, manual_commands]
