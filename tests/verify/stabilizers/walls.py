"""The studies of src/stabilizers/walls.h."""
import boxes
import edges
import numpy as np
import solids
import wall_families
import wetting
from wetting import VISCOUS, box

from . import needs


def capillary_number(speed):
    """Of the more viscous fluid of VISCOUS."""
    return 0.25 * speed


@needs("contact_reinitialization", bound=0.1)
def drop_settling_at_an_edge(solve):
    """rise of the total energy, over the energy released"""
    return wall_families.energy_gain(solve(None, wall_families.settling(9), "-max_steps 200"))


def currents_on_a_rod(solve, seed):
    options, _, speed = wall_families.pinned(seed)
    return solve(None, options, "-max_steps 150").history["max_speed"][-25:].max() / speed


@needs("young_stress_spreading", bound=0.02)
def flat_cap(solve):
    """relative error in the height of a cap of 20 degrees"""
    return abs(wetting.height_error(solve(None, wetting.sessile(20, "2D", 8), "-end_time 60"),
                                    20, "2D", 8))


@needs("young_stress_fade", bound=1e-4)
def drop_beside_a_wall(solve):
    """capillary number of the spurious currents in a drop 1.3 cells clear of a wall"""
    run = solve(None, VISCOUS, box((1.5, 2.6), 12), "-xmin_type slip -ymin_contact_angle 120",
                "-interface hypot(x,y-1-1.3/12)-1 -end_time 2")
    return capillary_number(run.history["max_speed"].max())


@needs("wall_parabola_fade", bound=1e-6)
def sheared_film(solve):
    """largest error of the velocity in Couette flow over a film of 1.2 cells"""
    return solve(None, "-steady -domain 0,0.25,0,1 -cells 4,16 -xmin_type periodic",
                 "-xmax_type periodic -ymax_type velocity -ymax_u 1 -define_d 1.2/16",
                 "-interface y-d -inside_viscosity 0.02 -outside_viscosity 1",
                 "-define_stress 1/(d/0.02+1-d) -inside_exact_u stress*y/0.02",
                 "-outside_exact_u 1-stress*(1-y)").errors["velocity_max"]


@needs("wall_extrapolation", "curved_wall_angle", bound=0.005)
def cap_on_a_cylinder(solve):
    """relative error in the height of a cap of 50 degrees"""
    return abs(wetting.ball_error(solve(None, wetting.on_ball(50, "2D", 10), "-end_time 30"),
                                  50, "2D", 10))


@needs("wedge_closure", bound=0)
def drop_on_a_thin_plate(solve):
    """cells under the plate that the drop's fluid has taken"""
    plate, below = edges.plate(0)
    run = solve(None, VISCOUS, plate, "-interface max(hypot(x-1.5,S)-0.7,-S-0.1)",
                "-solid_contact_angle 140 -end_time 4")
    return np.sum(run.checkpoint["level_set"][below] < 0)


@needs("film_rupture", bound=0.1)
def bubble_that_touches_a_ceiling(solve):
    """rise of the total energy, over the energy released"""
    return boxes.energy_gain(solve(None, edges.ceiling(32, 3.17e-3, 0), "-end_time 6e-3").history)


@needs("spherical_ghosts", bound=1e-4)
def beaded_cap(solve):
    """capillary number of the spurious currents in a cap of 165 degrees"""
    run = solve(None, wetting.sessile(165, "2D", 10), "-end_time 60")
    return capillary_number(run.history["max_speed"][-1])


@needs("spurious_cut_averaging", bound=1e-5)
def pinned_cap(solve):
    """last currents in a cap on a rod, over the capillary speed"""
    return currents_on_a_rod(solve, 4)


@needs("subgrid_tension_cutoff", bound=1e-4)
def subgrid_drop_on_a_wall(solve):
    """capillary number of the currents that a drop of one cell keeps up"""
    run = solve(None, VISCOUS, box((2, 1.5), 10), "-ymin_contact_angle 140 -end_time 3",
                "-interface min(hypot(x-1.53,y-0.03)-0.1,hypot(x,y-1.5)-0.7)")
    return capillary_number(run.history["max_speed"][-1])


@needs("numerical_slip", bound=0.25)
def meniscus_on_a_no_slip_wall(solve):
    """relative difference of Cox's g from that with a slip length of one cell"""
    runs = [solve(None, wetting.dragged_meniscus(slip, 8)) for slip in (0, 1 / 8)]
    no_slip, slip = (wetting.cox_integral(np.pi / 3, wetting.apparent_angle(run)) for run in runs)
    return abs(no_slip / slip - 1)


@needs("contact_line_viscosity", bound=1e-3)
def pinned_cap_of_low_viscosity(solve):
    """last currents in caps on a rod, over the capillary speed: the worst of four"""
    return max(currents_on_a_rod(solve, seed) for seed in (8, 13, 15, 23))


@needs("contact_angle_averaging", bound=1e-4)
def line_on_a_step_of_wettability(solve):
    """capillary number of the flow that is left once the line has reached the step"""
    run = solve(None, wetting.sessile(40, per_radius=12), "-ymin_contact_angle x<1.3?20:140",
                "-end_time 25")
    return capillary_number(run.history["max_speed"][-1])


@needs("wedge_connectivity", bound=0)
def thin_wedge_on_a_slope(solve):
    """bodies that break off a drop as it spreads to 15 degrees"""
    return solve(None, wetting.on_slope(15, 10, 8), "-end_time 20").history["bodies"].max() - 1


@needs("thin_wall_separation", bound=0)
def drops_on_both_sides_of_a_plate(solve):
    """bodies lost of the two"""
    run = solve(None, VISCOUS, edges.plate(0)[0], "-max_steps 5",
                "-interface S>0?hypot(x-1.2,S-0.1)-0.5:hypot(x-1.6,S+0.1)-0.5")
    return 2 - run.history["bodies"].min()


@needs("cell_merging", bound=0.01)
def flow_between_slipping_cylinders(solve):
    """largest error of the velocity"""
    return solve(None, solids.couette(64, 0.6)).errors["velocity_max"]
