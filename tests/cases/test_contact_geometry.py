"""Contact lines on edges, plates and grains."""
import boxes
import edges
import numpy as np
import pytest
import wall_families
import wetting
from harness import run
from runs import TIGHT


@pytest.mark.parametrize("family, seed", [("settling", 0), ("settling", 1), ("settling", 2),
                                          ("corner", 0), ("grains", 6), ("grains", 15),
                                          ("hysteresis", 0)])
def test_a_drop_settles_without_gaining_energy(solve, family, seed):
    result = solve(None, getattr(wall_families, family)(seed), "-max_steps 220")
    assert wall_families.energy_gain(result) < 0.1
    assert wall_families.new_bodies(result.history) == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_cap_on_a_rod_stays_at_rest(solve, seed):
    options, wetted, speed = wall_families.pinned(seed)
    assert wall_families.rests(solve(None, options, "-max_steps 100").history, wetted, speed)


@pytest.mark.parametrize("thickness, tension", [(1.5, 0.072), (2, 0), (4, 0.072)])
def test_water_rests_in_a_thin_cup(solve, thickness, tension):
    result = solve(None, edges.cup(thickness), f"-surface_tension {tension}")
    y, x = (np.mgrid[:50, :50] + 0.5) * 0.002
    is_outside = np.hypot(x - 0.0503, y - 0.0607) > 0.035 + 0.001 * thickness
    assert result.history["max_speed"].max() < 1e-4
    assert np.all(result.checkpoint["level_set"][is_outside] > 0)
    assert result.history["interface_area"] == pytest.approx(0.07 - 0.002 * thickness, rel=5e-3)


def test_no_interface_appears_in_the_next_channel(solve):
    result = solve(None, edges.two_channels())
    assert result.history["volume"][-1] > 2 * result.history["volume"][0]
    assert np.all(result.checkpoint["level_set"][:11] > 0)


@pytest.mark.parametrize("tilt", [0.1, 0.4, 0.7])
def test_nothing_passes_a_plate_of_two_cells(solve, tilt):
    result = solve(None, edges.splash_on_plate(tilt))
    assert np.all(result.checkpoint["level_set"][edges.plate(tilt)[1]] > 0)


def test_a_meniscus_rests_flat_on_the_edges_of_a_slit(solve):
    history = solve(None, edges.stop_valve(), "-end_time 2e-3").history
    assert history["solid_wetted_area"][-1] == pytest.approx(200e-6, rel=0.01)
    assert history["max_speed"][-1] < 1e-5


def test_a_stop_valve_bursts_at_the_pressure_of_gibbs(solve):
    assert not edges.bursts(solve, 101.7, 0.95) and edges.bursts(solve, 101.7, 1.05)


def test_a_bubble_a_cell_below_a_ceiling_feels_no_force(solve):
    result = solve(None, edges.ceiling(32, 3.26725e-3, 0), "-end_time 3e-3")
    assert result.history["max_speed"].max() < 1e-3


def test_a_bubble_that_touches_a_ceiling_spreads_on_it(solve):
    history = solve(None, edges.ceiling(32, 3.17e-3, 0), "-end_time 6e-3 -forces").history
    assert boxes.energy_gain(history) < 0.1 and history["solid_wetted_area"][-1] > np.pi * 1e-6


def test_long_cells_along_a_contact_line_change_nothing(solve):
    thin, deep = (solve(None, edges.extruded(depth)).history["kinetic_energy"][-1] / depth
                  for depth in (0.125, 1))
    assert deep == pytest.approx(thin, rel=0.02)


@pytest.mark.parametrize("offset", [0, 0.03])
def test_a_sheet_leaves_a_step_as_a_straight_jet(solve, offset):
    result = solve(None, edges.jet_off_a_step(offset))
    y = (np.arange(24) + 0.5) / 24
    wet = y[result.checkpoint["level_set"][:, 26] < 0]
    assert (wet.min(), wet.max()) == pytest.approx((0.42, 0.68), abs=0.06)


def test_a_pool_may_be_drawn_to_end_on_a_solid_floor(solve):
    volume = solve(None, wetting.VISCOUS, "-domain 0,2,0,2 -cells 40,40 -solid y-0.28",
                   "-interface max(y-1.5,0.28-y) -max_steps 1").history["volume"]
    assert volume == pytest.approx(2 * 1.22, rel=1e-3)


@pytest.mark.parametrize("degrees, wall", [(0, "xmax"), (0, "solid"), (180, "xmax")])
def test_perfect_wetting_and_non_wetting_give_the_height_of_jurin(solve, degrees, wall):
    """At 180 degrees the fluids change places. A solid keeps a film of up to half a cell, which
    narrows the tube of eight."""
    swap = ("-interface 1.5-y -inside_density 0.001 -outside_density 0.1 -inside_viscosity 0.01 "
            "-outside_viscosity 1") if degrees else ""
    result = solve(None, wetting.jurin(8, degrees, wall == "solid", 8), swap,
                   "-gravity 0,-8 -end_time 100")
    height = result.history["volume"][-1] / np.pi
    exact = (2 / 8 - 0.001 * 4) / 0.099
    tolerance = 1 / 16 if wall == "solid" else 0.03
    assert (4 - height if degrees else height) == pytest.approx(exact, rel=tolerance)


def test_ranks_and_restarts_change_nothing_on_a_thin_plate(solve, tmp_path):
    case = (f"{wetting.WATERY} {wetting.box((3, 2), 12)} -solid max(abs(x-1.5)-0.6,abs(y-0.7)-0.1) "
            "-solid_contact_angle 40 -interface max(hypot(x-1.53,y-1.1)-0.6,0.7-y) -dt 0.008 "
            f"-solver fused {TIGHT}")
    whole = solve(None, case, "-max_steps 40")
    run(None, case, "-max_steps 20", output=tmp_path / "parts", ranks=4)
    parts = run(None, case, "-max_steps 40 -restart", output=tmp_path / "parts", ranks=3)
    for name in "u", "v", "level_set":
        assert np.abs(whole.checkpoint[name] - parts.checkpoint[name]).max() < 1e-6
