"""Viscosities that vary, against exact solutions."""
import numpy as np
import rheology
import theory
from report import percent


def viscosity_power_law(lab):
    flows = {"two layers": (rheology.power_law_layers, (32, 64, 128, 256)),
             "between cylinders": (rheology.couette, (64, 128, 256)),
             "two fluids between cylinders": (rheology.layered_couette, (64, 128, 256))}
    for name, (make, grids) in flows.items():
        errors = [lab.solve(None, make(n)).errors["velocity_l2"] for n in grids]
        if make is rheology.power_law_layers:  # its box narrows with the cells
            errors = [error * np.sqrt(n / 4) for error, n in zip(errors, grids)]
        lab.table(f"Power laws, {name}.", ["cells", "L² error of the velocity"],
                  zip(grids, map(float, errors)))
        lab.at_least(f"order, {name}", theory.order(errors[0], errors[-1], grids[-1] / grids[0]),
                     1.7)


def viscosity_yield_stress(lab):
    plugs = {plug: rheology.bingham_channel(64, plug) for plug in (0.2, 0.5, 0.77)}
    errors = [lab.solve(None, case).history["plug_u"][-1] / speed - 1 for case,
              speed in plugs.values()]
    lab.table("A Bingham plug, with 64 cells across.", ["share of the width", "error of its speed"],
              zip(plugs, map(percent, errors)))
    lab.at_most("error of the plug's speed", errors, 0.01)
    stresses = (0, 0.05, 0.11, 0.16, 0.3)
    speeds = [lab.solve(None, rheology.bubble_in_paste(stress)).history["velocity_y"][-1]
              for stress in stresses]
    lab.table("A bubble's speed, over that without a yield stress.", ["yield stress", "speed"],
              zip(stresses, (speed / speeds[0] for speed in speeds)))
    lab.at_least("speed below the critical stress", speeds[2] / speeds[0], 0.02)
    lab.at_most("speed above it", speeds[3] / speeds[0], 2e-3)


STUDIES = [viscosity_power_law, viscosity_yield_stress]
