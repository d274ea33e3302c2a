"""The studies of src/stabilizers/levelset.h."""
import boxes
import conservation
import numpy as np
import water
import wetting
from harness import read_csv

from stabilizers import needs

UNIT_BOX = "-domain 0,1,0,1"
CHANNEL = (f"{water.fluids((1, 1), (1, 1))} -xmin_type velocity -xmin_u 1 -initial_u 1 "
           "-xmax_type outflow -ymin_type slip -ymax_type slip")


def alike(viscosity):
    """Two fluids of unit density, with a unit tension between them."""
    return f"{water.fluids((1, viscosity), (1, viscosity))} -surface_tension 1"


def peak_speed(result):
    return result.history["max_speed"].max()


@needs("geometry_blend", bound=0.25)
def slanted_film_at_rest(solve):
    """spurious currents around a plane film three cells thick"""
    return peak_speed(solve(None, alike(0.01), UNIT_BOX, "-cells 32,32 -boundary_type periodic",
                            "-interface abs(mod(y-x/2+0.01,0.5)-0.25)-3/64 -end_time 0.2"))


@needs("curvature_cap", bound=0.6)
def subgrid_drops_at_rest(solve):
    """spurious currents around a drop under two cells wide, mean over four places"""
    return np.mean([peak_speed(solve(None, alike(0.01), UNIT_BOX, "-cells 12,12 -end_time 1",
                                     f"-interface hypot(x-{x},y-{y})-0.07"))
                    for x, y in [(0.53, 0.55), (0.51, 0.54), (0.52, 0.52), (0.56, 0.53)]])


@needs("spherical_curvature", "hyperdiffusion_onset", bound=3e-5)
def drop_at_rest(solve):
    """spurious currents around a drop of eight cells to its radius"""
    return peak_speed(solve("static-drop", "-cells 32,32"))


@needs("face_sign_limiter", bound=1e-7)
def bubble_that_grazes_a_face(solve):
    """spurious currents around a bubble whose top passes a face's centre but not its cells'"""
    return peak_speed(solve(None, water.fluids((0.01, 0.01), (1000, 1000)), "-surface_tension 1",
                            "-domain -2,2,-2,2 -cells 32,32 -interface hypot(x,y-0.0635)-1",
                            "-max_steps 10"))


@needs("local_velocity_blend", bound=1e-3)
def drop_at_rest_on_flat_cells(solve):
    """spurious currents on cells three times as wide as high, over the capillary speed"""
    return peak_speed(solve(None, alike(1e-3), "-domain -2,2,-2,2 -cells 20,64 -end_time 4",
                            "-interface hypot(x-0.013,y-0.021)-1"))


@needs("hyperdiffusion", bound=0.2)
def nearly_inviscid_drop(solve):
    """greatest gain of energy of a quarter of a ringing drop, over the energy of its oscillation"""
    return boxes.energy_gain(solve(None, alike(3e-4), "-domain 0,2,0,2 -cells 16,16 -end_time 60",
                                   "-interface hypot(x/1.02,y*1.02)-1 -boundary_type slip").history)


@needs("gravity_hyperdiffusion", "sheared_mirror", bound=1e-5)
def tilted_pool(solve):
    """greatest speed in a tilted pool of water at rest, in m/s"""
    return peak_speed(solve(None, water.tilted("32,32", 0.5), "-end_time 40"))


@needs("reinitialization_at_rest", bound=1e-7)
def tilted_pool_for_a_minute(solve):
    """greatest speed in a tilted pool of water at rest, in m/s"""
    return peak_speed(solve(None, water.tilted("32,32", 0.5), "-end_time 60"))


@needs("local_volume_correction", bound=0.35)
def reversed_vortex(solve):
    """misplaced share of a disc that a vortex draws out to a cell's width and brings back"""
    return conservation.misplaced_area(solve(None, conservation.reversed_vortex(48, 6)))


@needs("reinitialization_interval", bound=0.01)
def bubble_in_short_steps(solve):
    """error of the final height of the bubble of Hysing et al. (2009), in 750 steps"""
    return abs(solve("hysing-1", "-cells 16,32 -dt 0.004").history["centroid_y"][-1] - 1.0817)


@needs("reinitialization_blend", bound=0.01)
def small_drop_beside_a_contact_line(solve):
    """speed that is left around a drop of two cells to its radius, reinitialised at every step"""
    return solve(None, wetting.VISCOUS, "-domain 0,2,0,1 -cells 40,20 -ymin_contact_angle 60",
                 "-interface min(hypot(x-0.5,y+0.2)-0.4,hypot(x-1.41,y-0.62)-0.09)",
                 "-end_time 3").history["max_speed"][-1]


