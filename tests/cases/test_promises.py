"""What was written against a release, or by one, still works. The files in data/format-1 and the
header in data/release-0.1 are those of release 0.1, and must not be changed."""
import re
import shutil

import numpy as np
import pytest
from harness import BUILD, Result, launch, run
from runs import DATA, DROP, assert_each_time_once, frames

KINDS = pytest.mark.parametrize("kind", ["planar", "axisymmetric", "3d"])


@pytest.fixture
def old(kind, tmp_path):
    return Result(shutil.copytree(DATA / "format-1" / kind, tmp_path / kind))


@KINDS
def test_a_run_of_format_1_goes_on_with_all_of_its_history(old, kind):
    stored, history = old.checkpoint, old.history
    result = run(old.output / "case.opts", "-restart -max_steps 5", output=old.output, ranks=2)
    assert all("too thin" in line for line in result.stderr.splitlines())  # these grids are tiny
    assert list(result.history)[:len(history)] == list(history)
    assert list(np.isnan(result.history["surface_energy"])) == 4 * [True] + 2 * [False]
    assert all(list(result.history[name][:4]) == list(history[name]) for name in history)
    assert result.history["volume"] == pytest.approx(history["volume"][0], rel=1e-4)
    assert result.history["t"][-1] > stored["t"]
    assert_each_time_once(old.output)
    assert len(frames(old.output)) == (3 if kind == "planar" else 1)


@KINDS
def test_format_1_is_read_whole(old):
    stored = old.checkpoint
    read = run(old.output / "case.opts", "-restart", output=old.output).checkpoint
    for name in {"u", "v", "w", "pressure", "level_set", "t", "step"} & set(stored):
        assert np.array_equal(read[name], stored[name]), name


def test_a_program_for_release_0_1_still_runs(tmp_path):
    process = launch([BUILD / "tests/cases/data/release-0.1/client", DROP], 2, cwd=tmp_path)
    assert process.returncode == 0, process.stderr
    *words, volume, deepest = re.search("found: (.*)", process.stdout)[1].split()
    assert words == ["stopped", "3", "2", "minres"]
    assert float(volume) == pytest.approx(np.pi * 0.3**2, rel=1e-3)
    assert float(deepest) == pytest.approx(-0.3, abs=0.05)
    assert Result(tmp_path / "output" / "drop").history["step"][-1] == 1
