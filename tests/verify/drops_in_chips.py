"""Surfactant, films and shallow chips, against exact solutions and against runs in 3D."""
import chips
import numpy as np
import theory
from report import percent

import meniscus


def surfactant_order(lab):
    flows = {"a rotating circle": (chips.rotating_sphere, (8, 16, 32)),
             "a rotating sphere": (lambda cells: chips.rotating_sphere(cells, 3), (6, 12)),
             "an expanding sphere": (chips.expanding_sphere, (16, 32, 64))}
    for name, (make, grids) in flows.items():
        errors = [run.errors["surfactant_l2"] for run in [lab.solve(None, make(n)) for n in grids]]
        lab.table(f"Surfactant on {name}.", ["cells to the radius", "L² error"], zip(grids, errors))
        lab.at_least(f"order, {name}", theory.order(errors[0], errors[-1], grids[-1] / grids[0]),
                     1.9)


def surfactant_drag(lab):
    even = lab.solve(None, chips.creeping_drop(16, 0.1, 1e-3, 0.1, 0.05, 0.5))
    caps = {cap: chips.stagnant_cap(16, *cap) for cap in ((0.1, 60), (1, 100))}
    runs = {cap: lab.solve(None, case) for cap, (case, _) in caps.items()}
    error = even.history["velocity_y"][-1] / (1e-3 * chips.retarded_speed(0.1, 0.1, 0.05)) - 1
    lab.at_most("error of the speed with a nearly even surfactant", error, 0.02)
    lab.at_least("longest step over the capillary limit",
                 even.history["dt"].max() * 16 * np.pi / 1.1, 100)
    errors = [1e-2 * caps[cap][1] / run.history["velocity_y"][-1] - 1 for cap, run in runs.items()]
    lab.table("A stagnant cap.", ["ratio of viscosities, half-angle", "error of the drag"],
              zip(caps, map(percent, errors)))
    lab.at_most("error of the drag", errors, 0.05)


def surfactant_total(lab):
    runs = {(seed, merges): lab.solve(None, chips.random_drops(seed, 2, merges))
            for seed in range(100, 110) for merges in (True, False)}
    lab.at_most("drift of the total", [chips.drift(run.history["surfactant"])
                                       for run in runs.values()], 1e-6)
    lab.at_least("least value", [run.checkpoint["surfactant"].min() for run in runs.values()], 0)
    for merges, judge, bound in (True, lab.at_least, 1), (False, lab.at_most, 0):
        judge(f"boxes with a merge, at -coalescence {merges}",
              sum(run.history["bodies"].min() < 6 for (_, flag), run in runs.items()
                  if flag == merges), bound)


def film_emulsion(lab):
    packs = [(32, 0.78), (48, 0.83), (64, 0.86), (48, 0.86)]
    runs = [lab.solve(None, chips.emulsion(*pack), "-end_time 20") for pack in packs]
    rows = [chips.emulsion_errors(run, cells) for run, (cells, _) in zip(runs, packs)]
    lab.table("A hexagonal emulsion.", ["cells, fraction", "error of the pressure",
                                        "film in cells", "speed over beta / mu"],
              ([pack, percent(error), float(film), float(speed)]
               for pack, (error, film, speed) in zip(packs, rows)))
    lab.at_most("error of the pressure", [row[0] for row in rows], 0.05)
    lab.at_most("speed at rest", [row[2] for row in rows], 1e-4)


def film_swarm(lab):
    run = lab.solve(None, chips.swarm(4, 8), "-coalescence false -end_time 4", ranks=2)
    lab.at_most("change in the number of 64 bubbles", run.history["bodies"] - 64, 0)


def depth_fingering(lab):
    grids = (32, 64, 128)
    runs = [lab.solve(None, chips.fingering(n, 0.01, 1000), "-end_time 0.2 -output_interval 0.1")
            for n in grids]
    finger = lab.solve(None, chips.fingering(64, 0.01, 400, 0.1, 5, 0.01, 0.5), "-end_time 1.6")
    errors = [chips.growth_rate(run) / chips.fingering_rate(0.01, 1000) - 1 for run in runs]
    lab.table("The growth rate of a ripple.", ["cells to a wavelength", "error"],
              zip(grids, map(percent, errors)))
    lab.at_most("error of the growth rate on the finest grid", errors[-1], 0.02)
    x, y = meniscus.load(finger.output).at().interface().points.T
    behind = x.max() - x
    width = 2 * y[np.argmin(np.abs(behind - 1))]
    tip = behind < 0.3
    exact = -(1 - width) / np.pi * np.log(np.cos(np.pi * np.minimum(y[tip] / width, 0.499)))
    slope = (1 - width) / width * np.tan(np.pi * np.minimum(y[tip] / width, 0.499))
    lab.at_most("the finger's share of the width, less a half", width - 0.5, 0.05)
    lab.at_most("distance of its tip from Saffman and Taylor's, in widths of the channel",
                (behind[tip] - exact) / np.hypot(1, slope), 0.01)


def depth_against_3d(lab):
    flat, deep = [lab.solve(None, chips.pancake(12, in_3d)) for in_3d in (False, True)]
    for what, value in (("a pancake drop's speed", lambda history: history["velocity_x"]),
                        ("the pressure drop", lambda history: history["in_p"] - history["out_p"])):
        lab.at_most(f"difference in {what}", value(flat.history) / value(deep.history) - 1, 0.02)


def depth_junction(lab):
    flat, deep = [lab.solve(None, chips.cross_junction(16, in_3d, 140), f"-end_time {end}")
                  for in_3d, end in ((False, 2.1), (True, 1.8))]
    drops = [meniscus.load(run.output).drops for run in (flat, deep)]
    first = [(share * d["volume"].max(initial=0), d["t"][np.argmax(d["volume"])])
             for share, d in zip((2, 4), drops)]
    lab.table("The first drop of a cross junction.", ["run", "volume", "time"],
              ([name, float(volume), float(t)]
               for name, (volume, t) in zip(("with -depth", "in 3D"), first)))
    lab.at_most("difference in its volume", first[0][0] / first[1][0] - 1, 0.1)


STUDIES = [surfactant_order, surfactant_drag, surfactant_total, film_emulsion, film_swarm,
           depth_fingering, depth_against_3d, depth_junction]
