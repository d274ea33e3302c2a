"""Evaporation, boiling and dissolving, against exact solutions and published laws."""
import boiling
import numpy as np
import theory
from report import percent

import meniscus


def phase_given_flux(lab):
    """The stretched cells are refined with the core."""
    grids, case = (6, 12, 24, 48), {"ratio": 1 / 1600}
    runs = [lab.solve(None, boiling.given_flux(n, offset=0.3, **case), f"-stretch {1 + 1.2 / n}")
            for n in grids]
    errors = np.abs([boiling.errors_at_given_flux(run, "axisymmetric", **case) for run in runs])
    lab.table("A bubble at a given flux.", ["cells to the radius", "radius", "pressure jump"],
              ([n, *map(float, row)] for n, row in zip(grids, errors)))
    lab.at_most("errors with 12 cells", errors[1], 2e-3)
    for what, values in zip(("radius", "pressure jump"), errors.T):
        lab.at_least(f"order of the {what}", theory.order(values[0], values[-1], 8), 1.8)


def phase_fronts(lab):
    grids = (16, 32, 64)
    for front, duration in (boiling.stefan, 0.02714), (boiling.sucking_interface, 0.5502):
        for tilt in 0, 25:
            errors = [run.errors["interface_max"] / 6e-4
                      for run in [lab.solve(None, front(n, tilt), f"-dt {duration / (4 * n)}")
                                  for n in grids]]
            lab.table(f"{front.__name__}, tilted by {tilt} degrees.",
                      ["cells", "error of the front"],
                      zip(grids, errors))
            lab.at_least(f"order of {front.__name__} at {tilt} degrees",
                         theory.order(errors[0], errors[-1], 4), 1.8)


def phase_scriven(lab):
    solid = lab.solve(None, boiling.scriven(8, "3D", growth=1.5, far=6))
    runs = {n: lab.solve(None, boiling.scriven(n)) for n in (10, 20)}
    for (cells, run), limit in zip(runs.items(), (0.01, 0.003)):
        lab.at_most(f"error of the radius with {cells} cells", boiling.radius(run)[-1] / 2 - 1,
                    limit)
    frame = meniscus.load(solid.output).at()
    points = frame.interface().points
    radii = np.linalg.norm(points[points.min(axis=1) > frame.grid.spacing], axis=1)
    lab.at_most("error of the radius in 3D, with 8 cells", boiling.radius(solid)[-1] / 1.5 - 1,
                0.01)
    lab.at_most("spread of its radii", np.ptp(radii) / radii.mean(), 0.005)


def phase_diffusion(lab):
    bubble = lab.solve(None, boiling.dissolving_bubble(12, 1e-3), "-end_time 250")
    drop = lab.solve(None, boiling.evaporating_drop(10), "-end_time 1200")
    lab.at_most("error of a dissolving bubble's radius",
                boiling.radius(bubble)[-1] / boiling.epstein_plesset(250, 1e-3) - 1, 0.02)
    temperature, rate = boiling.wet_bulb()
    late = drop.history["t"] > 600
    slope = np.polyfit(drop.history["t"][late], boiling.radius(drop)[late]**2, 1)[0]
    lab.at_most("error of the rate of the d-squared law", -slope / rate - 1, 0.02)
    lab.at_most("error of the wet-bulb temperature, over its depression",
                (drop.history["centre_temperature"][-1] - temperature) / (1 - temperature), 0.02)


def phase_balance(lab):
    runs = [lab.solve(None, boiling.random_bubbles(seed)) for seed in range(100, 124)]
    lab.at_most("imbalance of heat and mass", [boiling.heat_imbalance(run) for run in runs], 1e-4)


def phase_cases(lab):
    drop, film, bubble = [lab.solve(case) for case in (
        "evaporating-drop", "film-boiling", "dissolving-bubble")]
    t = film.history["t"]
    heat = -np.interp(np.linspace(0.3, t[-1], 1000), t, film.history["ymin_heat_flow"]).mean()
    lab.at_most("difference of the Nusselt number from Berenson's",
                heat / (5 * np.pi * np.sqrt(3)) / 1.91 - 1, 0.15)
    rows = []
    for frame in meniscus.load(drop.output).frames[1:]:
        line = frame.contact_lines()
        law = np.pi * 20e-6 * 2.5e-5 * 0.023 * (1.3 + 0.27 * np.radians(line["angle"][0])**2)
        flow = np.interp(frame.t, drop.history["t"], drop.history["interface_mass_flow"])
        rows.append([float(line["angle"][0]), line["x"][0] / 20e-6 - 1, flow / law - 1])
    lab.table("A pinned drop.", ["angle", "shift of its line", "flow against Hu and Larson's"],
              ([angle, percent(shift), percent(error)] for angle, shift, error in rows))
    lab.at_most("shift of the line", [row[1] for row in rows], 0.05)
    lab.at_most("difference of the flow", [row[2] for row in rows], 0.05)
    history = bubble.history
    size = np.interp(4, history["t"], boiling.radius(bubble))
    speed, flow = (np.interp(4, history["t"], history[name])
                   for name in ("velocity_y", "interface_mass_flow"))
    peclet = 2 * size * speed / 0.02
    lab.at_most("difference of the Sherwood number from that of a creeping bubble",
                flow / (2 * np.pi * size * 0.02 * 8e-4) / (1 + (1 + 0.564 * peclet**(2 / 3))**0.75)
                - 1, 0.15)


STUDIES = [phase_given_flux, phase_fronts, phase_scriven, phase_diffusion, phase_balance,
           phase_cases]
