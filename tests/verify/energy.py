"""Water and air: energy and volume."""
import boxes
import numpy as np
import water
from lab import cells, default_solver

import meniscus


def standing_wave(lab):
    starts = [(5e-5, 0), (5e-5, 0.5), (5e-4, 0), (5e-4, 0.3), (2e-3, 0.7)]
    runs = {n: [lab.solve(None, water.standing(n, *start)) for start in starts[::1 + n // 128]]
            for n in (32, 64, 128)}
    series = {n: [water.amplitudes(run.history) for run in row] for n, row in runs.items()}
    left = {n: [amplitudes[-1] for amplitudes in row] for n, row in series.items()}
    lab.table("Amplitude of a standing wave after 30 periods; 0.93 is right.",
              ["cells", "least", "most"], ([n, min(row), max(row)] for n, row in left.items()))
    lab.at_most("greatest amplitude", [a.max() for row in series.values() for a in row], 1)
    lab.at_least("least amplitude left from 64 cells on", left[64] + left[128], 0.88)
    lab.at_most("most amplitude left from 64 cells on", left[64] + left[128], 0.97)


def travelling_wave(lab):
    runs = [lab.solve(None, water.TRAVELLING, step) for step in ("", "-max_dt 0.008")]
    left = [water.wave_energy_left(run.history) for run in runs]
    lab.table("Energy of a travelling wave after 100 periods; 0.97 is right.",
              ["automatic step", "-max_dt 0.008"], [left])
    lab.at_least("least energy left", left, 0.94)
    lab.at_most("most energy left", left, 0.99)


def splashes(lab):
    impact, bursting, mercury = (lab.solve(None, options)
                                 for options in (water.IMPACT, water.BURSTING, water.MERCURY))
    lab.at_most("rise of the energy in an impact", water.energy_rise(impact.history), 0.02)
    lab.at_most("relative difference of its widest spread from Scheller and Bousfield's",
                water.widest_spread(impact) / water.IMPACT_SPREAD - 1, 0.1)
    lab.at_most("gain of bursting bubbles", boxes.energy_gain(bursting.history), 0.1)
    lab.at_most("volume lost by a film of mercury", boxes.volume_loss(mercury), 1e-3)


def water_at_rest(lab):
    pools = [lab.solve(None, water.tilted(*pool)) for pool in [
        ("64,64", 0.5), ("33,33", 1), ("40,64", 0.3, 0.01), ("48,48", 0.9, 0.004), ("32,32", 2),
        ("96,96", 0.5, 0.002), ("16,16,16", 0.4, 0.01, 0.2)]]
    drop = lab.solve(None, water.RESTING, "-implicit_tension false")
    quarters = [part.max() for part in np.array_split(drop.history["max_speed"], 4)]
    lab.table("Currents in a drop at rest, in each quarter of 50 periods.", range(1, 5), [quarters])
    lab.at_most("the last quarter's over the first's", quarters[-1] / quarters[0], 1.5)
    lab.at_most("speed in a tilted pool", [run.history["max_speed"].max() for run in pools], 1e-8)


@default_solver
def shaken_tank(lab):
    history = lab.solve("shaken-tank").history
    lab.at_most("error of the centroid, over its swing", water.sloshing_error(history), 0.05)


def random_boxes(lab):
    """The scheme was developed on the seeds below 100."""
    runs = [lab.solve(None, boxes.random_box(seed)) for seed in range(1000, 1300)]
    gains = [run for run in runs if boxes.energy_gain(run.history) > 0.1]
    lab.at_most("volume lost by either fluid", [boxes.volume_loss(run) for run in runs], 1e-3)
    lab.at_most("share that gain a tenth of the energy released", len(gains) / len(runs), 0.02)
    lab.at_most("of those, how many give no warning of it",
                sum("energy has" not in " ".join(run.summary["warnings"]) for run in gains), 0)


def misplaced(coarse, fine):
    """The share of the scarcer fluid that lies elsewhere at the end on a grid twice as fine."""
    ours, better = (meniscus.load(run.output).frames[-1] for run in (coarse, fine))
    shares = [np.clip(0.5 - frame.level_set / frame.grid.spacing, 0, 1) for frame in (ours, better)]
    halves = [count for side in shares[0].shape for count in (side, 2)]
    shares[1] = shares[1].reshape(halves).mean(tuple(range(1, len(halves), 2)))
    return np.abs(shares[0] - shares[1]).sum() / (2 * min(shares[0].sum(), (1 - shares[0]).sum()))


def warnings_in_boxes(lab):
    """A run is right if at most 5% of the scarcer fluid is misplaced, and wrong from 20% on.
    The thresholds were set on the seeds from 2000."""
    cases = [boxes.random_box(seed) for seed in range(3000, 3060)]
    coarse = [lab.solve(None, case) for case in cases]
    pairs = [(run, lab.solve(None, case, cells(*(2 * n for n in run.summary["cells"])),
                             f"-max_steps 100000 -end_time {run.history['t'][-1]}"))
             for run, case in zip(coarse, cases)]
    errors = np.array([misplaced(*pair) for pair in pairs])
    said = [" ".join(run.summary["warnings"]) for run, _ in pairs]
    warned = np.array([[words in text for text in said] for words in ("too thin", "restored", " ")])
    right, wrong = errors <= 0.05, errors >= 0.2
    lab.table("Random boxes, judged by a grid twice as fine.",
              ["runs", "count", "too thin", "restored", "any warning"],
              [[name, chosen.sum(), *warned[:, chosen].sum(1)] for name, chosen in
               [("right", right), ("between", ~right & ~wrong), ("wrong", wrong)]])
    lab.at_most("share of the right runs that are called too thin", warned[0, right].mean(), 0.2)
    lab.at_most("share of the wrong runs without a warning", 1 - warned[2, wrong].mean(), 0.2)


STUDIES = [standing_wave, travelling_wave, splashes, water_at_rest, shaken_tank, random_boxes,
           warnings_in_boxes]
