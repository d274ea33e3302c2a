"""The command's handling of input. The many variants are in the unit tests of the case reader."""
import itertools
import math
import os
import re

import numpy as np
import pytest
from harness import ENVIRONMENT, ROOT, run

MANUAL = (ROOT / "docs" / "options.md").read_text()
PLAIN, YAML = re.findall(r"```(?:yaml)?\n(.*?)```", MANUAL, re.S)
FACES = "boundary xmin xmax ymin ymax zmin zmax".split()


@pytest.fixture
def case(tmp_path):
    path = tmp_path / "drops.opts"
    path.write_text(PLAIN)
    return path


def messages(result):
    """What the program itself wrote to standard error, without the launcher's report."""
    return result.stderr.split("-" * 20)[0].splitlines()


@pytest.mark.parametrize("line, ranks, expected", [
    ("-surface_tenson 1", 1, "-surface_tenson: unknown option; did you mean -surface_tension?"),
    ("-gravity 0,-9,8", 2, '-gravity: "0,-9,8" has too many entries'),
    ("-initial_u sqrt(0.9 - y)", 3, "-initial_u: is not finite"),  # on the last rank only
    ("-xmin_type velocity -xmin_u 1", 2, "-xmin_u: the boundary velocities give"),
    ("-cells 26000,26000 -check", 1, "-cells: 6.76e+08 cells need about 676 GB"),
])
def test_bad_input_gets_status_2_and_one_message(case, tmp_path, line, ranks, expected):
    if "GB" in expected and os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE") > 676e9:
        pytest.skip("this machine holds the largest 2D grid of 32-bit indices")
    case.write_text(f"{PLAIN}{line}\n")
    result = run(case, output=tmp_path / "out", ranks=ranks, status=2, timeout=20)
    [message] = messages(result)
    assert message.startswith(f"meniscus: {case}:10: {expected}")
    assert result.stdout == "" and not (tmp_path / "out").exists()


@pytest.mark.parametrize("arguments, expected", [
    ("missing.opts", "missing.opts: No such file"),
    ("/dev/zero", "limit of 1 MiB"),
    ("-check drops.opts", "first argument"),
    ("loop.opts", "loop.opts:1: -options_file: more than 16 files"),
])
def test_unusable_files_are_refused(case, tmp_path, arguments, expected):
    (tmp_path / "loop.opts").write_text("-options_file loop.opts")
    [message] = messages(run(None, arguments, status=2, timeout=20, cwd=tmp_path))
    assert expected in message


def test_the_manuals_plain_and_yaml_examples_are_one_case(case, tmp_path):
    other = tmp_path / "drops.yaml"
    other.write_text(YAML.replace("\n", "\r\n"), encoding="utf-16")
    plain, yaml = (run(path, "-max_steps 0", output=tmp_path / path.suffix[1:], ranks=2)
                   for path in (case, other))
    assert (plain.checkpoint["level_set"] == yaml.checkpoint["level_set"]).all()
    assert plain.history["bodies"] == 2
    assert yaml.history["volume"] == pytest.approx(math.pi * (0.2**2 + 0.3**2), rel=1e-2)


def test_the_command_line_overrides_files_and_petsc_keeps_its_options(case, tmp_path):
    case.write_text(f"{PLAIN}-log_view\n-saddle_ksp_rtoll 1e-3\n")
    result = run(None, "-cells 16,8 -initial_u -x*y -initial_v -x -max_steps 1 -options_left",
                 "-malloc_debug -fp_trap 0", ["-options_file", case], output=tmp_path / "out")
    options = result.summary["options"]
    assert result.summary["cells"] == [16, 8]
    assert (options["initial_u"], options["initial_v"]) == ("-x*y", "-x")
    assert "PETSc Performance Summary" in result.stdout and "KSPSolve" in result.stdout
    assert result.stderr.count("-saddle_ksp_rtoll: unused") == 1


