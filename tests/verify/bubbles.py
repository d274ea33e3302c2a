"""Order 2 against published benchmarks, and in flows that no grid resolves."""
import numpy as np
import series
from lab import cells
from report import label, percent

BASILISK_AIR = {0.02: 1.452e-3, 0.035: 3.257e-3, 0.05: 4.947e-3}  # at 160×240
NAST3D = {"top rise velocity": 0.358702, "last centroid": 1.466359}  # at t = 2.995
QUARTER = "-domain 0.5,1,0.5,1,0,2 -xmin_type slip -ymin_type slip"


def hysing_1(lab):
    runs = {n: lab.solve("hysing-1", cells(n, 2 * n)) for n in (32, 64, 128)}
    errors = series.hysing_table(lab, 1, runs)
    for name, limit in zip(errors[64], (1e-3, 1e-3, 1.5e-3)):
        lab.at_most(f"{name} at 64×128", errors[64][name], limit)
    lab.falls("volume_correction", [run.history["volume_correction"][-1] for run in runs.values()])


def hysing_2(lab):
    runs = {n: lab.solve("hysing-2", cells(n, 2 * n)) for n in (32, 64, 128)}
    errors = series.hysing_table(lab, 2, runs)
    lab.at_most("centroid at 64×128", errors[64]["centroid"], 1e-2)
    lab.at_most("volume change", [series.volume_change(run.history) for run in runs.values()], 1e-4)


def air_bubble(lab):
    runs = {n: lab.solve("air-bubble", cells(n, 3 * n // 2)) for n in (40, 80, 160)}
    theirs = np.array(list(BASILISK_AIR.values()))
    ours = {n: np.interp(list(BASILISK_AIR), run.history["t"], run.history["centroid_y"])
            for n, run in runs.items()}
    lab.table("Centroid of the air bubble, in mm.", ["", *(f"t = {t}" for t in BASILISK_AIR)],
              [*([label(n, 3 * n // 2), *(1e3 * row)] for n, row in ours.items()),
               ["Basilisk, 160×240", *(1e3 * theirs)]])
    lab.at_most("relative difference at 80×120", ours[80] / theirs - 1, 0.02)


def bubble_3d(lab):
    runs = {"32×32×64": lab.solve("bubble-3d"),
            "64×64×128, a quarter": lab.solve("bubble-3d", QUARTER, cells(32, 32, 128)),
            "axisymmetric, 36×128": lab.solve("bubble-axisymmetric")}
    ours = {name: np.array([run.history[f"velocity_{axis}"].max(),
                            np.interp(2.995, run.history["t"], run.history[f"centroid_{axis}"])])
            for (name, run), axis in zip(runs.items(), "zzy")}
    theirs = np.array(list(NAST3D.values()))
    lab.table("The 3D bubble beside NaSt3D (Adelsberger et al. 2014).", ["", *NAST3D],
              [*([name, *(f"{value:.4f} ({percent(value / known - 1)})"
                          for value, known in zip(row, theirs))] for name, row in ours.items()),
               ["NaSt3D", *(f"{value:.4f}" for value in theirs)]])
    coarse, fine, tube = ours.values()
    lab.at_most("relative difference at 32×32×64", coarse / theirs - 1, 0.015)
    for column, name in enumerate(NAST3D):
        lab.falls(f"difference in {name}", [row[column] - theirs[column] for row in (coarse, fine)])
    lab.at_most("axisymmetric against 3D", tube / fine - 1, 0.015)
    lab.at_most("bodies on the axis", runs["axisymmetric, 36×128"].history["bodies"], 1)


def violent_flows(lab):
    runs = {case: lab.solve(case)
            for case in ("coalescence", "rayleigh-taylor", "dam-break", "oscillating-drop")}
    changes = [series.volume_change(run.history) for run in runs.values()]
    lab.table("Closed cases at their default grids.",
              ["case", "steps", "retries", "most bodies", "volume change", "volume_correction"],
              ([case, run.summary["steps"], run.summary["retries"],
                int(run.history["bodies"].max()), change, run.history["volume_correction"][-1]]
               for (case, run), change in zip(runs.items(), changes)))
    lab.at_most("volume change", changes, 1e-4)


def swarm(lab):
    ours = lab.solve("swarm")
    short = lab.solve("swarm", "-max_dt 0.003")
    speeds = [run.history["velocity_z"][-1] for run in (ours, short)]
    lab.table("The swarm's mean rise velocity at t = 1.", ["automatic steps", "half as long"],
              [speeds])
    lab.at_most("their difference", speeds[0] / speeds[1] - 1, 1e-3)
    lab.at_most("volume change", series.volume_change(ours.history), 1e-4)
    lab.at_most("change in the number of bodies", ours.history["bodies"] - 8, 0)


def ringing_drop(seed):
    """A slightly long drop in cells of unit size, whose step is bound by capillary waves."""
    random = np.random.default_rng(seed)
    x, y, z = 9 + random.random(3)
    ratio, viscosity = 10 ** random.uniform(-3, 3), 10 ** random.uniform(-1.7, 0)
    share = 1 / (1 + 10 ** random.uniform(-1.7, 1.7))
    return (f"-domain 0,18,0,18,0,18 -cells 18,18,18 -surface_tension 1 -implicit_tension false "
            f"-interface sqrt(1.03*(x-{x})^2+(y-{y})^2+(z-{z})^2)-5 -max_steps 300 "
            f"-inside_density {ratio / (1 + ratio)} -outside_density {1 / (1 + ratio)} "
            f"-inside_viscosity {share * viscosity} -outside_viscosity {(1 - share) * viscosity}")


def explicit_stability(lab):
    """At the longest explicit step the ringing dies away, as it must."""
    runs = [lab.solve(None, ringing_drop(seed)) for seed in range(24)]
    growth = [run.history["kinetic_energy"][-100:].max() / run.history["kinetic_energy"][:100].max()
              for run in runs]
    lab.table("Late over early kinetic energy of 24 random drops.", ["greatest"], [[max(growth)]])
    lab.at_most("late over early kinetic energy", growth, 1)


STUDIES = [hysing_1, hysing_2, air_bubble, bubble_3d, swarm, explicit_stability, violent_flows]
