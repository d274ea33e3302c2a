"""meniscus-plot and meniscus-scale."""
import shutil

import numpy as np
import pytest
from harness import BUILD, ENVIRONMENT, Result, launch, read_csv, run
from PIL import Image
from runs import DATA, DROP, IN_3D
from synthetic import distance, meniscus, stretched, uniform, write_frame, write_summary

from meniscus.commands.plot_options import parse
from meniscus.drawing.album import Album
from meniscus.drawing.curves import draw_bodies, draw_history
from meniscus.drawing.fields import Look, Shot, raster
from meniscus.drawing.flow import lattice, trace
from meniscus.drawing.plane import Cut, Plane
from meniscus.drawing.scene import set_scene
from meniscus.table import read_reference

PLOT, SCALE = BUILD / "meniscus-plot", BUILD / "meniscus-scale"
BOX = [uniform(0, 1, 20), uniform(-1, 1, 40)]


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    return run(DROP, "-max_steps 1", output=tmp_path_factory.mktemp("flat") / "_$a_{$").output


def test_plot_writes_pictures_and_an_animation(flat):
    process = launch([PLOT, flat, "--animate", "--dpi", "50"])
    assert process.returncode == 0 and not process.stderr
    assert process.stdout.endswith(f"{flat / 'fields.png'}\n")
    for name in "fields.png", "history.png":
        assert np.asarray(Image.open(flat / name)).std() > 10
    assert Image.open(flat / "fields.gif").n_frames == 2


