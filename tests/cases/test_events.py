"""events.csv, -stop_when, the bodies' further columns, and what Python derives from them."""
import chips
import numpy as np
import pytest
from chips import LIKE_FLUIDS
from harness import read_csv, run
from runs import the_message

import meniscus

CHANNEL = (LIKE_FLUIDS, "-domain 0,1.5,0,1 -cells 36,24 -boundary_type slip -xmin_inflow_rate 1",
           "-initial_u 1 -xmax_type outflow -xmax_interface 1 -forces",
           "-interface 'hypot(x + 0.4 - t, y - 0.5) - 0.3'")


def test_a_drop_enters_and_leaves(solve):
    result = solve(None, *CHANNEL, "-stop_when exits>0")
    events, history = meniscus.load(result.output).events, result.history
    assert list(events["event"]) == ["entry", "exit"] and list(events["parent"]) == [-1, -1]
    assert events["t"] == pytest.approx([0.1, 2.2], abs=0.06)
    assert result.summary["reason"] == "-stop_when was met"
    for face, sign in ("xmin", -1), ("xmax", 1):
        passed = np.sum(history[f"{face}_inside_flow_rate"] * history["dt"])
        assert sign * passed == pytest.approx(0.09 * np.pi, rel=0.03)


def test_a_run_stops_at_breakthrough(solve):
    result = solve(None, *CHANNEL, "-define_out xmax_inside_flow_rate -stop_when out>0")
    assert result.summary["status"] == "finished"
    assert result.history["t"][-1] == pytest.approx(1.6, abs=0.04)


def test_drops_are_listed_once_as_they_pinch_off_across_a_restart(solve):
    first = solve(None, chips.cross_junction(8, False), "-stop_when splits>=1")
    run(None, chips.cross_junction(8, False), "-solver fused -stop_when splits>=3 -restart",
        output=first.output)
    drops = meniscus.load(first.output).drops
    assert len(drops["t"]) == 3
    assert drops["volume"][2] / np.diff(drops["t"])[1] == pytest.approx(0.375, rel=0.02)
    assert drops["diameter"] == pytest.approx(np.sqrt(4 * drops["volume"] / (0.75 * np.pi)))


def test_a_merge_names_both_parents(solve):
    events = meniscus.load(solve("coalescence", "-cells 48,48 -stop_when merges>0").output).events
    assert list(events["event"]) == ["merge"] * 2 and sorted(events["parent"]) == [0, 1]


@pytest.mark.parametrize("options, words", [
    ("-stop_when bodys>2", "did you mean bodies?"),
    ("-stop_when xmax_flow_rate>2 -forces false -check", "-forces adds"),
    ("-stop_when 0", "might never end"), ("-stop_when 'bodies>'", "-stop_when")])
def test_a_bad_condition_is_refused(solve, options, words):
    result = solve(None, *CHANNEL, options, status=2)
    assert words in the_message(result) and not result.output.exists()


def test_each_body_has_its_extent_pressure_and_contents(solve):
    result = solve(None, LIKE_FLUIDS, "-domain 0,2,0,1 -cells 64,32 -surface_tension 1",
                   "-max_steps 1", "-xmin_type periodic -xmax_type periodic -inside_species_dye 3",
                   "-inside_diffusivity_dye 0 -interface",
                   "'min(hypot(x-0.1,y-0.5)-0.3, hypot(x-2.1,y-0.5)-0.3, hypot(x-1.2,y)-0.4)'",
                   ranks=2)
    loaded = meniscus.load(result.output)
    last = loaded.bodies.where(loaded.bodies["t"] > 0)
    extents = np.array([last[name] for name in ("min_x", "max_x", "min_y", "max_y")]).T
    assert extents == pytest.approx(np.array([[0.8, 1.6, 0, 0.4], [-0.2, 0.4, 0.2, 0.8]]), abs=2e-3)
    outside = read_csv(result.output / "outside_bodies.csv")["pressure"][-1]
    assert last["pressure"] - outside == pytest.approx([1 / 0.4, 1 / 0.3], rel=1e-3)
    assert last["dye"] == pytest.approx(3 * last["volume"])
    sizes = loaded.size_distribution(bins=[0.5, 0.58, 0.7])
    assert list(sizes["count"]) == [1, 1] and sizes["volume"] == pytest.approx(last["volume"])


@pytest.mark.parametrize("angle, grid, wall", [
    (50, "-domain -1,1,0,1 -cells 64,32", "ymin"),
    (130, "-domain -1,1,-0.1,1 -cells 64,35 -solid y", "solid"),
    (120, "-domain -1,1,0,1,-1,1 -cells 40,20,40", "ymin")])
def test_python_finds_contact_lines_and_their_angles(solve, angle, grid, wall):
    z = ", z" * ("40" in grid)
    result = solve(None, LIKE_FLUIDS, grid, f"-{wall}_contact_angle {angle} -max_steps 0",
                   f"-interface 'hypot(x, y + 0.55*cos({angle}*pi/180){z}) - 0.55'")
    lines = meniscus.load(result.output).at().contact_lines()
    assert set(lines["wall"]) == {wall}
    assert np.hypot(lines["x"], lines.get("z", 0)) == pytest.approx(
        0.55 * np.sin(np.radians(angle)), abs=0.01)
    assert lines["angle"] == pytest.approx(angle, abs=1.5)


def test_python_measures_films(solve):
    result = solve(None, LIKE_FLUIDS, "-domain -1,1,0,1 -cells 64,32 -max_steps 0 -solid 0.93-y",
                   "-interface hypot(x,y-0.5)-0.35")
    frame = meniscus.load(result.output).at()
    film = frame.film_thickness()
    assert film["thickness"].min() == pytest.approx(0.08, abs=2e-3)
    assert film["thickness"][np.argmin(film["y"])] == pytest.approx(0.15, abs=2e-3)
    assert frame.film_thickness("inside")["thickness"] == pytest.approx(0.7, abs=2e-3)
