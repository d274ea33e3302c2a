"""Heat and species against exact solutions, published figures and invariants."""
import numpy as np
import theory
import transport
from report import percent
from transport import Solute


def scalar_sphere(lab):
    """The times let the layer in the slower fluid grow to a fifth of the radius, at least."""
    cases = [(Solute(1, 0.1, 0.5), 1), (Solute(1, 0.1, 1e-3), 10), (Solute(1, 1, 30), 0.1),
             (Solute(1, 1e-4, 1e-3), 1e4), (Solute(1, 1e-4, 30), 3e3), (Solute(1e-4, 1, 0.03), 1e3)]
    runs = [[lab.solve(None, solute.options(cells, t)) for cells in (8, 16, 32)]
            for solute, t in cases]
    errors = np.array([[solute.errors(run) for run in row]
                       for (solute, _), row in zip(cases, runs)])
    orders = np.log2(errors[:, 0] / errors[:, 2]) / 2
    lab.table("A solute leaves a sphere: errors with 16 cells to the radius, and their orders.",
              ["D inside", "D outside", "partition", "inside", "outside", "flow", "orders"],
              ([*map(float, vars(solute).values()), *error[1], np.round(order, 1)]
               for (solute, _), error, order in zip(cases, errors, orders)))
    lab.at_most("error at 16 cells to the radius", errors[:, 1], 0.005)
    lab.at_least("order of the values", orders[:, :2], 1.6)
    lab.at_least("order of the flow", orders[:, 2], 1.6)
    lab.at_most("error in 3D", cases[0][0].errors(lab.solve(None, cases[0][0].options(16, 1, 3))),
                0.005)


def scalar_carried(lab):
    for dim, grids in (2, (32, 64, 128)), (3, (24, 48)):
        errors = [lab.solve(None, transport.carried_drop(n, dim)).errors["temperature_max"]
                  for n in grids]
        lab.table(f"A drop that is carried across the grid in {dim}D.", ["cells", "largest error"],
                  zip(grids, errors))
        lab.at_least(f"order in {dim}D", theory.order(errors[0], errors[-1], grids[-1] / grids[0]),
                     1.6)


def scalar_boxes(lab):
    """Heat goes with the fluids' volumes, so it is judged where the flow has kept those."""
    runs = [lab.solve(None, transport.random_box(seed, 2 if seed % 20 else 3))
            for seed in range(500, 560)]
    faults = np.array([transport.faults_of_box(run) for run in runs])
    kept = np.array([np.ptp(run.history["volume"]) < 1e-6 * run.history["volume"][0]
                     for run in runs])
    lab.at_least("boxes that keep their volumes", kept.sum(), 50)
    lab.at_most("drift of the heat", faults[kept, 0], 1e-6)
    lab.at_most("drift of a species", faults[kept, 1:3], 1e-6)
    lab.at_most("negative amounts, unevenness and leaks", np.maximum(faults[:, 3:], 0), 1e-10)


def late_speed(run):
    return run.history["velocity_y"][run.history["t"] > 0.5 * run.history["t"][-1]].mean()


def scalar_thermocapillary(lab):
    rows = []
    for conductivity in 0.1, 1, 10:
        short, long = (transport.thermocapillary(16, conductivity, slope)
                       for slope in (0.066, 1e-3))
        runs = [lab.solve(None, short[0], "-end_time 4"), lab.solve(None, long[0])]
        rows.append([conductivity, late_speed(runs[0]) / short[1] - 1,
                     late_speed(runs[1]) / long[1] - 1])
    lab.table("The error of a thermocapillary drop's speed.",
              ["conductivity", "explicit steps", "long steps"],
              ([k, *map(percent, errors)] for k, *errors in rows))
    lab.at_most("error of the speed", [row[1:] for row in rows], 0.01)


def scalar_sherwood(lab):
    cases = [(transport.creeping_bubble, 16, peclet) for peclet in (10, 100, 1e3)]
    cases += [(transport.rising_bubble, 16, 1e3), (transport.creeping_bubble, 32, 1e5),
              (transport.rising_bubble, 32, 1e5), (transport.creeping_bubble, 16, 1e6)]
    runs = [lab.solve(None, make(cells, peclet)) for make, cells, peclet in cases]
    exact = [transport.hadamard_sherwood(peclet) for *_, peclet in cases]
    errors = [transport.sherwood(run, case[2]) / right - 1 for run, case,
              right in zip(runs, cases, exact)]
    lab.table("The Sherwood number of a creeping bubble.",
              ["case", "cells to the radius", "Pe", "right", "error"],
              ([make.__name__, cells, f"{peclet:g}", right, percent(error)]
               for (make, cells, peclet), right, error in zip(cases, exact, errors)))
    lab.at_most("error up to Pe = 1,000", errors[:4], 0.03)
    lab.at_most("error in layers thinner than a cell", errors[4:], 0.1)


def scalar_convection(lab):
    cavity = lab.solve(None, transport.cavity(64))
    cylinder = lab.solve(None, transport.heated_cylinder(96))
    lab.at_most("error of the cavity's Nusselt number, against Le Quéré's (1991) 4.5216",
                cavity.history["xmax_heat_flow"][-1] / 4.5216 - 1, 0.01)
    lab.at_most("error of the cylinder's, against 7.767",
                -cylinder.history["solid_heat_flow"][-1] / (0.2 * np.pi) / 7.767 - 1, 0.01)


STUDIES = [scalar_sphere, scalar_carried, scalar_boxes, scalar_thermocapillary, scalar_sherwood,
           scalar_convection]
