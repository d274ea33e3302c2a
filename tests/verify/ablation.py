"""Turns each stabiliser off in turn, and names the quick study that then fails.

    make verify VERIFY=ablation
    make verify VERIFY="ablation --switches backflow_traction"
"""
import importlib
import math
import re
from concurrent.futures import ThreadPoolExecutor

from harness import ROOT
from report import text
from stabilizers import STUDY_OF

GROUPS = ("jump", "levelset", "walls", "time", "physics")


def switches():
    """Their names, from the program's own lists."""
    lists = ((ROOT / "src" / "stabilizers" / f"{group}.h").read_text() for group in GROUPS)
    return re.findall(r'X\(\w+,\s*"(\w+)"', "".join(lists))


def studies():
    for group in GROUPS:
        importlib.import_module(f"stabilizers.{group}")
    return STUDY_OF


def error_of(study, lab, *options):
    """Infinite if a run ends in failure, which has the exit status 1."""
    def solve(case, *own, **how):
        return lab.solve(case, *own, *options, **how)

    try:
        return float(study.measure(solve))
    except AssertionError as failure:
        if "exited with 1," not in str(failure):
            raise
        return math.inf


def compare(name, lab):
    study = studies()[name]
    return study, error_of(study, lab), error_of(study, lab, f"-scheme_{name} false")


def ablation(lab):
    names = [name for name in switches() if name in (lab.switches or [name])]
    lacking = set(lab.switches or names) - set(studies()).intersection(names)
    lab.judge(not lacking, f"each stabiliser has a study {' '.join(sorted(lacking))}".strip())
    names = [name for name in names if name not in lacking]
    with ThreadPoolExecutor(lab.runner.jobs) as pool:
        outcomes = list(pool.map(lambda name: compare(name, lab), names))
    lab.table("The error of each study, with all stabilisers and without one.",
              ["-scheme_", "study", "error", "bound", "on", "off"],
              ([name, study.measure.__name__, " ".join(study.measure.__doc__.split()), study.bound,
                on, "the run fails" if math.isinf(off) else off]
               for name, (study, on, off) in zip(names, outcomes)))
    for name, (study, on, off) in zip(names, outcomes):
        lab.judge(on <= study.bound and not off <= study.bound,
                  f"{study.measure.__name__} needs {name}: {text(on)} with it, {text(off)} without")


STUDIES = [ablation]
