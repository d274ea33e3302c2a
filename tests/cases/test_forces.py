"""-forces, against exact solutions and balances of momentum."""
import numpy as np
import pytest
import solids
import theory
import wetting
from solids import ONE_FLUID

POOL = ("-steady -inside_density 3 -outside_density 1 -inside_viscosity 1 -outside_viscosity 1 "
        "-gravity 0,-1 -ymax_type pressure -domain 0,1,0,1")
AT_REST = "-steady -ymax_type pressure"


@pytest.fixture
def forces(solve):
    """The last row of a run's history."""
    def last(*options, **keywords):
        history = solve(None, *options, "-forces", **keywords).history
        return {name: column[-1] for name, column in history.items()}
    return last


def test_a_channel_has_its_columns_and_poiseuilles_shear(forces):
    row = forces(ONE_FLUID, "-domain 0,2,0,1 -core 0.5,1,0,1 -cells 4,8 -xmin_type velocity",
                 "-xmin_u 6*y*(1-y) -xmax_type pressure", ranks=2)
    assert list(row)[18:] == ["xmin_flow_rate", "xmax_flow_rate"] + [
        f"{face}_{name}" for face in ("ymin", "ymax")
        for name in ("force_x", "force_y", "wetted_area")] + [
            "momentum_x", "momentum_y", "xmin_inside_flow_rate", "xmax_inside_flow_rate"]
    assert (row["ymin_force_x"], row["ymax_force_x"], row["ymax_force_y"]) == pytest.approx(
        (12, 12, 24))
    assert row["xmax_flow_rate"] == pytest.approx(-row["xmin_flow_rate"])


@pytest.mark.default_solver
@pytest.mark.parametrize("pipe, wall, part, ranks", [
    ("-axisymmetric -domain 0,1,0,2 -cells 16,8", "xmax", 1, 1),
    ("-axisymmetric -domain 0,1.27,0,2 -cells 18,24 -solid 1-x", "solid", 1, 1),
    ("-domain 0,1.2,0,2,0,1.2 -cells 14,16,14 -solid 1-r -xmin_type slip -zmin_type slip", "solid",
     0.25, 2)], ids=["wall", "solid", "3D"])
def test_a_pipe_has_its_drag_and_its_flow(forces, pipe, wall, part, ranks):
    row = forces(ONE_FLUID, pipe, f"-define_r {'x' if part == 1 else 'hypot(x,z)'}",
                 "-ymin_type velocity -ymin_v 2*(1-r^2) -ymax_type pressure", ranks=ranks)
    assert row[f"{wall}_force_y"] == pytest.approx(16 * np.pi * part, rel=5e-3)
    assert row["ymax_flow_rate"] == pytest.approx(np.pi * part, rel=5e-3)
    assert row["ymax_flow_rate"] == pytest.approx(-row["ymin_flow_rate"])


def test_what_enters_a_slanted_channel_leaves_it(forces):
    row = forces(ONE_FLUID, "-domain 0,2,-0.23,1.77 -cells 16,16 -define_s y-0.2*x",
                 "-solid min(s,1-s) -xmin_type velocity -xmin_u 6*s*(1-s) -xmax_type pressure")
    assert row["xmax_flow_rate"] == pytest.approx(-row["xmin_flow_rate"])


@pytest.mark.default_solver
def test_a_pool_presses_on_its_walls_and_a_solid_floor(forces):
    row = forces(POOL, "-cells 16,16 -interface y-0.43 -solid y-0.2")
    assert row["solid_force_y"] == pytest.approx(-0.57 - 3 * 0.23)
    assert row["xmax_force_x"] == pytest.approx(0.8**2 / 2 + 0.23**2, rel=5e-3)
    assert [row[f"{face}_wetted_area"] for face in ("xmin", "ymin", "solid")] == pytest.approx(
        [0.23, 0, 1])


@pytest.mark.default_solver
def test_a_half_immersed_cylinder_is_buoyed(forces):
    row = forces(POOL, "-cells 24,24 -interface y-0.47 -solid hypot(x-0.51,y-0.47)-0.25", ranks=2)
    assert (row["solid_force_x"], row["solid_force_y"]) == pytest.approx((0, np.pi / 8), abs=2e-4)
    assert row["solid_wetted_area"] == pytest.approx(np.pi / 4, rel=1e-3)


@pytest.mark.default_solver
def test_an_array_bears_the_force_on_its_fluid(forces):
    assert forces(solids.array(0.1, 16, offset=0.31))["solid_force_x"] == pytest.approx(0.9, 1e-3)


