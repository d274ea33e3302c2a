"""meniscus-study, and its extrapolation."""
import csv
import signal

import numpy as np
import pytest
from harness import BUILD, Result, heed_signals, launch, started
from runs import DROP
from synthetic import meniscus

from meniscus.study.convergence import error_order, extrapolate
from meniscus.study.plan import fingerprint, make_jobs

STUDY = BUILD / "meniscus-study"

# Flow between plates with u = sin(πy), whose kinetic energy is 1/4.
CHANNEL = """-steady -domain 0,1/8,0,1 -cells 4,32 -interface -1
-inside_viscosity 1 -outside_viscosity 1 -inside_density 8 -outside_density 8
-xmin_type periodic -xmax_type periodic
-inside_force_x pi^2*sin(pi*y) -inside_exact_u sin(pi*y) -inside_exact_v 0
"""


def rows(path):
    with open(path) as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("order", [1.8, 2, 2.25])
def test_a_power_law_is_extrapolated_exactly(order):
    widths = 1 / np.array([10, 16, 40])
    estimate = extrapolate(widths, 3 - 5 * widths**order, 2)
    assert estimate[:3] == ("converging", pytest.approx(order), pytest.approx(3))
    assert estimate.error >= 5 * widths[-1]**order
    assert error_order(widths, 5 * widths**order, 2)[:2] == ("converging", pytest.approx(order))


def test_doubtful_convergence_is_called_so():
    widths = 1 / np.array([4, 8, 16, 32])
    assert extrapolate(widths[1:], [1, 3, 2], 2).verdict.startswith("not monotone")
    assert extrapolate(widths[1:], [1, 2, 4], 2)[1:] == (None, None, None)
    assert extrapolate(widths[2:], [1, 2], 2).verdict.startswith("needs three")
    assert extrapolate(widths[1:], widths[1:], 2).verdict.startswith("not asymptotic")
    assert extrapolate(widths, widths, 2)[:2] == ("converging", pytest.approx(1))
    assert error_order(widths[2:], [1, 2], 2).verdict.startswith("not converging")


def test_grids_find_an_exact_solution(tmp_path):
    (tmp_path / "channel.opts").write_text(CHANNEL)
    process = launch([STUDY, "channel.opts", "--grids", "16,4,8x64", "--measure",
                      "kinetic_energy,errors.velocity_max"], cwd=tmp_path)
    assert process.returncode == 0, process.stderr
    study = tmp_path / "output" / "channel-study"
    energy, error = rows(study / "convergence.csv")
    finest = rows(study / "study.csv")[-1]
    assert energy["verdict"] == error["verdict"] == "converging" and finest["cells"] == "16x128"
    assert [float(energy["order"]), float(error["order"])] == pytest.approx([2, 2], abs=0.1)
    miss = abs(float(energy["extrapolated"]) - 0.25)
    assert miss < 0.05 * abs(float(finest["kinetic_energy"]) - 0.25) < float(energy["error_bar"])
    assert (study / "study.png").exists()


def test_only_clean_runs_pass_for_clean_and_a_changed_case_runs_again(tmp_path):
    case, study = tmp_path / "drop.opts", tmp_path / "study"
    case.write_text(DROP.read_text() + "-interface hypot(x-0.5,y-0.6)-r\n")
    command = [STUDY, case, "--vary", "define_r=0.25,0.07,oops", "--measure", "max:volume",
               "--output", study, "--", "-max_steps", "1", "-solver", "fused"]
    assert launch(command).returncode == 1
    clean, warned, refused = rows(study / "study.csv")
    assert [row["status"] for row in (clean, warned, refused)] == ["finished", "warned", "refused"]
    assert float(clean["max:volume"]) == pytest.approx(np.pi / 16, rel=2e-3)
    assert "thin" in warned["notes"] and "oops" in refused["notes"] and not refused["max:volume"]

    command[3] = "define_r=0.25"
    case.write_text(case.read_text() + "-surface_tension 10\n")
    assert launch(command).returncode == 0
    assert [Result(study / name).summary["options"]["surface_tension"]
            for name in ("define_r=0.25", "earlier/define_r=0.25.1")] == ["10", "24.5"]


def test_an_interrupted_study_goes_on(tmp_path):
    def command(steps, *more):
        return [STUDY, DROP, "--vary", f"max_steps={steps}", "--jobs", "1", "--output", tmp_path,
                "--", "-dt", "1e-3", "-end_time", "1e6", "-solver", "fused", *more]

    assert launch(command("5,6", "-max_wall_time", "1e-9")).returncode == 1
    assert [row["status"] for row in rows(tmp_path / "study.csv")] == ["stopped"] * 2
    with started(command("5,1000000000,7"), preexec_fn=heed_signals) as process:
        for line in process.stdout:
            if line.startswith("max_steps=1000000000"):
                process.send_signal(signal.SIGINT)
                break
        process.communicate(timeout=100)
    first, endless, last = rows(tmp_path / "study.csv")
    assert (first["status"], last["status"]) == ("finished", "waiting")
    assert process.returncode == 1 and endless["status"] != "finished"
    output = launch(command("5,6")).stdout
    assert "1 of 2 runs have finished" in output and "max_steps=6: going on" in output
    assert list(meniscus.load(tmp_path / "max_steps=6").history["step"]) == list(range(7))


def test_a_case_changes_with_the_files_that_it_names(tmp_path):
    case, shape = tmp_path / "case.opts", tmp_path / "my chip.csv"
    job, = make_jobs([str(case)], {"dt": ["1"]}, [], tmp_path)
    marks = []
    for comment, corner in ("", 0), ("# a remark\n", 0), ("", 1):
        case.write_text(comment + "-shape_chip my chip.csv\n")
        shape.write_text(f"x,y\n0,{corner}\n")
        marks.append(fingerprint(job))
    assert marks[0] == marks[1] != marks[2]


def test_a_bad_study_is_refused_before_it_starts(tmp_path):
    process = launch([STUDY, DROP, "--vary", "surface_tenson=1,2"], cwd=tmp_path)
    assert process.returncode == 2 and "did you mean -surface_tension" in process.stderr
    assert not list(tmp_path.iterdir())