def documented_options():
    """Each name in the manual's tables, with its default."""
    rows = re.findall(r"^\| `-(\w+)[^`]*`(?: \((.*?)\))? \|.*\| (.*?) \|$", MANUAL, re.M)
    for name, endings, default in rows:
        faces = FACES + ["solid"] * bool(re.search("temperature|flux|species", name))
        for form in [name] + [name[:-2] + ending for ending in re.findall(r"_\w", endings)]:
            for side, face in itertools.product(["inside", "outside"], faces):
                yield form.replace("SIDE", side).replace("FACE", face), default.strip("`")


def test_help_and_manual_list_the_same_options_and_defaults():
    text = run(None, "-help").stdout
    assert len(text.splitlines()) < 2 * MANUAL.count("\n| `-")  # PETSc's own lists stay out
    ours = text[text.index("\nGrid\n"):text.index("\nPETSc\n")]
    listed = {}
    for entry, default in re.findall(r"^  (-.*?) \[(?:default: |(?=required))(.*?)\]$", ours,
                                     re.M | re.S):
        for name in re.findall(r"-(\w+)", re.match(r"(-\w+,\s+)*-\w+", entry)[0]):
            listed[name] = default
    assert len(listed) > 80 and listed == dict(documented_options())


def test_every_documented_function_exists(case):
    one, two = (re.search(rf"\| functions of {count}.*", MANUAL)[0] for count in ("one", "two"))
    calls = [f"{name}({1.5 if name == 'acosh' else 0.5})" for name in re.findall(r"`(\w+)`", one)]
    calls += [f"{name}(1, 2)" for name in re.findall(r"`(\w+)\(", two)]
    assert len(calls) == 28
    run(case, "-check", ["-initial_u", "+".join(calls)], output=case.parent / "out")


@pytest.mark.parametrize("interface, cause", [
    ("x^2 + y^2 < 1", "a comparison is 0 or 1"), ("hypot(x - 5, y) - 1", "within -domain"),
    ("hypot(x, y) - 100", "no outside fluid")])
def test_an_interface_with_one_side_gets_a_warning(case, interface, cause):
    [message] = messages(run(case, "-check", ["-interface", interface], ranks=2, cwd=case.parent))
    assert message.startswith("warning: -interface") and cause in message


def test_a_body_that_is_yet_to_enter_gets_no_warning(case):
    assert not run(case, "-check -interface hypot(x+1-t,y-0.5)-0.2 -xmin_type velocity -xmin_u 1",
                   "-xmax_type outflow", cwd=case.parent).stderr


@pytest.mark.parametrize("line, folder", [
    ("-output ~/results", "home/results"), ("-output $SCRATCH/run", "scratch/run"),
    ('-output "${SCRATCH}2/a b"', "scratch2/a b"), ("-output '~/$SCRATCH'", "~/$SCRATCH"),
    ("-output a~b/5$", "a~b/5$"), ("-options_file ~/more.opts", "more")])
def test_paths_in_a_file_are_read_as_a_shell_would(case, tmp_path, line, folder):
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / "more.opts").write_text("-output more")
    case.write_text(f"{PLAIN}{line}\n")
    places = {"HOME": str(tmp_path / "home"), "SCRATCH": str(tmp_path / "scratch")}
    assert not run(case, "-max_steps 0", cwd=tmp_path, env={**ENVIRONMENT, **places}).stderr
    assert (tmp_path / folder / "history.csv").exists()


def test_hundreds_of_bubbles_start_as_exact_distances(case, tmp_path):
    centres = [(0.1 * i + 0.053, 0.1 * j + 0.048) for i in range(20) for j in range(10)]
    bubbles = ",".join(f"hypot(x-{x:.3f},y-{y:.3f})" for x, y in centres)
    result = run(case, "-cells 200,100 -max_steps 0", ["-interface", f"min({bubbles})^2 - 9e-4"],
                 output=tmp_path / "out")
    x, y = np.meshgrid((np.arange(200) + 0.5) / 100, (np.arange(100) + 0.5) / 100)
    exact = np.min([np.hypot(x - a, y - b) for a, b in centres], axis=0) - 0.03
    near = abs(exact) < 0.015
    assert result.checkpoint["level_set"][near] == pytest.approx(exact[near], abs=1e-9)
    assert result.history["bodies"] == 200
