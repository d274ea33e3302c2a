"""The studies of src/stabilizers/time.h."""
import numpy as np
import theory
import wall_families
import water
from water import fluids

from stabilizers import needs

ALIKE = fluids((1, 1), (1, 1))
CHANNEL = (f"{ALIKE} -domain 0,1.5,0,1 -cells 36,24 -xmin_type velocity -xmax_type outflow "
           "-ymin_type slip -ymax_type slip")
VISCOUS_DROP = "-cells 32,32 -inside_viscosity 3 -outside_viscosity 3"


def path_error(history, displacement):
    """Of a drop that starts at x = 0.5, in cells of CHANNEL."""
    return 24 * np.abs(history["centroid_x"] - 0.5 - displacement(history["t"])).max()


def resting_drop(solve, dt, steps):
    """The greatest speed. The capillary limit is about 0.002."""
    return solve("static-drop", "-cells 32,32 -interface hypot(x-0.337,y+0.21)-1",
                 f"-dt {dt} -end_time {steps * dt}").history["max_speed"].max()


# Implicit surface tension

@needs("off_centering", "net_force_correction", bound=1e-5)
def drop_at_rest_in_implicit_steps(solve):
    """spurious currents with steps of 1,000 capillary limits"""
    return resting_drop(solve, 2, 40)


@needs("displacement_limit", bound=1e-3)
def ellipse_relaxing_in_long_steps(solve):
    """drift of a symmetric drop's centroid, in radii"""
    history = solve("static-drop", VISCOUS_DROP, "-interface hypot(x/1.6,y*1.6)-1",
                    "-dt 0.5 -end_time 5").history
    return np.hypot(history["centroid_x"], history["centroid_y"]).max()


@needs("ghost_fluid_predictor", bound=0.08)
def creeping_drop(solve):
    """variation of the terminal speed, over that speed"""
    history = solve("creeping-bubble", "-domain 0,0.5,0,1.5 -cells 16,48 -end_time 1 -dt 0.05",
                    "-interface hypot(x,y-0.5)-0.25 -surface_tension 7e4").history
    speed = history["velocity_y"][history["t"] > 0.3]
    return np.ptp(speed) / speed.mean()


@needs("linearized_curvature_cap", bound=5e-3)
def drop_smaller_than_a_cell(solve):
    """spurious currents in implicit steps, as a capillary number"""
    return solve("static-drop", VISCOUS_DROP, "-dt 0.03 -end_time 0.6",
                 "-interface min(hypot(x,y)-1,hypot(x-1.55,y-1.53)-0.05)"
                 ).history["max_speed"].max() * 3 / 50


# Open faces and the moving frame

@needs("outflow_curvature_blend", "outflow_laplace_pressure", bound=0.2)
def drop_leaving_a_channel(solve):
    """greatest speed over that of the Poiseuille flow, less 1"""
    return solve(None, CHANNEL, "-xmin_u 6*y*(1-y) -initial_u 6*y*(1-y) -ymin_type wall",
                 "-ymax_type wall -interface hypot(x-1.1,y-0.5)-0.3 -surface_tension 200",
                 "-end_time 0.7 -max_steps 400").history["max_speed"].max() / 1.5 - 1


@needs("outflow_capillary_length", bound=0.2)
def meniscus_beside_an_open_face(solve):
    """relative error of the volume that a wall lifts, beta cos(theta) / ([rho] g)"""
    volume = solve(None, fluids((1, 0.3), (0.01, 0.01)), "-domain 0,8,0,3 -cells 40,15",
                   "-interface y-1.1 -surface_tension 1 -gravity 0,-1 -xmin_contact_angle 60",
                   "-xmax_type outflow -ymin_type slip -ymax_type slip -end_time 70"
                   ).history["volume"]
    return abs((volume[-1] - volume[0]) / (0.5 / 0.99) - 1)


@needs("hydrostatic_outflow", bound=1e-6)
def pool_beside_an_open_face(solve):
    """greatest speed in a pool at rest, in m/s"""
    return solve(None, water.WATER, water.DOWN, "-domain 0,1,0,1 -cells 12,12 -interface y-0.4",
                 "-xmax_type outflow -end_time 0.2").history["max_speed"].max()


@needs("backflow_traction", bound=0.01)
def backflow_into_a_corner(solve):
    """rise of the kinetic energy, over its first value"""
    energy = solve(None, fluids((1, 1e-5), (1, 1e-5)), "-domain 0,4,0,1 -cells 48,12 -interface 1",
                   "-boundary_type slip -xmax_type outflow -ymax_type outflow -end_time 5",
                   "-initial_u -x -initial_v y -max_steps 400").history["kinetic_energy"][1:]
    return (energy - np.minimum.accumulate(energy)).max() / energy[0]


@needs("frame_acceleration_limit", bound=100)
def drop_entering_a_moving_frame(solve):
    """the advection limit of the flow itself, over the shortest step taken"""
    dt = solve(None, ALIKE, "-domain -3,3,-1,1 -cells 60,20 -boundary_type velocity -boundary_u y",
               "-initial_u y -interface hypot(x,y)-0.25 -follow x -cfl 0.5 -end_time 1.5",
               "-xmin_interface hypot(x+3.5-0.6*t,y-0.6)-0.25").history["dt"]
    return 0.5 * 0.1 / dt[1:].min()


