"""Drops that do not coalesce."""
import chips
import numpy as np
import pytest
from chips import LIKE_FLUIDS
from runs import the_message

import meniscus

APART = "-coalescence false"


def test_a_train_of_drops_stays_three(solve):
    result = solve(None, chips.TRAIN, APART)
    assert set(result.history["bodies"]) == {3}
    bodies = meniscus.load(result.output).bodies
    assert chips.drift(bodies["volume"][bodies["max_x"] < 5.9]) < 1e-3


def test_a_compressed_emulsion_has_princens_pressure(solve):
    result = solve(None, chips.emulsion(32, 0.78), "-end_time 10")
    error, _, speed = chips.emulsion_errors(result, 32)
    assert abs(error) < 0.05 and speed < 2e-3
    films = meniscus.load(result.output).at().film_thickness()["thickness"]
    assert 2 < 32 * films.min() < 3


def test_drops_that_are_apart_move_as_before(solve):
    case = (LIKE_FLUIDS, "-domain 0,2,0,1 -cells 48,24 -surface_tension 1 -inside_force_y 5",
            "-interface 'min(hypot(x-0.5,y-0.4), hypot(x-1.4,y-0.5))-0.2' -max_steps 20")
    assert np.array_equal(solve(None, *case).checkpoint["level_set"],
                          solve(None, *case, APART).checkpoint["level_set"])


@pytest.mark.parametrize("grid, drops", [
    ("-axisymmetric -domain 0,2,-3,3 -cells 20,60", 2),
    ("-domain 0,1.6,-2.6,2.6,0,1.6 -cells 12,39,12 -boundary_type slip", 2),
    ("-axisymmetric -domain 0,2,0,3 -cells 20,30 -ymin_type slip", 1)])
def test_drops_that_meet_head_on_bounce(solve, grid, drops):
    """The last is against its mirror image."""
    height = ", z" * ("39" in grid)
    result = solve(None, grid, f"-interface 'hypot(x, abs(y) - 1.3{height}) - 1' -end_time 3",
                   APART,

                   "-inside_density 1 -inside_viscosity 0.02 -outside_density 0.01",
                   "-outside_viscosity 2e-4 -surface_tension 1 -inside_initial_v -0.5*sign(y)")
    bodies = meniscus.load(result.output).bodies
    assert set(result.history["bodies"]) == {drops} and bodies["velocity_y"][-1] > 0.1


def test_a_drop_can_still_be_split(solve):
    history = solve(None, chips.cross_junction(8, False), APART, "-stop_when bodies>1").history
    assert history["t"][-1] < 3


def test_it_needs_a_tension(solve):
    assert "-surface_tension" in the_message(
        solve(None, chips.TRAIN, APART, "-surface_tension 0", status=2))