@needs("boundary_seed_filter", bound=1e-8)
def pool_drawn_as_a_rectangle(solve):
    """greatest speed in a level pool whose formula vanishes on the walls too"""
    return peak_speed(solve(None, wetting.VISCOUS, UNIT_BOX, "-cells 16,16 -end_time 1",
                            "-interface max(abs(x-0.5)-0.5,abs(y-0.2)-0.2)"))


@needs("inflow_ghost_clip", bound=4e-3)
def drop_beside_an_inlet(solve):
    """disturbance of a uniform flow by a drop that starts a cell from the inlet"""
    return peak_speed(solve(None, CHANNEL, "-domain 0,1.5,0,1 -cells 24,16 -surface_tension 1",
                            "-interface hypot(x-0.3,y-0.5)-0.25 -xmin_interface 1",
                            "-end_time 0.6")) - 1


@needs("film_retention", "film_recovery", "volume_redistribution", bound=1e-4)
def film_thinner_than_a_cell(solve):
    """change of the volume of mercury that spreads on a slippery floor, worst of two grids"""
    return max(boxes.volume_loss(solve(None, water.MERCURY, f"-cells {n},{n}")) for n in (20, 33))


@needs("volume_shift_limit", bound=1e-4)
def film_of_a_few_cells(solve):
    """the same on grids so coarse that its volume is far from linear in the shift"""
    return max(boxes.volume_loss(solve(None, water.MERCURY, f"-cells {n},{n}")) for n in (15, 16))


@needs("nested_volume_shifts", bound=2e-4)
def drop_within_a_bubble(solve):
    """change of the volume of a drop that lies within a rising bubble"""
    case = "-cells 24,48 -interface abs(hypot(x-0.5,y-0.5)-0.27)-0.11"
    first, last = (solve("hysing-1", case, stop).checkpoint["outside_body_table"].reshape(2, -1)
                   for stop in ("-max_steps 1", "-end_time 0.6"))
    return abs(last[1, 1] / first[1, 1] - 1)  # a row starts with the target and the volume


@needs("inflow_volume_balance", "unassigned_inflow", bound=1e-4)
def empty_tank_that_fills(solve):
    """error of the volume that an inlet has brought into an empty tank"""
    volume = solve(None, water.fluids((1, 0.1), (5, 0.3)), UNIT_BOX, "-cells 32,32 -interface 1",
                   "-ymin_type velocity -ymin_v 'max(0,1-16*(x-0.5)^2)' -ymin_interface -1",
                   "-ymax_type outflow -surface_tension 0.05 -end_time 0.3").history["volume"]
    inflow = np.maximum(0, 1 - 16 * ((np.arange(32) + 0.5) / 32 - 0.5)**2).mean()
    return abs(volume[-1] / (0.3 * inflow) - 1)


@needs("inflow_tolerance", bound=1e-8)
def jet_in_a_uniform_flow(solve):
    """disturbance of a uniform flow by a round jet that crosses the inlet and the outlet"""
    return peak_speed(solve(None, water.fluids((1, 0.1), (5, 0.3)), UNIT_BOX, "-cells 12,12",
                            "-axisymmetric -interface x-0.4 -surface_tension 0.1 -initial_v 1",
                            "-xmax_type slip -ymin_type velocity -ymin_v 1 -ymax_type outflow",
                            "-end_time 1")) - 1


@needs("open_side_labels", bound=0.02)
def train_of_drops(solve):
    """greatest error of the volume of a drop that has entered behind another"""
    result = solve(None, CHANNEL, "-domain 0,1.5,0,0.8 -cells 18,10 -interface 1 -dt 0.01",
                   "-xmin_interface hypot(mod(x-t,0.8)-0.4,y-0.4)-0.25 -end_time 2.4",
                   "-output_interval 0.1")
    table = read_csv(result.output / "bodies.csv")
    within = abs(table["centroid_x"] - 0.75) < 0.4
    return abs(table["volume"][within] / (np.pi / 16) - 1).max()


@needs("stalled_volume_release", bound=1e-4)
def volume_in_splashes(solve):
    """the greatest change of either fluid's volume, in random boxes"""
    return max(boxes.volume_loss(solve(None, boxes.random_box(seed))) for seed in range(1260, 1290))
