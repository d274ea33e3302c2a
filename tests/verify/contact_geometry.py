"""Contact lines on random solids, and on edges."""
import edges
import numpy as np
import wall_families
from report import percent

# The scheme was developed on the seeds below 400.
FIRST_SEED = 1000


def judge_family(lab, family, count):
    runs = [lab.solve(None, family(seed)) for seed in range(FIRST_SEED, FIRST_SEED + count)]
    gains = [run for run in runs if wall_families.energy_gain(run) > 0.1]
    split = sum(wall_families.new_bodies(run.history) > 0 for run in runs)
    lab.table(" ".join(family.__doc__.split()), ["runs", "gain energy", "make a new drop"],
              [[count, percent(len(gains) / count), percent(split / count)]])
    lab.at_most("share that gain a tenth of the energy released", len(gains) / count, 0.02)
    lab.at_most("of those, how many give no warning of it",
                sum("energy has" not in " ".join(run.summary["warnings"]) for run in gains), 0)
    lab.at_most("share that make a new drop", split / count, 0)


def lines_settling(lab):
    judge_family(lab, wall_families.settling, 300)


def lines_in_3d(lab):
    judge_family(lab, wall_families.settling_3d, 12)


def lines_in_corners(lab):
    judge_family(lab, wall_families.corner, 30)


def lines_on_grains(lab):
    judge_family(lab, wall_families.grains, 30)


def lines_with_hysteresis(lab):
    judge_family(lab, wall_families.hysteresis, 30)


def lines_pinned(lab):
    cases = [wall_families.pinned(seed) for seed in range(FIRST_SEED, FIRST_SEED + 100)]
    runs = [(lab.solve(None, options), *exact) for options, *exact in cases]
    lab.at_least("share that rest",
                 np.mean([wall_families.rests(run.history, *exact) for run, *exact in runs]), 0.95)


def lines_stop_valve(lab):
    for edge in 100, 101, 102, 102.5, 103, 104:
        lab.judge(not edges.bursts(lab.solve, edge, 0.95) and edges.bursts(lab.solve, edge, 1.05),
                  f"with its edge at {edge} um it bursts within 5% of the pressure of Gibbs")


STUDIES = [lines_settling, lines_in_3d, lines_in_corners, lines_on_grains, lines_with_hysteresis,
           lines_pinned, lines_stop_valve]
