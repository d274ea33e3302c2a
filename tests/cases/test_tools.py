"""meniscus-plot and meniscus-scale."""
import importlib.util
import sys

import numpy as np
import pytest
from harness import BUILD, ROOT, Result, launch, read_csv, run
from PIL import Image
from runs import DROP, IN_3D

PLOT, SCALE = BUILD / "meniscus-plot", BUILD / "meniscus-scale"


@pytest.fixture(scope="module")
def plot():
    specification = importlib.util.spec_from_file_location("plot", ROOT / "src/tools/plot.py")
    module = sys.modules["plot"] = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    return run(DROP, "-max_steps 1", output=tmp_path_factory.mktemp("flat") / "_$a_{$").output


def test_plot_writes_pictures_and_an_animation(flat):
    process = launch([PLOT, flat, "--animate"])
    assert process.returncode == 0 and not process.stderr
    assert process.stdout.endswith(f"{flat / 'fields.png'}\n")
    for name in "fields.png", "history.png":
        assert np.asarray(Image.open(flat / name)).std() > 10
    assert Image.open(flat / "fields.gif").n_frames == 2


def test_runs_and_references_are_overlaid(plot, flat, tmp_path):
    (tmp_path / "paper.csv").write_text("\ufefft, yc\r\n0, 0.5\r\n1, 0.75\r\n2", encoding="utf-8")
    history = plot.read_table(flat / "history.csv")
    reference = plot.read_reference(tmp_path / "paper.csv", history)
    axes = plot.draw_history({"a": history, "_b": history}, {"paper": reference}, None).axes[0]
    assert axes.get_title() == "centroid_y" and len(axes.get_legend().get_texts()) == 3
    assert [list(line.get_ydata()) for line in axes.lines] == [
        *[list(Result(flat).history["centroid_y"])] * 2, [0.5, 0.75]]


def radii(plane, centre):
    """How far from `centre` the drawn interface lies."""
    x, y = np.meshgrid(*plane.centres())
    near = abs(plane.level_set) < 0.1
    return np.hypot(x - centre[0], y - centre[1])[near] - plane.level_set[near]


def test_a_slice_in_3d_passes_through_the_body(plot, tmp_path):
    run(DROP, IN_3D, "-max_steps 1", output=tmp_path)
    path = plot.list_frames(tmp_path)[0][1]
    for asked, centre in (None, (0.5, 0.6)), ("x", (0.6, 0.45)), ("y=0.6", (0.5, 0.45)):
        plane = plot.read_plane(path, plot.choose_slice(path, asked))
        assert radii(plane, centre) == pytest.approx(0.33, abs=0.02)
    with pytest.raises(plot.Refusal, match="the box spans 0 to 0.9"):
        plot.choose_slice(path, "z=2")


def test_an_axisymmetric_picture_is_mirrored(plot, tmp_path):
    run(DROP, "-axisymmetric -gravity 0,-1 -interface sqrt(x^2+(y-0.6)^2)-0.3 -max_steps 1",
        output=tmp_path)
    plane = plot.read_plane(plot.list_frames(tmp_path)[-1][1], None)
    assert plane.edges[0] == pytest.approx(np.linspace(-1, 1, 35))
    assert radii(plane, (0, 0.6)) == pytest.approx(0.3, abs=0.01)
    assert plane.velocity[0].any() and np.all(plane.velocity[0] == -plane.velocity[0][:, ::-1])


def test_plot_refuses_a_folder_without_a_run(tmp_path):
    process = launch([PLOT, tmp_path])
    assert process.returncode == 2 and process.stderr.count("\n") == 1


def test_a_strong_study(tmp_path):
    command = [SCALE, DROP, "--ranks", "2,1", "--steps", "2", "--", "-solver", "fused"]
    process = launch(command, cwd=tmp_path)
    assert process.returncode == 0, process.stderr
    study = tmp_path / "output" / "drop-strong"
    table, summary = read_csv(study / "scaling.csv"), Result(study / "ranks-2").summary
    assert list(table["ranks"]) == [1, 2] and list(table["cells"]) == [17 * 23] * 2
    assert table["efficiency"][1] == pytest.approx(table["seconds"][0] / table["seconds"][1] / 2)
    assert table["inner_iterations"][1] == summary["inner_iterations"] / 2
    assert summary["options"]["solver"] == "fused" and (study / "scaling.png").exists()
    assert launch(command, cwd=tmp_path).returncode == 2


def test_a_weak_study_through_slurm_scripts(tmp_path):
    study = tmp_path / "my study"
    process = launch([SCALE, DROP, "--weak", "--ranks", "1,4", "--steps", "1", "--slurm",
                      "--sbatch=--time=5", "--output", study])
    assert process.returncode == 0 and process.stdout.count("sbatch") == 2
    assert "#SBATCH --ntasks=4\n" in (study / "ranks-4.sh").read_text()
    assert "#SBATCH --time=5\n" in (study / "ranks-4.sh").read_text()
    assert launch([SCALE, "--collect", study]).returncode == 1
    for ranks in 1, 4:
        assert launch(["bash", study / f"ranks-{ranks}.sh"]).returncode == 0
    assert launch([SCALE, "--collect", study]).returncode == 0
    table = read_csv(study / "scaling.csv")
    assert list(table["cells"]) == [17 * 23, 34 * 46]
    assert table["efficiency"][1] == pytest.approx(table["seconds"][0] / table["seconds"][1])
