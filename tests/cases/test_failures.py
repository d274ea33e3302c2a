"""A run that cannot go on says why, keeps its last good state, and ends on every rank."""
import os
import re
import signal

import numpy as np
import pytest
from harness import command_line, run, started
from runs import DROP, ENDLESS, assert_restarts, ranks_of, the_message, wait_for_step

HOPELESS = "-jump_ksp_max_it 1 -jump_ksp_rtol 1e-13"


def test_nan_on_one_rank_is_retried_and_then_ends_the_run(tmp_path):
    result = run(DROP, "-dt 0.01 -outside_force_x '(t > 0.02001 && y > 1.3) ? sqrt(-1) : 0'",
                 output=tmp_path, ranks=2, status=1)
    assert "step 3 failed" in the_message(result) and "Try" in the_message(result)
    assert "-outside_force_x is NaN at x = " in the_message(result)
    assert result.stderr.count("retrying") == result.summary["retries"] == 6
    assert result.summary["status"] == "failed"
    assert result.checkpoint["t"] == result.history["t"][-1] == pytest.approx(0.02)
    assert all(np.isfinite(values).all() for values in result.checkpoint.values())
    assert_restarts(tmp_path)


INLET = "-ymin_type velocity -ymin_v 0.1 -ymax_type outflow"


@pytest.mark.parametrize("options, cause", [
    ("-surface_tension 24.5*(1-t/0.035)", "-surface_tension is negative"),
    ("-surface_tension 'y>0.7?24.5-700*t:24.5'", "-surface_tension is negative"),
    ("-surface_tension 'sqrt(0.035-t)'", "-surface_tension is NaN"),
    ("-interface_force_y '1/(t<0.035)'", "-interface_force_y is infinite"),
    ("-ymax_type velocity -ymax_u 'sqrt(0.035-t)'", "-ymax_u is NaN"),
    (f"{INLET} -ymin_interface 'sqrt(0.035-t)'", "-ymin_interface is NaN")])
def test_a_formula_that_goes_wrong_is_named_with_its_time_and_place(tmp_path, options, cause):
    result = run(DROP, "-dt 0.01 -solver fused", options, output=tmp_path, status=1)
    message = the_message(result)
    t = float(re.search(r"at x = \S+, y = \S+, t = ([\d.]+)", message)[1])
    assert cause in message and "-dt" not in message and t == pytest.approx(0.035, abs=1e-3)
    assert 0.03 <= result.checkpoint["t"] <= 0.03500001


@pytest.mark.parametrize("option, error", [("-inside_exact_u", "velocity_max"),
                                           ("-outside_exact_p", "pressure_max"),
                                           ("-exact_interface", "interface_max")])
def test_an_exact_solution_that_turns_nan_gives_no_error(tmp_path, option, error):
    result = run(DROP, "-max_steps 1", [option, "y - 0.6 + sqrt(-t)"], output=tmp_path)
    assert result.summary["errors"][error] is None and f"{option} is NaN" in result.stderr


@pytest.mark.parametrize("kind", ["", "-steady"])
def test_a_solve_that_does_not_converge_is_no_result(tmp_path, kind):
    result = run(DROP, HOPELESS, kind, output=tmp_path, status=1)
    assert "Try" in the_message(result)
    assert (result.summary["status"], result.summary["steps"]) == ("failed", 0)
    assert not result.checkpoint["v"].any()


@pytest.mark.parametrize("options", ["-saddle_ksp_type minrez", "-jump_ksp_norm_type best"])
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_bad_solver_option_is_bad_input(tmp_path, options, ranks):
    message = the_message(run(DROP, options, output=tmp_path / "new", ranks=ranks, status=2))
    assert all(word in message for word in options.split())
    assert not (tmp_path / "new").exists()


def test_an_error_on_one_rank_ends_the_others(tmp_path):
    """Only the first rank opens a monitor's file."""
    result = run(DROP, f"-jump_ksp_monitor :{tmp_path}/no/file", output=tmp_path, ranks=2, status=1)
    assert "no/file" in result.stderr


def test_a_rank_that_crashes_takes_the_others_with_it(tmp_path):
    with started(command_line(DROP, ENDLESS, output=tmp_path), ranks=2) as process:
        wait_for_step(tmp_path, 1, process)
        os.kill(ranks_of(process)[1], signal.SIGBUS)
        process.communicate(timeout=60)
    assert process.returncode != 0


def test_a_run_frees_all_that_it_took_even_when_it_fails(tmp_path):
    for options, status in ("-max_steps 2", 0), (f"-restart {HOPELESS}", 1):
        result = run(DROP, options, "-malloc_debug -malloc_dump", output=tmp_path, status=status)
        assert "bytes" not in result.stdout + result.stderr
