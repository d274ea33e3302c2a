"""Shallow chips, and inlets that are given by their flow rates."""
import chips
import numpy as np
import pytest
from chips import LIKE_FLUIDS, drift
from harness import read_csv, run
from runs import the_message

DUCT = "-steady -interface 1 -inside_viscosity 1 -outside_viscosity 1 -xmax_type outflow -forces"


def fall(history):
    return history["a_p"][-1] - history["b_p"][-1]


@pytest.mark.parametrize("solver", ["icc", "multigrid", "fused"])
def test_a_duct_has_boussinesqs_resistance(solve, solver):
    history = solve(None, DUCT, "-domain 0,2,0,1 -cells 64,32 -depth 0.1 -xmin_inflow_rate 0.3",
                    f"-probe_a 0.5,0.5 -probe_b 1.5,0.5 -solver {solver}").history
    assert fall(history) == pytest.approx(chips.duct_gradient(0.3, 1, 0.1), rel=0.01)
    assert history["xmax_flow_rate"][-1] == pytest.approx(0.3)


@pytest.mark.parametrize("outlet", ["", "-xmax_type velocity -xmax_inflow_rate -1"])
def test_two_depths_resist_in_series(solve, outlet):
    history = solve(None, DUCT, "-domain 0,2,0,1 -cells 32,8 -boundary_type slip", outlet,
                    "-depth x<1?0.1:0.3 -xmin_inflow_rate 1 -probe_a 0.5,0.5 -probe_b 1.5,0.5",
                    ranks=2).history
    assert fall(history) == pytest.approx(6 / 0.1**3 + 6 / 0.3**3, rel=1e-5)
    assert history["b_u"][-1] == pytest.approx(1 / 0.3)


@pytest.mark.parametrize("angle, line", [(180, np.pi / 4), (90, 1), (0, np.pi / 4)])
def test_a_drop_at_rest_has_both_curvatures(solve, angle, line):
    result = solve(None, LIKE_FLUIDS, "-domain -1,1,-1,1 -cells 32,32 -interface hypot(x,y)-0.6",
                   f"-depth 0.2 -depth_contact_angle {angle} -surface_tension 1 -max_steps 5")
    inside, outside = (read_csv(result.output / name)["pressure"][-1]
                       for name in ("bodies.csv", "outside_bodies.csv"))
    assert inside - outside == pytest.approx(line / 0.6 - 10 * np.cos(np.radians(angle)), rel=1e-4)
    assert result.history["volume"][-1] == pytest.approx(0.2 * 0.36 * np.pi, rel=1e-3)
    assert result.history["circularity"][-1] == pytest.approx(1, rel=2e-3)


def test_a_drop_keeps_its_volume_as_it_falls_off_a_step(solve):
    case = (LIKE_FLUIDS, "-domain 0,2,0,1 -cells 48,24 -interface hypot(x-0.8,y-0.5)-0.3",
            "-depth x<1?0.08:0.16 -surface_tension 1 -end_time 100")
    result = solve(None, *case)
    last = read_csv(result.output / "bodies.csv")
    assert drift(result.history["volume"]) < 1e-5 and last["min_x"][-1] > 0.97
    assert last["max_y"][-1] - last["min_y"][-1] == pytest.approx(0.6 / np.sqrt(2), rel=0.1)
    assert "another -depth" in the_message(
        run(None, *case, "-depth 0.1 -restart", output=result.output, status=2))


def test_a_ripple_grows_at_saffman_and_taylors_rate(solve):
    result = solve(None, chips.fingering(64, 0.01, 1000), "-end_time 0.2 -output_interval 0.1")
    assert chips.growth_rate(result) == pytest.approx(chips.fingering_rate(0.01, 1000), rel=0.03)


@pytest.mark.parametrize("grid, probes, peak", [
    ("-domain 0,1,0,1 -cells 16,32", "0.05,0.5", 1.5),
    ("-domain 0,1,0,1 -cells 16,32 -solid 0.21-abs(y-0.4)", "0.05,0.4", 1.5 / 0.42),
    ("-domain 0,1,0,1 -cells 16,16 -ymin_type slip", "0.05,0", 1.5),
    ("-domain 0,1,0,1 -cells 16,8 -ymin_type periodic -ymax_type periodic", "0.05,0.3", 1),
    ("-domain 0,1,0,1,0,1 -cells 8,24,24", "0.05,0.5,0.5", 2.0963),
    ("-domain 0,1,0,1,0,1 -cells 8,24,24 -solid 0.4-hypot(y-0.5,z-0.5)", "0.05,0.5,0.5",
     2 / (0.16 * np.pi))])
def test_an_inlet_has_its_rate_and_the_developed_profile(solve, grid, probes, peak):
    history = solve(None, DUCT, grid, f"-xmin_inflow_rate 1 -probe_a {probes}").history
    assert history["xmin_flow_rate"][-1] == pytest.approx(-1, rel=1e-12)
    assert history["a_u"][-1] == pytest.approx(peak, rel=0.015)


def test_a_pipe_may_be_fed_at_a_rate_that_varies(solve):
    history = solve(None, LIKE_FLUIDS, "-axisymmetric -domain 0,1,0,2 -cells 16,16 -interface 1",
                    "-ymax_inflow_rate 1+t -ymin_type outflow -forces -probe_a 0,2 -max_steps 4"
                    ).history
    assert history["ymax_flow_rate"] == pytest.approx(-1 - history["t"])
    assert history["a_v"] == pytest.approx(-2 / np.pi * (1 + history["t"]), rel=0.01)


@pytest.mark.parametrize("options, words", [
    ("-depth x-0.5", "must be positive"),
    ("-depth 1+t", "may not depend on t"),
    ("-depth 1 -axisymmetric", "is for a planar case"),
    ("-depth_contact_angle 120", "there is no -depth"),
    ("-xmin_inflow_rate y", "time only"),
    ("-xmin_inflow_rate 1 -xmin_u 1", "gives that velocity"),
    ("-xmin_inflow_rate 1 -xmin_type wall", "not velocity"),
    ("-xmin_inflow_rate 1 -solid x-0.2", "covers all of xmin"),
    ("-xmin_inflow_rate 1 -xmax_type wall", "net inflow")])
def test_bad_input_is_refused(solve, options, words):
    assert words in the_message(solve(None, DUCT, "-domain 0,1,0,1 -cells 8,8", options, status=2))
