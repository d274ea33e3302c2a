"""The estimates of -check, and the warnings that a result may be inaccurate."""
import re

import pytest
import water
from harness import run

RISING = (f"{water.AIR} {water.DOWN} -surface_tension 0.072 -axisymmetric -boundary_type slip "
          "-domain 0,1.5e-3,0,5e-3 -cells 24,80 -interface hypot(x,y-1e-3)-5e-4 -end_time 0.02")
STIRRED = "-cells 16,32 -conserve_volume false -end_time 3"

# Far too long a step lets the extrapolated interface feed a wave.
OVERSTEPPED = water.standing(8, 5e-3) + " -dt 0.03 -end_time 4"


def test_a_resolved_run_gives_no_warning(solve):
    result = solve("hysing-1", "-cells 48,96")
    assert result.summary["warnings"] == [] and not result.stderr and "doubt" not in result.stdout


@pytest.mark.parametrize("case, options, words", [
    (None, OVERSTEPPED, "energy has appeared"), (None, water.MERCURY, "too thin"),
    (None, water.MERCURY, "volume was restored"), ("hysing-2", STIRRED, "volume was lost"),
    (None, RISING, "viscous layer"),
    (None, water.TRAVELLING + " -cells 16,16 -define_a 0.04 -end_time 60", "periods"),
    ("hysing-1", "-interface 2+x -max_steps 1", "no inside fluid")],
    ids=["energy", "thin", "restored", "lost", "drag", "waves", "case"])
def test_a_warning_is_given_once_kept_and_repeated(solve, case, options, words):
    result = solve(case, options)
    [sentence] = [warning for warning in result.summary["warnings"] if words in warning]
    assert result.stderr.count(sentence) == 1
    assert sentence in result.stdout.split("Results are in")[1]


def test_warnings_outlast_a_restart(solve):
    whole, first = solve(None, water.MERCURY), solve(None, water.MERCURY, "-max_steps 300")
    rest = run(None, water.MERCURY, "-solver fused -restart", output=first.output)
    assert rest.summary["warnings"] == whole.summary["warnings"] != []


def test_check_tells_what_a_user_would_work_out(solve):
    text = solve("hysing-1", "-cells 32,64 -check").stdout
    result = solve("hysing-1", "-cells 32,64")

    def number(pattern):
        return float(re.search(pattern.replace("#", r"([\d.e+-]+)"), text)[1])

    assert number("# cells to the smallest radius") == 8
    assert number("Bond #") == pytest.approx(900 * 0.98 * 0.25**2 / 24.5, rel=0.01)
    assert number("Ohnesorge #") == pytest.approx(10 / (1000 * 24.5 * 0.25)**0.5, rel=0.01)
    assert number("first step +#, limited by surface tension") == pytest.approx(
        result.history["dt"][1], rel=0.01)
    assert 0.5 < number("about # steps") / result.summary["steps"] < 2
    written = sum(path.stat().st_size for path in result.output.iterdir())
    assert 0.5 < 1e6 * number("# MB of disk") / written < 2


def test_corrections_are_watched_while_fluid_crosses_a_face(solve):
    """A jet two cells wide is torn up on its way from the inlet to the outlet."""
    result = solve(None, "-domain 0,1,0,1 -cells 24,24 -inside_density 1 -outside_density 1 "
                   "-inside_viscosity 0.01 -outside_viscosity 0.01 -end_time 3 -xmin_type velocity "
                   "-xmin_u 1+0.9*sin(12*t)*sin(6*pi*y) -xmax_type outflow -initial_u 1 "
                   "-interface 1 -xmin_interface abs(y-0.5-0.2*sin(15*t))-0.04")
    [sentence] = [warning for warning in result.summary["warnings"] if "restored" in warning]
    assert re.search(r"\d+% of the inside fluid .*in \d+ steps so far, now near x = ", sentence)


def test_a_thin_body_is_placed_and_measured(solve):
    result = solve("hysing-1", "-cells 32,64 -max_steps 1 "
                   "-interface min(hypot(x-0.5,y-0.5)-0.2,hypot(x-0.25,y-1.5)-0.04)")
    [sentence] = [warning for warning in result.summary["warnings"] if "too thin" in warning]
    found = re.search(r"x = (.+), y = (.+)\), with (.+)% of the interface and (.+)% of", sentence)
    assert list(map(float, found.groups())) == pytest.approx([0.25, 1.5, 100 / 6, 100 / 26],
                                                             rel=0.15)


def test_a_clean_pinch_off_and_small_pores_are_not_too_thin(solve):
    thread = solve("rayleigh-plateau")
    assert thread.history["bodies"].max() > 1 and not thread.summary["warnings"]
    rock = solve("hysing-1", "-cells 32,64 -max_steps 1 -interface -1 "
                 "-solid max(1-y,0.04-hypot(x-0.5,y-1.5))")
    assert not rock.summary["warnings"]


def test_the_progress_line_says_what_limits_the_step(solve):
    assert "(surface tension)" in solve("hysing-1", "-cells 32,64 -end_time 0.5").stdout
    assert "(-max_dt)" in solve("hysing-1", "-cells 16,32 -max_dt 1e-3 -max_steps 20").stdout


def test_a_slow_plate_in_a_pool_is_expected_to_take_long_steps(solve):
    text = solve(None, "-domain 0,2,0,4 -cells 50,100 -interface y-1 -inside_density 1 -check "
                 "-inside_viscosity 1 -outside_density 1e-3 -outside_viscosity 1e-3 -gravity 0,-1 "
                 "-surface_tension 1 -xmin_type velocity -xmin_v 0.05 -end_time 160").stdout
    assert int(re.search(r"from (\d+) steps", text)[1]) == pytest.approx(
        160 * 0.05 / (0.45 * 0.04), abs=1)


@pytest.mark.parametrize("options, words", [
    ("-probe_entrée 0.5,0.5", "without accents"), ("-ymin_contact_angle 180°", "in degrees"),
    ("-inside_force_x -u", "cannot read the flow"), ("-inside_force_x 2*u", "cannot read the flow"),
    ("-solid abs(x-0.5)-0.1 -xmin_type velocity -xmin_u exp(-50*(y-1.52)^2) -xmax_type outflow",
     "no way out, near x = 0.0156, y = 1.52")])
def test_a_message_points_the_right_way(solve, options, words):
    assert words in solve("hysing-1", "-cells 32,64 -check", options, status=2).stderr
