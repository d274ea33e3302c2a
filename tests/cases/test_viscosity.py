"""Viscosities that vary with place, the fields and the shear rate."""
import numpy as np
import pytest
import rheology
from harness import run
from runs import the_message
from transport import heat, last_frame

SHEARED = ("-domain 0,1,0,1 -interface -1 -outside_viscosity 1 -xmin_type periodic "
           "-xmax_type periodic "
           "-ymax_type velocity -ymax_u 1 -inside_density 1 -outside_density 1")


@pytest.mark.default_solver
@pytest.mark.parametrize("make, cells, ranks",
                         [(rheology.power_law_layers, 32, 1), (rheology.layered_couette, 48, 2)])
def test_power_laws_converge_at_second_order(solve, make, cells, ranks):
    coarse, fine = (solve(None, make(n), ranks=ranks).summary["errors"]["velocity_l2"]
                    for n in (cells, 2 * cells))
    assert coarse > 3.2 * fine


def test_a_bingham_plug_has_its_speed(solve):
    case, speed = rheology.bingham_channel(32, 0.4)
    result = solve(None, case)
    assert result.history["plug_u"][-1] == pytest.approx(speed, rel=0.01)
    assert result.history["plug_viscosity"][-1] > 1000


def test_a_yield_stress_holds_a_bubble(solve):
    free, held = (solve(None, rheology.bubble_in_paste(stress, 6),
                        "-end_time 1").history["velocity_y"][-1]
                  for stress in (0.05, 0.2))
    assert abs(held) < 0.005 * free


def test_a_viscosity_follows_the_temperature(solve):
    """With mu = 1 + y, u = ln(1 + y) / ln 2, whose mean is 2 - 1 / ln 2."""
    result = solve(None, SHEARED, heat(),
                   "-cells 4,32 -temperature 0 -ymin_temperature 0 -ymax_temperature 1",
                   "-inside_viscosity 1+temperature -dt 0.01 -end_time 2")
    assert result.history["velocity_x"][-1] == pytest.approx(2 - 1 / np.log(2), abs=2e-4)


@pytest.mark.parametrize("box", ["-domain -1,1,-1,1 -cells 16,16",
                                 "-domain -1,1,-1,1,0,1 -cells 8,8,6 -inside_exact_w 0",
                                 "-domain -3,3,-2,2 -core -1,1,-1,1 -cells 8,8"])
def test_a_rigid_rotation_feels_no_stress(solve, box):
    result = solve(None, box,
                   "-steady -interface -1 -outside_viscosity 1 -inside_viscosity exp(x+y^2/2+z)",
                   "-boundary_type velocity -boundary_u -y -boundary_v x -inside_exact_u -y "
                   "-inside_exact_v x")
    assert result.summary["errors"]["velocity_max"] < 1e-7


def test_the_shear_rate_is_that_of_an_extension_about_the_axis(solve):
    result = solve(None, "-steady -axisymmetric -domain 0,1,-1,1 -cells 8,16 -interface -1 "
                   "-outside_viscosity 1",
                   "-inside_viscosity shear_rate -boundary_type velocity -boundary_u -x/2 "
                   "-boundary_v y")
    assert last_frame(result)["viscosity"] == pytest.approx(np.sqrt(3), rel=1e-3)


def test_a_restart_on_other_ranks_goes_on_alike(tmp_path):
    case = [rheology.bubble_in_paste(0.03, 5),
            "-outside_viscosity 0.5*shear_rate^-0.4 -solver fused -jump_ksp_rtol 1e-10"]
    whole = run(None, *case, "-max_steps 10", output=tmp_path / "whole")
    run(None, *case, "-max_steps 5", output=tmp_path / "parts")
    parts = run(None, *case, "-max_steps 10 -restart", output=tmp_path / "parts", ranks=2)
    assert parts.history["velocity_y"] == pytest.approx(whole.history["velocity_y"], rel=1e-5)


def test_a_viscosity_that_turns_negative_ends_the_run(solve):
    result = solve(None, SHEARED, "-cells 4,8 -inside_viscosity 1-t -dt 0.02 -end_time 2", status=1)
    assert "-inside_viscosity is" in the_message(result)


@pytest.mark.parametrize("options, expected", [
    ("-inside_viscosity y-0.5", "-inside_viscosity: must be positive"),
    ("-inside_viscosity 1 -inside_yield_stress -1", "-inside_yield_stress: must not be negative"),
    ("-inside_viscosity 1 -inside_force_x shear_rate", "only a viscosity or a yield stress")])
def test_bad_input_is_refused_by_name(options, expected):
    assert expected in the_message(run(None, SHEARED, "-cells 4,8 -steady -check", options,
                                       status=2))
