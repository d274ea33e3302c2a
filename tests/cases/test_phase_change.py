"""Evaporation, boiling and dissolving."""
import boiling
import numpy as np
import pytest
from boiling import LATENT, STEAM
from harness import run
from runs import the_message

import meniscus


@pytest.mark.parametrize("shape, cells, case", [
    ("axisymmetric", 12, {"ratio": 1 / 1600}), ("planar", 12, {"ratio": 0.3}),
    ("axisymmetric", 24, {"ratio": 2, "speed": -0.3})])
def test_a_given_flux_sets_the_radius_and_the_pressure_jump(solve, shape, cells, case):
    result = solve(None, boiling.given_flux(cells, shape, offset=0.3, **case))
    assert np.abs(boiling.errors_at_given_flux(result, shape, **case)).max() < 2e-3


def test_a_given_flux_in_3d(solve):
    result = solve(None, boiling.given_flux(6, "3D", end=0.3, far=8))
    assert boiling.radius(result)[-1] == pytest.approx(1.15, rel=2e-3)


@pytest.mark.parametrize("front", [boiling.stefan, boiling.sucking_interface])
@pytest.mark.parametrize("tilt", [0, 25])
def test_a_plane_front_moves_as_the_root_of_time(solve, front, tilt):
    errors = [solve(None, front(cells, tilt)).summary["errors"]["interface_max"]
              for cells in (16, 32)]
    assert errors[1] < min(errors[0] / 2, 1e-3 * 6e-4)


def test_scrivens_bubble_grows_by_the_heat_that_it_takes(solve):
    result = solve(None, boiling.scriven(10), "-forces")
    assert boiling.radius(result)[-1] == pytest.approx(2, rel=0.01)
    assert abs(boiling.imbalance(result, "heat", "_heat_flow", LATENT, STEAM["density"])) < 1e-4
    assert not result.summary["warnings"]


def test_a_bubble_dissolves_as_epstein_and_plesset_say(solve):
    result = solve(None, boiling.dissolving_bubble(8, 1e-3), "-end_time 250")
    assert boiling.radius(result)[-1] == pytest.approx(boiling.epstein_plesset(250, 1e-3), rel=0.02)


def test_a_drop_cools_to_the_wet_bulb_and_keeps_its_balances(solve):
    result = solve(None, boiling.evaporating_drop(8, 20), "-end_time 10 -forces")
    assert result.history["centre_temperature"][-1] == pytest.approx(boiling.wet_bulb()[0],
                                                                     rel=0.02)
    assert abs(boiling.imbalance(result, "vapour", "_flow_vapour", 1, 20)) < 1e-4
    assert abs(boiling.imbalance(result, "heat", "_heat_flow", -5, 20)) < 1e-4


def test_a_bubble_dissolves_to_nothing(solve):
    result = solve(None, boiling.dissolving_bubble(8, 0.05), "-end_time 12 -forces")
    assert list(meniscus.load(result.output).events["event"]) == ["vanish"]
    assert result.history["volume"][-1] == 0 and not result.summary["warnings"]
    assert abs(boiling.imbalance(result, "gas", "_flow_gas", 1, 1e-3)) < 1e-4


@pytest.mark.parametrize("shape", ["planar", "axisymmetric"])
def test_a_bubble_that_condenses_ends_on_time(solve, shape):
    result = solve(None, boiling.given_flux(10, shape, speed=-0.5), "-end_time 2.3")
    exact = np.maximum(1 - 0.5 * result.history["t"], 0)
    assert np.abs(boiling.radius(result, shape) - exact).max() < 0.02
    assert list(meniscus.load(result.output).events["event"]) == ["vanish"]


@pytest.mark.parametrize("seed", [3, 10, 17])
def test_bubbles_that_merge_and_trap_liquid_keep_the_balance(solve, seed):
    assert abs(boiling.heat_imbalance(solve(None, boiling.random_bubbles(seed)))) < 1e-4


@pytest.mark.parametrize("case", [
    boiling.evaporating_drop(6, 20, offset=0.3, far=10), boiling.stefan(24, 25),
    boiling.given_flux(5, "planar", speed=-1, end=0.95, offset=0.2, far=4)],
    ids=["drop", "solid", "vanishing"])
def test_ranks_and_restarts_change_nothing(solve, tmp_path, case):
    options = (case, "-end_time 0.95" * ("vapour" in case), "-jump_ksp_rtol 1e-10 -solver fused")
    whole = solve(None, *options, "-max_steps 40")
    run(None, *options, f"-max_steps {whole.summary['steps'] - 5}", output=tmp_path / "parts")
    parts = run(None, *options, "-max_steps 40 -restart", output=tmp_path / "parts", ranks=3)
    for column in "t", "volume", "interface_mass_flow", "kinetic_energy":
        assert parts.history[column][-1] == pytest.approx(whole.history[column][-1], rel=1e-5)


def test_a_thin_thermal_layer_is_warned_of(solve):
    result = solve(None, boiling.scriven(6, jakob=10, growth=1.5, tension=1e-4))
    assert any("thermal layer" in line and "-cells" in line for line in result.summary["warnings"])


@pytest.mark.parametrize("options, said", [
    ("-boundary_type wall", "closed box"), ("-order 1", "-order 2"),
    ("-saturation_temperature 0", "one law"), ("-mass_flux 0 -inside_substance air", "no species")])
def test_what_is_refused(solve, options, said):
    assert said in the_message(solve(None, boiling.given_flux(6), options, status=2))
