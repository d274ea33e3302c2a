"""Heat and dissolved species."""
import numpy as np
import pytest
import transport
from harness import run
from runs import the_message
from transport import STILL, Solute, frames, heat, last_frame

import meniscus

BOX = f"-domain 0,1,0,1 -cells 16,16 -interface hypot(x-0.5,y-0.45)-0.27 {STILL} -end_time 1"
SLAB = f"-domain 0,1,0,0.25 -cells 16,4 {STILL} -frozen_interface"
TIGHT = "-jump_ksp_rtol 1e-10 -scalar_ksp_rtol 1e-10"


@pytest.mark.parametrize("solute, t", [(Solute(1, 0.1, 1e-3), 10), (Solute(1, 1, 30), 0.1)])
def test_a_solute_leaves_a_sphere_at_second_order(solve, solute, t):
    coarse, fine = (solute.errors(solve(None, solute.options(cells, t))) for cells in (8, 16))
    assert np.all(fine < 0.005) and np.all(coarse > 3 * fine)


def test_a_carried_drop_bends_a_gradient_at_second_order(solve):
    coarse, fine = (solve(None, transport.carried_drop(n)).summary["errors"]["temperature_l2"]
                    for n in (24, 48))
    assert coarse > 3 * fine


@pytest.mark.parametrize("seed, dim, ranks", [(3, 2, 1), (2, 2, 2), (4, 3, 1)])
def test_totals_and_bounds_hold_in_a_random_box(solve, seed, dim, ranks):
    result = solve(None, transport.random_box(seed, dim), "-max_steps 12" * (dim == 3), ranks=ranks)
    faults = transport.faults_of_box(result)
    assert np.all(faults[:3] < 1e-6) and np.all(faults[3:] < 1e-12)


def test_an_amount_stays_positive_in_long_steps(solve):
    assert min(frame["c"].min() for frame in frames(solve(None, transport.EMPTIED_DROP))) >= 0


@pytest.mark.parametrize("middle", [0.5, 0.53125, 0.41])
def test_layers_conduct_in_series_wherever_the_interface_lies(solve, middle):
    """The far side gives off heat by Newton's law, with the coefficient 4."""
    history = solve(None, SLAB, f"-interface x-{middle} -temperature 0 -xmin_temperature 1",
                    heat(5, 0.5),
                    "-xmax_heat_flux -4*temperature -forces -dt 50 -end_time 400").history
    flow = 0.25 / (middle / 5 + (1 - middle) / 0.5 + 1 / 4)
    assert [-history["xmin_heat_flow"][-1], history["interface_heat_flow"][-1],
            history["xmax_heat_flow"][-1]] == pytest.approx(3 * [flow], rel=1e-4)


def test_a_solid_holds_a_temperature_or_gives_a_flux(solve):
    annulus = (f"-domain -1,1,-1,1.1 -cells 40,42 -interface 1 {STILL} {heat()} -temperature 0 "
               "-forces "
               "-solid hypot(x,y)-0.4 -boundary_temperature -ln(hypot(x,y)) -dt 20 -end_time 100 "
               "-outside_exact_temperature -ln(hypot(x,y))")
    for condition in "-solid_temperature -ln(0.4)", "-solid_heat_flux 1/0.4":
        result = solve(None, annulus, condition)
        assert result.summary["errors"]["temperature_max"] < 3e-3
        assert result.history["solid_heat_flow"][-1] == pytest.approx(-2 * np.pi, rel=3e-3)


def test_what_enters_a_channel_leaves_it(solve):
    result = solve(None, f"-domain 0,2,0,1 -cells 32,16 {STILL} -interface hypot(x-0.5,y-0.5)-0.25",
                   "-xmin_type velocity -xmin_u 1 -initial_u 1 -xmax_type outflow -end_time 4",
                   "-species_c x<0.001 -outside_diffusivity_c 1e-3 -forces -probe_end 1.9,0.5")
    history = result.history
    gained = -np.cumsum((history["xmin_flow_c"] + history["xmax_flow_c"]) * history["dt"])
    before_drop_leaves = history["t"] < 1.1
    assert history["outside_c"][before_drop_leaves] == pytest.approx(gained[before_drop_leaves],
                                                                     abs=1e-5)
    assert history["outside_c"][-1] == pytest.approx(gained[-1],
                                                     abs=0.25 / 16)  # its last half cell
    assert history["end_c"][-1] == pytest.approx(1, abs=1e-3) and not history["inside_c"].any()


def test_a_reaction_has_its_rate_and_keeps_its_atoms(solve):
    history = solve(None, BOX, "-species_A 1 -species_B 0 -outside_diffusivity_A 0.01",
                    "-outside_diffusivity_B 1 -define_rate 3*A^2 -outside_source_A -2*rate",
                    "-outside_source_B rate").history
    first = history["outside_A"][0]
    assert history["outside_A"] / first == pytest.approx(1 / (1 + 6 * history["t"]), rel=0.03)
    assert history["outside_A"] + 2 * history["outside_B"] == pytest.approx(first, rel=1e-10)


