"""The studies of src/stabilizers/jump.h."""
import conservation
import stretching
import theory
import water

from stabilizers import needs


def film_error(solve, cells_thick, viscosity):
    """The largest error of the velocity in plane Couette flow that has a film in its middle."""
    u = "(y+1+(1/mu-1)*max(0,min(y-0.03+w/2,w)))/(2-w+w/mu)"
    return solve(None, f"-steady -domain -1,1,-1,1 -cells 16,16 -define_w {cells_thick / 8}",
                 f"-define_mu {viscosity} -interface abs(y-0.03)-w/2 -inside_viscosity mu",
                 f"-outside_viscosity 1 -boundary_type velocity -boundary_u {u}",
                 f"-inside_exact_u {u} -outside_exact_u {u} -inside_exact_v 0 -outside_exact_v 0"
                 ).summary["errors"]["velocity_max"]


@needs("shape_indicator", bound=0.01)
def sheared_film(solve):
    """velocity in Couette flow with a film two cells thick, over the wall's speed"""
    return film_error(solve, 2, 0.5)


@needs("fit_regularization", bound=0.03)
def thin_viscous_film(solve):
    """velocity in Couette flow with a viscous film 1.2 cells thick, over the wall's speed"""
    return film_error(solve, 1.2, 100)


@needs("cubic_fit", bound=0.012)
def capillary_wave(solve):
    """amplitude at 16 cells to a wavelength, against Prosperetti's solution"""
    history = solve("capillary-wave", "-cells 8,32").history
    return theory.wave_error(history, (1, 1), 2 * (0.0182571749236,))


@needs("viscosity_weighted_fit", bound=0.1)
def viscous_inclusion(solve):
    """L² error of the pressure around a drop 1,000 times as viscous, in a unit strain"""
    return solve("inclusion", "-cells 48,48 -define_ratio 1e3").summary["errors"]["pressure_l2"]


@needs("jump_averaging", bound=0.05)
def inviscid_inclusion(solve):
    """velocity around a drop 1,000 times less viscous, in a unit strain"""
    return solve("inclusion", "-cells 48,48 -define_ratio 1e-3").summary["errors"]["velocity_max"]


@needs("reynolds_indicator", "initial_momentum", "density_weighted_acceleration", bound=2e-3)
def dense_drop_in_still_gas(solve):
    """change in the speed or roundness of a drop 1e6 times as dense as the gas that it crosses"""
    history = solve("periodic-drop", "-cells 32,32 -inside_density 1e6 -surface_tension 0",
                    "-initial_u 0 -initial_v 0 -inside_initial_u 1 -inside_initial_v 0.5",
                    "-inside_force_x 0 -outside_force_x 0").history
    return max(abs(history[name][-1] - 1) for name in ("velocity_x", "circularity"))


@needs("wall_indicator", bound=0.35)
def meniscus_in_a_square_channel(solve):
    """greatest speed in the 3D T-junction, as a capillary number; the oil's is 0.02"""
    return solve("t-junction-3d", "-end_time 1e-4").history["max_speed"].max()


@needs("wave_indicator", bound=0.1)
def standing_wave(solve):
    """amplitude of a low water wave after 30 periods, against Lamb's 0.93"""
    return abs(water.amplitudes(solve(None, water.standing(32, 5e-5, 0.5)).history)[-1] - 0.93)


@needs("denser_extrapolation", "linear_extrapolation", bound=0.15)
def travelling_wave(solve):
    """change in the energy of a water wave over 20 periods, at 32 cells to a wavelength"""
    history = solve(None, water.TRAVELLING, "-cells 32,32 -end_time 16").history
    return abs(water.wave_energy_left(history) - 1)


@needs("local_momentum_correction", bound=0.1)
def breaking_wave(solve):
    """drift of the momentum of a breaking wave, on 64² cells"""
    history = solve(None, conservation.breaking_wave(64), "-end_time 3").history
    return conservation.momentum_drift(history, "x")


@needs("extrapolation_guard", bound=0.03)
def retracting_sheet(solve):
    """relative error of the momentum of a sheet of water, against the pull of its tension"""
    history = solve(None, water.SHEET, "-domain 2e-3,4e-3,0,6e-4 -cells 160,48",
                    "-end_time 1e-3").history
    return conservation.sheet_momentum_error(history)


@needs("cubic_limiter", bound=0.02)
def drop_impact(solve):
    """relative gain of energy as a water drop strikes a wall"""
    return water.energy_rise(solve(None, water.IMPACT).history)


@needs("ghost_residual", "ghost_relaxation", "consistent_momentum", bound=5e-3)
def light_beside_dense_fluid(solve):
    """largest error of the velocity in Cho and Kang's flow with a fixed interface"""
    return solve("paper-fixed-interface", "-cells 40,40").summary["errors"]["velocity_max"]


@needs("one_sided_departure", bound=0.1)
def small_raindrop(solve):
    """drag over weight, less 1, of a 0.5 mm drop at Gunn and Kinzer's terminal speed"""
    history = solve("raindrop", "-define_D 5e-4 -define_U 2.06 -cells 15,30 -stretch 1.3",
                    "-end_time 10*D/U").history
    return abs(stretching.drag_over_weight(history) - 1)


@needs("one_sided_strain", "mixed_face_extension", bound=0.05)
def raindrop(solve):
    """drag over weight, less 1, of a 1 mm drop at Gunn and Kinzer's terminal speed"""
    history = solve("raindrop", "-cells 20,40 -stretch 1.3 -end_time 20*D/U").history
    return abs(stretching.drag_over_weight(history) - 1)


@needs("viscosity_weighted_extension", bound=0.014)
def marangoni_drop(solve):
    """relative error of a drop's speed, against Young, Goldstein and Block's"""
    history = solve("marangoni-drop", "-domain 0,6,-6,6 -cells 48,96 -end_time 15").history
    return abs(history["velocity_y"][-1] / 0.0088 - 1)
