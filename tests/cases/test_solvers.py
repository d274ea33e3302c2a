"""The solver presets, and PETSc's options for them."""
import re

import numpy as np
import pytest
from harness import run

SMALL = "-cells 19,23 -jump_ksp_rtol 1e-10"
BLOCK = "-saddle_fieldsplit_"


def view(text, prefix, kind):
    """The type that -jump_ksp_view gives for one KSP or PC."""
    return re.search(rf"{kind} Object: \({prefix}\).*\n\s*type: (\w+)", text).group(1)


def assert_same_flow(result, reference):
    for name in ("u", "v", "pressure"):
        scale = np.abs(reference.checkpoint[name]).max()
        np.testing.assert_allclose(result.checkpoint[name], reference.checkpoint[name],
                                   rtol=0, atol=1e-6 * scale)


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    return run("hysing-1", SMALL, "-max_steps 2", output=tmp_path_factory.mktemp("reference"))


@pytest.mark.parametrize("preset, ranks, inner, split, velocity", [
    ("icc", 1, "minres", "ADDITIVE", "icc"),
    ("icc", 2, "minres", "ADDITIVE", "bjacobi"),
    ("multigrid", 3, "minres", "ADDITIVE", "mg"),
    ("fused", 2, "preonly", "MULTIPLICATIVE", "mg"),
])
def test_presets_are_what_they_say_and_agree(tmp_path, reference, preset, ranks, inner, split,
                                             velocity):
    result = run("hysing-1", SMALL, f"-max_steps 2 -solver {preset} -jump_ksp_view -log_view",
                 output=tmp_path, ranks=ranks)
    assert_same_flow(result, reference)
    assert view(result.stdout, "jump_", "KSP") == "fgmres"
    assert view(result.stdout, "saddle_", "KSP") == inner
    assert view(result.stdout, "saddle_", "PC") == "fieldsplit"
    assert f"FieldSplit with {split}" in result.stdout
    assert view(result.stdout, "saddle_fieldsplit_u_", "PC") == velocity
    if velocity == "bjacobi":
        assert view(result.stdout, "saddle_fieldsplit_u_sub_", "PC") == "icc"
    for event in ("SaddleSolve", "SaddleSetUp", "SaddleMultiply", "SaddleCorrect"):
        assert re.search(rf"^{event} +[1-9]", result.stdout, re.MULTILINE)


def test_options_override_the_preset(tmp_path, reference):
    result = run("hysing-1", SMALL, "-max_steps 2 -jump_ksp_view -jump_ksp_type gcr",
                 f"-saddle_pc_fieldsplit_type multiplicative {BLOCK}u_pc_type gamg",
                 f"{BLOCK}v_pc_type sor {BLOCK}p_poisson_pc_type redundant",
                 output=tmp_path, ranks=2)
    assert_same_flow(result, reference)
    assert view(result.stdout, "jump_", "KSP") == "gcr"
    assert view(result.stdout, "saddle_", "KSP") == "gmres"
    assert view(result.stdout, "saddle_fieldsplit_u_", "PC") == "gamg"
    assert view(result.stdout, "saddle_fieldsplit_p_poisson_", "PC") == "redundant"


def test_the_last_level_may_go_to_gamg(tmp_path):
    result = run("hysing-1", f"-cells 48,96 -max_steps 1 {BLOCK}p_poisson_pc_mg_levels 2",
                 "-jump_ksp_view", output=tmp_path, ranks=2)
    assert view(result.stdout, "saddle_fieldsplit_p_poisson_mg_coarse_", "PC") == "gamg"


@pytest.mark.parametrize("preset, most", [("multigrid", 500), ("fused", 120)])
def test_stokes_example_takes_few_iterations(tmp_path, preset, most):
    result = run("paper-stokes", f"-cells 256,256 -order 1 -solver {preset}", output=tmp_path)
    assert 0 < result.summary["inner_iterations"] <= most


def test_iterations_do_not_depend_on_the_ranks(tmp_path):
    counts = [run("paper-stokes", "-cells 43,37 -solver fused", output=tmp_path / str(ranks),
                  ranks=ranks).summary["inner_iterations"] for ranks in (1, 4)]
    assert max(counts) <= 1.15 * min(counts)


def test_very_viscous_drop_converges_from_a_short_history(tmp_path):
    result = run("paper-stokes", "-cells 32,32 -define_mu_in 100 -solver icc", output=tmp_path)
    assert result.summary["outer_iterations"] < 200


@pytest.mark.parametrize("option, value", [
    ("-jump_pc_type", "lu"),
    ("-saddle_pc_type", "ilu"),
    ("-saddle_pc_fieldsplit_type", "schur"),
    (f"{BLOCK}u_pc_mg_levels", "0"),
    (f"{BLOCK}u_pc_mg_levels", "9"),
])
def test_solvers_that_cannot_work_are_refused(tmp_path, option, value):
    result = run("paper-stokes", f"-cells 16,16 {option} {value}", output=tmp_path, status=2)
    assert option in result.stderr


def test_algebraic_multigrid_works_beside_a_solid(solve):
    own, gamg = (solve("hysing-1", "-cells 16,32 -solid hypot(x-0.5,y-0.3)-0.2 -max_steps 1", extra)
                 for extra in ("", "-saddle_fieldsplit_u_pc_type gamg"))
    assert gamg.summary["inner_iterations"] < 2 * own.summary["inner_iterations"]