# Step control

@needs("step_growth_limit", "peak_speed_memory", bound=0.1)
def drop_in_a_stream_that_reverses(solve):
    """error of its path, in cells"""
    history = solve(None, CHANNEL, "-xmin_u 0.3*sin(t)^3 -interface hypot(x-0.5,y-0.5)-0.25",
                    "-end_time 12").history
    return path_error(history, lambda t: 0.3 * (2 / 3 - np.cos(t) + np.cos(t)**3 / 3))


@needs("short_first_step", "acceleration_step_limit", bound=0.1)
def stream_starting_from_rest(solve):
    """error of the path of a drop under a constant pressure gradient, in cells"""
    history = solve(None, CHANNEL, fluids((1, 1e-5), (1, 1e-5)), "-xmin_type pressure",
                    "-xmin_pressure 1.5 -xmax_type pressure -interface hypot(x-0.5,y-0.5)-0.25",
                    "-end_time 1").history
    return path_error(history, lambda t: t**2 / 2)


@needs("second_euler_step", bound=0.025)
def viscous_wave_in_long_steps(solve):
    """error of the amplitude, exp(-pi t / 2)"""
    history = solve("capillary-wave", fluids((1e-4, 1), (1e-4, 1)), "-end_time 1 -dt 0.1").history
    amplitude = 0.25 - history["centroid_x"]
    return np.abs(amplitude / amplitude[0] - np.exp(-np.pi / 2 * history["t"])).max()


@needs("gravity_step_limit", bound=0.1)
def standing_gravity_wave(solve):
    """greatest kinetic energy over the wave's first energy, [rho] g a^2 L / 4, less 1"""
    history = solve(None, water.standing(16, 5e-5, 0.3), "-end_time 3").history
    energy = (water.WATER_DENSITY - water.AIR_DENSITY) * water.G * 5e-5**2 * 0.05 / 4
    return abs(history["kinetic_energy"].max() / energy - 1)


@needs("varying_gravity_step_limit", bound=0.05)
def shaken_tank(solve):
    """relative error of the centroid against linear theory"""
    history = solve("shaken-tank", "-cells 32,24 -gravity 0.02*sin(40*t),-9.81 -end_time 1").history
    return water.sloshing_error(history, amplitude=0.02, frequency=40)


@needs("step_error_control", bound=0.02)
def capillary_wave(solve):
    """error of the amplitude against Prosperetti's solution"""
    history = solve("capillary-wave", "-cells 8,32").history
    return theory.wave_error(history, (1, 1), 2 * (0.0182571749236,))


@needs("instability_step_limit", bound=0.04)
def slightly_perturbed_jet(solve):
    """relative error of Rayleigh's growth rate"""
    history = solve("rayleigh-plateau", "-domain 0,2.5,0,pi/0.7 -cells 15,27 -end_time 30",
                    "-interface x-1-1e-8*cos(0.7*y) -output_interval 30").history
    return abs(theory.growth_rate(history, 15, 30) / theory.jet_growth_rate(0.7, 0.025) - 1)


@needs("stiffness_step_limit", bound=200)
def pinned_cap_at_rest(solve):
    """most iterations in a step"""
    options = wall_families.pinned(1072)[0]
    return solve(None, options, "-max_steps 150").history["outer_iterations"][5:].max()


@needs("forcing_step_limit", bound=0.1)
def pulse_after_a_long_rest(solve):
    """relative error of the distance that it moves a drop"""
    history = solve(None, CHANNEL, "-cells 24,16 -xmin_u max(0,1-((t-8)/0.15)^2)^2 -end_time 10",
                    "-surface_tension 100 -interface hypot(x-0.5,y-0.5)-0.25").history
    return abs((history["centroid_x"][-1] - 0.5) / (0.15 * 16 / 15) - 1)


@needs("explicit_marangoni", bound=0.0055)
def marangoni_drop(solve):
    """relative error of Young's speed. The bound is half of Basilisk's error on this grid"""
    history = solve("marangoni-drop", "-domain 0,30,-30,30 -core 0,1.25,-1.25,1.5 -cells 20,44",
                    "-stretch 1.2 -end_time 20").history
    return abs(theory.slope(history, history["centroid_y"], 10) / 0.0088 - 1)


# Tolerances of the linear solve

@needs("increment_tolerance", bound=1e-7)
def water_drop_at_rest(solve):
    """spurious currents, in m/s"""
    return solve(None, water.RESTING).history["max_speed"].max()


@needs("stiff_tolerance", bound=1e-5)
def drop_at_rest_in_very_long_steps(solve):
    """spurious currents with steps of a million capillary limits"""
    return resting_drop(solve, 2000, 20)


@needs("output_tolerance", bound=0.5)
def pressure_at_the_end(solve):
    """the order of convergence that the pressure lacks of 2, from 64 to 128 cells"""
    errors = (solve("paper-moving-interface", f"-cells {n},{n}").summary["errors"]["pressure_l2"]
              for n in (64, 128))
    return max(2 - theory.order(*errors), 0)
