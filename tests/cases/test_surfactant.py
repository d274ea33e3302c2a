"""A surfactant on the interface."""
import chips
import numpy as np
import pytest
from chips import LIKE_FLUIDS, drift
from harness import read_csv, run
from runs import the_message

import meniscus

TIGHT = "-jump_ksp_rtol 1e-10 -scalar_ksp_rtol 1e-10 -scalar_surface_ksp_rtol 1e-10"


@pytest.mark.parametrize("make", [chips.rotating_sphere, chips.expanding_sphere])
def test_it_is_carried_at_second_order(solve, make):
    coarse, fine = (solve(None, make(cells)).summary["errors"]["surfactant_l2"]
                    for cells in (8, 16))
    assert coarse > 3.5 * fine and fine < 0.012


def test_it_rotates_and_diffuses_in_3d(solve):
    result = solve(None, chips.rotating_sphere(6, 3), "-end_time 0.2")
    assert result.summary["errors"]["surfactant_max"] < 0.01
    assert drift(result.history["surfactant"]) < 1e-10


def test_it_slows_a_creeping_drop_that_keeps_its_long_steps(solve):
    history = solve(None, chips.creeping_drop(8, 0.1, 1e-3, 0.1, 0.05, 0.5)).history
    assert history["velocity_y"][-1] == pytest.approx(1e-3 * chips.retarded_speed(0.1, 0.1, 0.05),
                                                      rel=0.01)
    assert history["dt"].max() > 100 * 1.1 / (8 * np.pi)  # the capillary limit


@pytest.mark.parametrize("seed, coalescence", [(4, True), (4, False)])
def test_its_total_holds_and_it_stays_positive(solve, seed, coalescence):
    result = solve(None, chips.random_drops(seed, coalescence=coalescence), "-max_steps 250",
                   "-output_interval 0.1")
    loaded = meniscus.load(result.output)
    assert ("merge" in loaded.events["event"]) == coalescence
    assert drift(result.history["surfactant"]) < 1e-10
    assert min(frame["surfactant"].min() for frame in loaded.frames) >= 0
    last = loaded.bodies.where(loaded.bodies["t"] == loaded.bodies["t"][-1])
    assert last["surfactant"].sum() == pytest.approx(result.history["surfactant"][-1], rel=1e-6)


@pytest.mark.parametrize("rate", [1, 1e7])
def test_adsorption_conserves_and_reaches_langmuirs_isotherm(solve, rate):
    history = solve(None, chips.adsorbing_drop(8, rate), "-end_time 10").history
    bulk = history["outside_soap"][-1] / (16 * np.pi - history["volume"][-1])
    assert drift(history["surfactant"] + history["outside_soap"]) < 1e-10
    assert history["surfactant"][-1] / history["interface_area"][-1] == pytest.approx(
        2 * bulk / (1 + bulk), rel=1e-4)


def test_diffusion_limits_adsorption_as_ward_and_tordai_found(solve):
    errors = [solve(None, LIKE_FLUIDS, f"-domain 0,0.5,-0.5,5.5 -cells {n // 2},{6 * n}",
                    "-interface y-0.013 -surfactant 0 -outside_species_soap 1 -end_time 1",
                    "-outside_diffusivity_soap 1 -adsorption_soap 1e5*(soap-surfactant/0.7)"
                    ).history["surfactant"][-1] / (0.35 * chips.ward_tordai(1, 0.7)) - 1
              for n in (8, 16)]
    assert abs(errors[0]) < 1e-3 and abs(errors[0]) > 3 * abs(errors[1])


def test_interface_that_enters_brings_its_surfactant(solve):
    result = solve(None, LIKE_FLUIDS, "-domain 0,2,0,1 -cells 48,24 -boundary_type slip",
                   "-xmin_type velocity -xmin_u 1 -initial_u 1 -xmax_type outflow -end_time 1.4",
                   "-interface 'hypot(x + 0.5 - t, y - 0.5) - 0.3' -surfactant 2 -xmax_interface 1")
    assert result.history["surfactant"][-1] == pytest.approx(2 * 0.6 * np.pi, rel=0.02)


SOLUBLE = (chips.random_drops(3), "-surfactant_diffusivity 0.01 -outside_species_soap 1",
           "-outside_diffusivity_soap 0.1 -adsorption_soap 3*(soap-surfactant) -dt 0.01", TIGHT)


def test_neither_ranks_nor_a_restart_change_it(solve):
    whole = solve(None, *SOLUBLE, "-max_steps 12")
    half = solve(None, *SOLUBLE, "-max_steps 6", ranks=3)
    rest = run(None, *SOLUBLE, "-max_steps 12 -restart", output=half.output, ranks=2)
    for name in "surfactant", "level_set":
        assert rest.checkpoint[name] == pytest.approx(whole.checkpoint[name], abs=1e-6)
    assert drift(rest.history["surfactant"] + rest.history["outside_soap"]) < 1e-6


def test_a_change_of_grid_keeps_it(solve):
    coarse = solve(None, chips.rotating_sphere(8), "-end_time 0.3")
    fine = solve(None, chips.rotating_sphere(12), f"-end_time 0.5 -start_from {coarse.output}")
    assert fine.history["surfactant"][-1] == pytest.approx(coarse.history["surfactant"][-1])
    assert fine.summary["errors"]["surfactant_max"] < 0.01
    assert read_csv(fine.output / "bodies.csv")["surfactant"][-1] > 0


@pytest.mark.parametrize("options, words", [
    ("-surface_tension 1-surfactant", "-surfactant gives it"),
    ("-surfactant_diffusivity 1", "there is no -surfactant"),
    ("-surfactant x-0.5", "not negative"),
    ("-surfactant 1 -adsorption_soap 1", "no species 'soap'"),
    ("-species_c 1 -inside_diffusivity_c 1 -outside_diffusivity_c 1 -adsorption_c c",
     "needs -surfactant")])
def test_bad_input_is_refused(solve, options, words):
    result = solve(None, LIKE_FLUIDS, "-domain 0,1,0,1 -cells 16,16 -end_time 1",
                   "-interface hypot(x-0.5,y-0.5)-0.3", options, status=2)
    assert words in the_message(result)
