"""Implicit surface tension: steps far past the capillary limit give the right answer."""
import numpy as np
import pytest
import theory
import water
from harness import run

OFF_CENTRE = "-cells 32,32 -interface hypot(x-0.337,y+0.21)-1"
VISCOUS_WAVE = ("-cells 16,64 -inside_viscosity 1 -outside_viscosity 1 -inside_density 1e-4 "
                "-outside_density 1e-4 -interface y-0.01*cos(2*pi*x) -end_time 1")
ROUND = ("-axisymmetric -domain 0,0.5,0,1.5 -cells 16,48 -interface hypot(x,y-0.5)-0.25 "
         "-end_time 1")
HALF = "-domain 0,0.5,0,1.5 -cells 16,48 -interface hypot(x,y-0.5)-0.25 -end_time 1"
QUARTER = ("-domain 0,0.5,0,1,0,0.5 -cells 12,24,12 -gravity 0,-100,0 -zmin_type slip "
           "-interface sqrt(x^2+(y-0.45)^2+z^2)-0.25 -end_time 0.5")


def displacement(result):
    return np.ptp(result.history["centroid_y"])


def decay_rate(history):
    """Of the viscous wave, whose kinetic energy goes as its amplitude squared."""
    return -theory.slope(history, np.log(history["kinetic_energy"] + 1e-300), 0.3) / 2


@pytest.mark.default_solver
def test_a_drop_stays_at_rest_with_steps_1000_times_the_limit(solve):
    limit = solve("static-drop", OFF_CENTRE, "-max_steps 15 -implicit_tension 0").history["dt"][-1]
    result = solve("static-drop", OFF_CENTRE, f"-dt {1000 * limit} -end_time {40000 * limit}")
    speed = result.history["max_speed"]
    assert speed.max() < 1e-5 and speed[-1] < speed[1] and result.summary["retries"] == 0


def test_single_precision_does_not_stir_a_drop_in_very_long_steps(solve):
    """They are of a hundred thousand capillary limits."""
    result = solve("static-drop", OFF_CENTRE, "-solver fused -dt 200 -end_time 1000")
    assert result.history["max_speed"].max() < 1e-6 and result.summary["retries"] == 0


@pytest.mark.default_solver
def test_a_drop_of_water_comes_to_rest_in_implicit_steps(solve):
    result = solve(None, water.RESTING)
    assert result.history["max_speed"].max() < 1e-6 and result.summary["steps"] < 300


@pytest.mark.default_solver
def test_a_viscous_wave_decays_at_its_exact_rate(solve):
    """beta k / (2 (mu_in + mu_out))"""
    history = solve("capillary-wave", VISCOUS_WAVE).history
    assert decay_rate(history) == pytest.approx(np.pi / 2, 0.02)


@pytest.mark.default_solver
def test_implicit_steps_are_of_second_order(solve):
    coarse, middle, fine = (solve("capillary-wave", VISCOUS_WAVE, f"-dt {dt} -jump_ksp_rtol 1e-9")
                            .checkpoint for dt in (0.1, 0.05, 0.025))
    near = np.abs(fine["level_set"]) < 0.1
    for name in "level_set", "pressure":
        changes = [np.abs(a[name] - b[name])[near].max()
                   for a, b in ((coarse, middle), (middle, fine))]
        assert theory.order(*changes) > 1.7, name


@pytest.mark.default_solver
@pytest.mark.parametrize("options", [HALF, ROUND, HALF + " -inside_viscosity 0.01", QUARTER],
                         ids=["planar", "axisymmetric", "gas", "3d"])
def test_a_creeping_drop_moves_alike_at_any_high_tension(solve, options):
    explicit = solve("creeping-bubble", options, "-surface_tension 30 -implicit_tension false")
    implicit = solve("creeping-bubble", options, "-surface_tension 7000")
    assert displacement(implicit) == pytest.approx(displacement(explicit), rel=0.02)
    assert implicit.summary["steps"] < 150 and implicit.summary["warnings"] == []


@pytest.mark.parametrize("solver, ranks", [("fused", 3), ("multigrid", 2)])
def test_implicit_steps_do_not_depend_on_ranks_or_solver(solve, solver, ranks):
    steps = "-dt 0.05 -max_steps 5 -jump_ksp_rtol 1e-10"
    one = solve("creeping-bubble", steps).checkpoint
    other = solve("creeping-bubble", steps, f"-solver {solver}", ranks=ranks).checkpoint
    assert all(np.abs(one[name] - other[name]).max() < 1e-6 for name in ("u", "v", "level_set"))


def test_implicit_steps_go_on_across_a_restart(solve):
    whole, first = (solve("creeping-bubble", HALF, f"-max_steps {n}") for n in (85, 70))
    rest = run("creeping-bubble", HALF, "-solver fused -max_steps 85 -restart", output=first.output)
    assert whole.history["dt"][70] > 0.005
    assert rest.history["t"] == pytest.approx(whole.history["t"], rel=1e-6)
    assert np.abs(rest.checkpoint["level_set"] - whole.checkpoint["level_set"]).max() < 1e-7


def test_a_drop_migrates_in_implicit_steps_where_the_tension_varies_little(solve):
    result = solve("marangoni-drop", "-domain 0,6,-6,6 -cells 48,96 -surface_tension 100-0.066*y",
                   "-end_time 30")
    assert result.history["velocity_y"][-1] == pytest.approx(0.0088, rel=0.04)
    assert result.summary["steps"] < 200


def test_implicit_steps_do_not_damp_a_slight_instability(solve):
    history = solve("rayleigh-plateau", "-interface x-1-1e-8*cos(0.7*y) -end_time 30").history
    assert theory.growth_rate(history, 20, 30) == pytest.approx(
        theory.jet_growth_rate(0.7, 0.025), rel=0.04)


def test_a_fixed_step_past_the_limit_is_right_or_warned_of(solve):
    short = "-domain 0,1.5e-4,0,1e-4 -cells 48,32 -dt 1.5e-6 -max_steps 30"
    assert solve("microchannel", short).history["max_speed"].max() < 0.009
    explicit = solve("microchannel", short, "-max_steps 2 -implicit_tension false")
    assert "limit of explicit surface tension" in explicit.summary["warnings"][0]


def test_a_fixed_step_too_long_for_a_ringing_drop_is_warned_of(solve):
    warnings = solve("oscillating-drop", "-cells 32,32 -dt 0.25 -end_time 4").summary["warnings"]
    assert any("-dt is too long" in warning for warning in warnings)


def test_a_ringing_drop_keeps_short_steps_and_lambs_frequency(solve):
    history = solve("oscillating-drop", "-cells 48,48 -end_time 4").history
    energy, t = history["kinetic_energy"], history["t"]
    stills = t[1:-1][(energy[1:-1] < energy[:-2]) & (energy[1:-1] < energy[2:])]
    assert np.pi / np.diff(stills).mean() == pytest.approx(6**0.5, rel=0.02)
    assert history["dt"].max() * 6**0.5 < 0.05