def test_a_thermocapillary_drop_swims_in_long_steps(solve):
    case, speed = transport.thermocapillary(8, 10, 1e-3)
    history = solve(None, case, f"-end_time {0.1 / speed}").history
    assert history["velocity_y"][-1] == pytest.approx(speed, rel=0.03) and history["dt"].max() > 10


@pytest.mark.parametrize("peclet, bound, is_thin", [(100, 0.03, False), (1e4, 0.1, True)])
def test_a_bubble_has_its_sherwood_number_and_warns_of_a_thin_layer(solve, peclet, bound, is_thin):
    result = solve(None, transport.creeping_bubble(10, peclet))
    assert transport.sherwood(result, peclet) == pytest.approx(transport.hadamard_sherwood(peclet),
                                                               rel=bound)
    assert ("times as many -cells" in " ".join(result.summary["warnings"])) == is_thin


def test_heat_drives_the_flow_in_a_cavity(solve):
    history = solve(None, transport.cavity(24, 1e4), "-end_time 0.4").history
    assert history["xmax_heat_flow"][-1] == pytest.approx(2.243, rel=0.02)  # de Vahl Davis 1983


def test_a_stable_stratification_stays_at_rest(solve):
    history = solve(None, BOX, "-interface 1 -inside_viscosity 1e-3 -outside_viscosity 1e-3",
                    heat(1e-3, 1e-3),
                    "-temperature y+1e-6*cos(pi*x)*sin(pi*y) -ymin_temperature 0 "
                    "-ymax_temperature 1",
                    "-outside_force_y 100*temperature -end_time 20").history
    assert history["max_speed"].max() < 1e-5


def test_ranks_restarts_and_a_change_of_grid_agree(tmp_path):
    def start(folder, *options, ranks=1):
        return run(None, transport.random_box(5), TIGHT, "-solver fused", *options,
                   output=tmp_path / folder, ranks=ranks)

    whole = start("whole", "-max_steps 16")
    start("parts", "-max_steps 8", ranks=3)
    parts = start("parts", "-max_steps 16 -restart", ranks=2)
    for name in "temperature", "a", "b":
        assert last_frame(parts)[name] == pytest.approx(last_frame(whole)[name], abs=1e-6)
    finer = start("finer", "-cells 50,47 -max_steps 2 -start_from", str(whole.output))
    for name in "inside_heat", "outside_a", "inside_b":
        assert finer.history[name][0] == pytest.approx(whole.history[name][-1], rel=1e-5)


def test_a_solute_goes_on_from_a_coarser_grid(solve):
    solute = Solute(1, 0.1, 0.5)
    first = solve(None, solute.options(16, 1), "-end_time 0.9")
    second = solve(None, solute.options(22, 1), "-start_from", str(first.output), ranks=2)
    assert np.all(solute.errors(second) < 0.005)


def test_a_restart_may_add_a_species_and_python_reads_it(tmp_path):
    run(None, BOX, "-max_steps 2", output=tmp_path)
    run(None, BOX,
        "-end_time 9 -max_steps 4 -restart -inside_species_CO2 2 -inside_diffusivity_co2 1",
        "-scalar_pc_type icc -probe_middle 0.5,0.5", output=tmp_path, ranks=2)
    loaded = meniscus.load(tmp_path)
    assert loaded.frames[-1].scalars == ("CO2",) and loaded.frames[-1].CO2.max() == pytest.approx(2)
    assert loaded.history["middle_CO2"][-1] == pytest.approx(2)


def test_a_solve_that_fails_is_no_result(solve):
    result = solve(None, transport.EMPTIED_DROP, "-scalar_ksp_max_it 0", status=1)
    assert "diffusion did not converge" in the_message(result)


@pytest.mark.parametrize("options, expected", [
    (f"-temperature 1 {heat(-1)}", "-inside_conductivity: must not be negative"),
    ("-temperature 1 -inside_conductivity 1", "-inside_heat_capacity: is required"),
    ("-surface_tension 1-temperature", "-surface_tension: uses the field 'temperature'"),
    ("-xmin_temperature 1", "-xmin_temperature: would have no effect"),
    ("-species_salt 1", "or no fluid holds salt"),
    ("-species_salt 1 -outside_diffusivity_slat 1", "no species 'slat'; did you mean salt?"),
    ("-inside_species_c 1 -outside_diffusivity_c 1", "-inside_species_c: that fluid holds no c"),
    ("-species_pressure 1", "already use the name"),
    ("-species_c 1 -outside_diffusivity_c 1 -initial_u c", "-initial_u: uses the field 'c'"),
    ("-species_c 1/(x<0.9) -outside_diffusivity_c 1", "-species_c: is not finite")])
def test_bad_input_is_refused_by_name(options, expected):
    assert expected in the_message(run(None, BOX, options, "-check", status=2))