def test_every_kind_of_picture_is_written(tmp_path):
    folder = shutil.copytree(DATA / "format-1" / "planar", tmp_path / "old")
    (folder / "bodies.csv").write_text("t,body,volume\n0,1,2\n")
    process = launch([PLOT, folder, "--fields", "vorticity", "--streamlines", "--relative",
                      "--outlines", "--bodies", "--columns", "volume", "--format", "pdf,svg",
                      "--zoom", "-0.5,1,0,1", "--output", tmp_path])
    assert process.returncode == 0 and not process.stderr
    for name in "fields", "outlines", "bodies", "history":
        assert (tmp_path / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    assert "vorticity" in (tmp_path / "fields.svg").read_text()


def test_mp4_is_written_or_refused_for_want_of_ffmpeg(flat, tmp_path):
    command = [PLOT, flat, "--format", "mp4", "--dpi", "41", "--columns", "dt", "--fields", "u",
               "--output", tmp_path]
    refused = launch(command, env={**ENVIRONMENT, "PATH": str(tmp_path)})
    assert refused.returncode == 2 and "ffmpeg" in refused.stderr and not list(tmp_path.iterdir())
    if shutil.which("ffprobe"):
        assert launch(command).returncode == 0
        assert launch(["ffprobe", "-v", "error", "-show_entries", "stream=nb_frames", "-of",
                       "csv=p=0", tmp_path / "fields.mp4"]).stdout == "2\n"


def test_the_abbreviations_of_release_0_1_hold():
    arguments = parse(["run", "--c", "dt", "--r=a.csv", "--s", "z=-1e-3", "--a"], None)
    assert (arguments.columns, arguments.slice, arguments.films) == (["dt"], (2, -1e-3), ["gif"])


def test_runs_and_references_are_overlaid(flat, tmp_path):
    (tmp_path / "paper.csv").write_text("\ufefft, yc\r\n0, 0.5\r\n1, 0.75\r\n2", encoding="utf-8")
    history = meniscus.load(flat).history
    reference = read_reference(tmp_path / "paper.csv", history)
    figure = draw_history({"a": history, "_b": history}, {"paper": reference})
    assert figure.axes[0].get_ylabel() == "centroid, y" and len(figure.legends[0].get_texts()) == 3
    assert [list(line.get_ydata()) for line in figure.axes[0].lines] == [
        *[list(Result(flat).history["centroid_y"])] * 2, [0.5, 0.75]]


def test_noise_in_the_volume_is_not_magnified():
    table = meniscus.Table(t=np.arange(2.0), volume=np.array([2 - 1e-9, 2 + 1e-9]))
    assert draw_history({"run": table}, {}).axes[0].get_ylim() == pytest.approx((1.98, 2.02))


def test_columns_and_bodies_are_drawn_as_they_are():
    table = meniscus.Table(t=np.arange(3.0), a_p=np.array([np.nan, 4, np.nan]),
                           body=np.array([1, 2, 1]), volume=np.array([5.0, 6, 7]))
    line, = draw_history({"run": table}, {}, ["a_p"], against="volume").axes[0].lines
    assert list(line.get_xydata()[1]) == [6, 4] and line.get_markevery() == [1]
    lines = draw_bodies({"run": table}, ["volume"], False).axes[0].lines
    assert [line.get_xydata().tolist() for line in lines] == [[[0, 5], [2, 7]], [[1, 6]]]


def test_a_slice_in_3d_passes_through_the_body(tmp_path):
    run(DROP, IN_3D, "-max_steps 1", output=tmp_path)
    frame = meniscus.load(tmp_path).frames[0]
    for cut, centre in (Cut(), (0.5, 0.6)), (Cut(0), (0.6, 0.45)), (Cut(1, 0.6), (0.5, 0.45)):
        points = Plane(frame, cut).interface.points
        assert distance(*(points - centre).T) == pytest.approx(0.33, abs=0.02)
    with pytest.raises(meniscus.Error, match="the box spans 0 to 0.9"):
        Plane(frame, Cut(2, 2))
    assert launch([PLOT, tmp_path, "--surface", "--columns", "dt", "--fields", "w",
                   "--dpi", "50"]).returncode == 0
    red, _, blue, _ = np.asarray(Image.open(tmp_path / "surface.png"), int).T
    assert np.ptp(blue[blue > red + 30]) > 80  # the drop is there, and shaded


@pytest.mark.parametrize("gravity, axes", [([0, 0, 0], [0, 2]), ([0, -1, 0], [0, 1]),
                                           ([0, 0, -1], [0, 2])])
def test_a_slice_in_3d_is_upright(tmp_path, gravity, axes):
    write_summary(tmp_path, gravity=gravity, density=[1, 2])
    frame = write_frame(tmp_path, [uniform(0, 1, cells) for cells in (8, 4, 6)], lambda *x: x[1])
    assert Plane(frame).axes == axes


def test_a_body_on_a_wall_is_given_no_roundness():
    for circularity, label in (0.9, "circularity"), (1.41, "interface length"):
        table = meniscus.Table(t=np.arange(2.0), circularity=np.array([1, circularity]),
                               interface_area=np.ones(2))
        assert [axes.get_ylabel() for axes in draw_history({"run": table}, {}).axes] == [label]


def test_the_pressure_in_a_film_does_not_drift_as_the_bubble_rises(tmp_path):
    write_summary(tmp_path, gravity=[0, -1], density=[0, 100])
    for step, height in enumerate((-0.5, 0.5)):
        def bubble(x, y):
            return distance(x - 0.5, y - height) - 0.3
        write_frame(tmp_path, BOX, bubble, step, step,
                    pressure=lambda x, y: 3 * (bubble(x, y) < 0) - 100 * y)
    for figure in Album(Look(["reduced_pressure"])).fields_film("run", meniscus.load(tmp_path)):
        assert figure.axes[0].images[0].get_clim() == pytest.approx((0, 3), abs=1e-9)


def test_an_axisymmetric_picture_is_mirrored_and_its_jump_is_sharp(tmp_path):
    frame = write_frame(tmp_path, BOX, lambda x, y: distance(x, y) - 0.6, axisymmetric=1,
                        velocity=lambda x, y: (x, -2 * y),
                        pressure=lambda x, y: 5.0 * (distance(x, y) < 0.6))
    axes = Album(Look(["u"])).fields({"run": meniscus.load(tmp_path)}).axes[0]
    assert axes.get_xlim() == (-1, 1)
    shot = Shot("run", Plane(frame, mirrors=("xmin",)), np.array([[-1, 1], [-1, 1]]))
    x, y = np.meshgrid(*lattice(shot.view, (200, 200)))
    assert raster(shot, "u", (200, 200))[abs(x) > 0.025] == pytest.approx(x[abs(x) > 0.025])
    clear = abs(distance(x, y) - 0.6) > 0.002
    assert raster(shot, "pressure", (200, 200))[clear] == pytest.approx(
        5 * (distance(x, y) < 0.6)[clear])
    assert distance(*set_scene(frame).interface[0].T) == pytest.approx(0.6, abs=1e-3)


def test_streamlines_of_a_vortex_are_circles_outside_the_solid(tmp_path):
    frame = write_frame(tmp_path, [BOX[1]] * 2, lambda *_: 1, velocity=lambda x, y: (3 - y, x),
                        solid=lambda x, y: distance(x, y) - 0.4)
    lines = trace(Plane(frame), frame.grid.box, np.array([2, 2]), observer=(3, 0))
    radii = [distance(*line.T) for line in lines]
    assert len(lines) > 4 and max(map(np.ptp, radii)) < 0.01 and min(map(min, radii)) > 0.39


def test_a_film_follows_the_core_of_a_moving_grid(tmp_path):
    for t in 0, 7:
        write_frame(tmp_path, [stretched(0, 1, 8), stretched(0, 1, 8) + t], step=t, t=t,
                    level_set=lambda x, y: distance(x - 0.5, y - 0.5 - t) - 0.3,
                    core=[0, 1, t, t + 1])
    figures = Album(Look(["fluids"])).fields_film("run", meniscus.load(tmp_path))
    assert [figure.axes[0].get_ylim() for figure in figures] == [
        pytest.approx((t - 0.15, t + 1.15)) for t in (0, 7)]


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