@pytest.mark.default_solver
def test_a_sphere_has_stokes_drag_and_pressure(forces):
    row = forces(ONE_FLUID, "-axisymmetric -domain 0,1e4,-1e4,1e4 -core 0,1.5,-1.5,1.5",
                 "-cells 18,36 -stretch 1.2 -solid hypot(x,y)-1 -boundary_type velocity",
                 "-boundary_v 1 -probe_nose 0,-1")
    assert row["solid_force_y"] == pytest.approx(6 * np.pi, rel=2e-3)
    assert row["nose_p"] == pytest.approx(1.5, rel=0.03)


def test_a_slip_wall_feels_the_whole_viscous_stress(forces):
    row = forces(ONE_FLUID, "-domain 0,1,0,1 -cells 8,8 -boundary_type velocity -ymin_type slip",
                 "-boundary_u x -boundary_v -y")
    assert row["ymin_force_y"] == pytest.approx(-2)


def test_fluids_that_turn_with_a_roller_exert_no_force_on_it(forces):
    """The error is of first order where the interface meets the roller."""
    row = forces("-steady -domain -1,1,-1,1 -cells 64,64 -interface y-0.013 -inside_viscosity 3",
                 "-outside_viscosity 1 -solid hypot(x,y)-0.5 -solid_u -y -solid_v x",
                 "-boundary_type velocity -boundary_u -y -boundary_v x")
    assert abs(row["solid_force_x"]) < 2 * (3 - 1) * 2 / 64


@pytest.mark.default_solver
@pytest.mark.parametrize("kind, degrees, ranks", [
    ("2D", 130, 2), ("2D", 90, 1), ("axisymmetric", 60, 1), ("3D", 60, 1)])
def test_a_weightless_caps_line_force_balances_its_pressure(forces, kind, degrees, ranks):
    height, angle = theory.cap_height(degrees, kind != "2D"), np.radians(degrees)
    radius = height / (1 - np.cos(angle))
    base = radius * np.sin(angle)
    row = forces(wetting.sessile(degrees, kind), AT_REST,
                 f"-interface hypot(x,y+({radius - height}){',z' * (kind == '3D')})-{radius}",
                 ranks=ranks)
    line, area, along = {"2D": (1, base, 1), "3D": (np.pi * base / 2, np.pi * base**2 / 4, base),
                         "axisymmetric": (2 * np.pi * base, np.pi * base**2, 0)}[kind]
    assert (row["ymin_force_x"], row["ymin_force_y"]) == pytest.approx(
        (-along * np.cos(angle), 0), abs=0.01 * line)
    assert row["ymin_wetted_area"] == pytest.approx(area, rel=2e-3)


def test_a_weightless_drop_exerts_no_force_on_a_slope(forces):
    row = forces(wetting.on_slope(90, 20, 12), AT_REST)
    assert np.hypot(row["solid_force_x"], row["solid_force_y"]) < 0.02 * 2
    assert row["solid_wetted_area"] == pytest.approx(2, rel=2e-3)


def test_a_floor_bears_the_weight_of_a_drop(forces):
    row = forces(wetting.sessile(60, "axisymmetric", 10), "-gravity 0,-1 -ymax_type pressure",
                 "-end_time 12")
    weight = 0.9 * row["volume"] + 0.1 * np.pi * 1.8**2 * 1.4
    assert row["ymin_force_y"] == pytest.approx(-weight, rel=0.02)


def test_a_pinned_drop_hands_its_load_to_the_solid(forces):
    row = forces(wetting.loaded_drop(0.5, solid=True, per_radius=12), "-end_time 10")
    load = 0.5 * (np.cos(np.radians(70)) - np.cos(np.radians(100)))
    assert (row["solid_force_x"], row["solid_force_y"] + row["ymax_force_y"]) == pytest.approx(
        (load, 0), abs=0.02)


@pytest.mark.default_solver
def test_a_wall_that_is_shaken_has_stokes_shear(solve):
    history = solve(None, "-domain 0,1,0,8 -cells 4,64 -xmin_type periodic -xmax_type periodic",
                    "-interface 1 -inside_density 1 -outside_density 1 -inside_viscosity 1",
                    "-outside_viscosity 1 -ymin_type velocity -ymin_u cos(2*t) -forces -dt 0.04",
                    "-initial_u exp(-y)*cos(y) -end_time 3").history
    exact = np.sin(2 * history["t"]) - np.cos(2 * history["t"])
    assert history["ymin_force_x"] == pytest.approx(exact, abs=0.02)


@pytest.mark.default_solver
def test_schaefer_and_tureks_cylinder(solve):
    drag, lift, drop = solids.schaefer_turek_figures(solve(None, solids.schaefer_turek(10)))
    assert (drag, drop) == pytest.approx(solids.SCHAEFER_TUREK[::2], rel=0.04)
    assert 0 < lift < 2 * solids.SCHAEFER_TUREK[1]
