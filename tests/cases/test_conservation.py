"""Volume and momentum stay where they are."""
import boxes
import conservation
import meniscus
import numpy as np
import pytest
import water
from harness import read_csv, run
from runs import TIGHT


@pytest.mark.parametrize("options, ranks", [
    ("-solid 10.3e-6-abs(x-16e-6) -solid_contact_angle 45", 2),
    ("-boundary_contact_angle 45 -outside_viscosity 0.05", 1),
    ("-axisymmetric -domain 0,16e-6,0,64e-6 -cells 8,32 -xmax_contact_angle 45", 1)],
    ids=["solid", "box", "axisymmetric"])
def test_what_flows_in_flows_out(solve, options, ranks):
    history = solve(None, conservation.PUMPED, options, TIGHT, ranks=ranks).history
    inflow, outflow = (history[name][1:] for name in history if name[4:] == "_flow_rate")
    assert history["max_speed"].max() > 30 * 3e-4
    assert -outflow / inflow == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("options, drop, box, velocity", [
    ("-interface hypot(x-0.4,y-1)-0.3 -boundary_type periodic -initial_u 1", 0.09 * np.pi, 2, 1),
    ("-interface hypot(x,y-1)-0.5 -axisymmetric -xmax_type slip", np.pi / 6, 2 * np.pi, 0)],
    ids=["planar", "axisymmetric"])
def test_the_momentum_columns_count_both_fluids(solve, options, drop, box, velocity):
    history = solve(None, water.fluids((5, 1), (2, 1)), "-domain 0,1,0,2 -cells 16,32", options,
                    "-ymin_type periodic -ymax_type periodic -initial_v 2 -max_steps 1").history
    mass = 2 * box + 3 * drop
    assert history["momentum_x"] == pytest.approx(velocity * mass, rel=1e-3)
    assert history["momentum_y"] == pytest.approx(2 * mass, rel=1e-3)


def test_outside_bodies_are_those_of_the_case_with_its_fluids_swapped(tmp_path):
    """Two bubbles cross the periodic seams, on several rank counts and through a restart."""
    two = "min(hypot(x-0.35,y-0.3)-0.2,hypot(x-1.1,y-0.65)-0.25)"
    box = (f"{water.fluids((1, 1), (1, 1))} -domain 0,1.5,0,1 -cells 30,20 -boundary_type periodic "
           "-initial_u 1 -initial_v 0.5 -output_interval 0.4 -dt 0.025 -solver fused")
    run(None, box, f"-interface {two} -end_time 1.2", output=tmp_path / "drops")
    for leg in "-end_time 0.4", "-end_time 1.2 -restart":
        run(None, box, f"-interface -{two}", leg, output=tmp_path / "bubbles", ranks=2)
    drops, bubbles = (meniscus.load(tmp_path / name) for name in ("drops", "bubbles"))
    assert list(bubbles.outside_bodies) == list(drops.bodies)
    assert drops.bodies["centroid_x"].max() == pytest.approx(2.3, abs=0.01)
    for name, column in drops.bodies.items():
        ours = bubbles.outside_bodies[name]
        order, theirs = (np.lexsort((table["body"], table["t"]))
                         for table in (bubbles.outside_bodies, drops.bodies))
        assert ours[order] == pytest.approx(column[theirs], abs=1e-3), name


def test_a_breaking_wave_keeps_its_momentum_and_its_bubbles(solve):
    """The drift is of first order, and its target is 2% on 128² cells."""
    wave = conservation.breaking_wave(48, bubbles=[(0.05, 0), (-0.3, -0.3)])
    result = solve(None, wave, "-end_time 1.5")
    changes = conservation.volume_changes(result, least=10 / 48**2)
    assert len(changes) > 3 and max(changes) < 1e-3
    assert conservation.momentum_drift(result.history, "x") < 0.02 * 128 / 48


@pytest.mark.default_solver
def test_colliding_drops_keep_their_momentum(solve):
    history = solve(None, conservation.collision(16)).history
    assert history["bodies"][0] == 2 and history["bodies"].min() == 1
    assert conservation.momentum_drift(history, "y") < 0.01


@pytest.mark.parametrize("cells, kind", [(8, "axisymmetric"), (6, "3D")])
def test_a_collision_is_alike_on_any_ranks(solve, cells, kind):
    one, two = (solve(None, conservation.collision(cells, kind=kind), "-end_time 3e-4",
                      "-jump_ksp_rtol 1e-11", ranks=ranks) for ranks in (1, 2))
    assert one.history["bodies"][-1] == 1
    assert two.checkpoint["v"] == pytest.approx(one.checkpoint["v"], abs=1e-6)


def test_a_drift_of_momentum_is_warned_of(solve):
    result = solve(None, conservation.breaking_wave(32), "-end_time 2 -conserve_volume false")
    assert conservation.momentum_drift(result.history, "x") > 0.02
    assert [text for text in result.summary["warnings"] if "momentum has changed" in text]


def test_a_drop_that_vanishes_leaves_its_volume_to_its_neighbour(solve):
    """Without the local correction, a speck beside the first of two drops slips between the cell
    centres."""
    result = solve(None, water.fluids((1, 1), (1, 1)), "-domain 0,48,0,16 -cells 48,16",
                   "-boundary_type periodic -initial_u 1 -initial_v 1 -dt 0.5 -end_time 4",
                   "-interface min(hypot(x-8,y-8)-4,hypot(x-36,y-8)-5,hypot(x-18.5,y-8.5)-0.4)",
                   "-scheme_local_volume_correction false")
    table = read_csv(result.output / "bodies.csv")
    first, last = (np.sort(table["volume"][table["t"] == t]) for t in (0, 4))
    assert last == pytest.approx([first[0] + first[1], first[2]], rel=1e-4)
    assert first[0] > 2e-3 * first[1]


def test_a_reversed_vortex_brings_its_disc_back_at_second_order(solve):
    coarse, fine = (conservation.misplaced_area(solve(None, conservation.reversed_vortex(n, 2)))
                    for n in (20, 40))
    assert fine < 0.05 and coarse > 3 * fine


def test_the_front_of_a_dam_break_is_that_of_martin_and_moyce(solve):
    assert np.abs(conservation.dam_front_errors(solve(None, conservation.dam_break(8)))).max() < 0.1


@pytest.mark.parametrize("cells", ["96,48", "70,30", "40,20"])
def test_a_heavy_drop_keeps_its_velocity_on_another_grid(solve, cells):
    old = solve(None, conservation.DROP_IN_A_STREAM)
    new = solve(None, conservation.DROP_IN_A_STREAM, f"-cells {cells} -start_from {old.output}")
    assert new.history["velocity_x"][0] == pytest.approx(old.history["velocity_x"][-1], rel=5e-3)
    assert new.history["kinetic_energy"][0] < 1.001 * old.history["kinetic_energy"][-1]


def test_merged_bubbles_round_off_without_gaining_energy(solve):
    result = solve(None, water.fluids((1.2, 1.8e-5), (1260, 1.2)), water.DOWN, "-axisymmetric",
                   "-define_L 0.0015 -domain 0,L,0,L -cells 46,46 -boundary_type slip",
                   "-interface min(hypot(0.93*x/L,y/L-0.779)-0.11,hypot(x/L,y/L-0.681)-0.17)",
                   "-surface_tension 0.063 -max_steps 60")
    assert boxes.energy_gain(result.history) < 0.02


def test_a_tilted_pool_does_not_stir_in_a_minute(solve):
    assert solve(None, water.tilted("32,32", 0.5), "-end_time 60").history["max_speed"].max() < 1e-8
