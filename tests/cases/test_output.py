"""The files of a run, and the folder that they go into."""
import os
import pty
import shutil

import numpy as np
import pytest
from harness import ROOT, command_line, launch, read_csv, run, started
from runs import (DROP, ENDLESS, IN_3D, assert_each_time_once, contents, frames, the_message,
                  wait_for_step)

# With equal fluids, a uniform flow between periodic sides stays as it is.
UNIFORM = ("-boundary_type periodic -inside_density 1000 -inside_viscosity 10 -surface_tension 0 "
           "-initial_u 0.3 -initial_v -0.2")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return run(DROP, "-end_time 0.1 -output_interval 0.04", ranks=2,
               output=tmp_path_factory.mktemp("run") / "new" / "folder")


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished.output, tmp_path / "copy")


def test_history_has_its_columns_and_a_row_for_each_step(finished):
    history = finished.history
    assert list(history) == (
        "step t dt volume centroid_x centroid_y velocity_x velocity_y interface_area circularity "
        "bodies max_speed kinetic_energy volume_correction outer_iterations inner_iterations "
        "potential_energy surface_energy momentum_x momentum_y").split()
    assert_each_time_once(finished.output)
    assert (history["t"][0], history["t"][-1]) == (0, 0.1)
    assert list(np.diff(history["t"])) == list(history["dt"][1:])


def test_summary_totals_the_history(finished):
    summary, history = finished.summary, finished.history
    assert (summary["status"], summary["ranks"], summary["cells"]) == ("finished", 2, [17, 23])
    assert (summary["steps"], summary["t"]) == (history["step"][-1], 0.1)
    for name in "outer_iterations", "inner_iterations":
        assert summary[name] == history[name].sum() > 0
    assert summary["seconds"]["total"] == max(summary["seconds"].values())
    assert summary["options"]["surface_tension"] == "24.5" and "errors" not in summary


def test_frames_fall_on_the_output_times_and_match_the_checkpoint(finished):
    series, state = frames(finished.output), finished.checkpoint
    assert [frame["t"] for frame in series] == [0, 0.04, 0.08, 0.1]
    assert (state["u"].shape, state["v"].shape, state["format_version"]) == ((23, 18), (24, 17), 1)
    last = series[-1]
    assert np.array_equal(last["velocity"][..., 0], (state["u"][:, 1:] + state["u"][:, :-1]) / 2)
    assert np.array_equal(last["velocity"][..., 1], (state["v"][1:] + state["v"][:-1]) / 2)
    assert not last["velocity"][..., 2].any()
    corners = np.meshgrid(np.linspace(0, 1, 18), np.linspace(0, 1.5, 24))
    assert last["corners"] == pytest.approx(np.stack(corners, axis=-1))
    for name in "pressure", "level_set":
        assert np.array_equal(last[name], state[name])


def test_a_log_gets_plain_lines_and_is_told_where_the_results_are(finished):
    assert "\r" not in finished.stdout and "\033" not in finished.stdout
    assert finished.stdout.count("Case drop") == 1 and " left\n" in finished.stdout
    assert finished.stdout.endswith(f"{finished.output}\n") and not finished.stderr


def test_a_terminal_gets_one_line_that_rewrites_itself(tmp_path):
    screen, terminal = pty.openpty()
    with started(command_line(DROP, ENDLESS, output=tmp_path), stdout=terminal):
        os.close(terminal)
        text = b""
        while text.count(b" left") < 2:
            text += os.read(screen, 4096)
    os.close(screen)
    assert b" left\r\033[K" in text and b" left\r\n" not in text


def test_axes_in_3d_and_the_repeated_periodic_face(tmp_path):
    result = run(DROP, IN_3D, UNIFORM, "-gravity 0,0,0 -initial_w 0.1 -max_steps 1",
                 output=tmp_path, ranks=4)
    shapes = {"u": (8, 11, 10), "v": (8, 12, 9), "w": (9, 11, 9)}
    for (name, shape), speed in zip(shapes.items(), (0.3, -0.2, 0.1)):
        assert result.checkpoint[name] == pytest.approx(np.full(shape, speed), abs=1e-8)
    first = frames(tmp_path)[0]
    assert first["velocity"] == pytest.approx(np.tile([0.3, -0.2, 0.1], (8, 11, 9, 1)), abs=1e-8)
    z, y, x = np.meshgrid(*((first[a][1:] + first[a][:-1]) / 2 for a in "zyx"), indexing="ij")
    distance = np.sqrt((x - 0.5)**2 + (y - 0.6)**2 + (z - 0.45)**2) - 0.33
    near = abs(distance) < 0.1
    assert first["level_set"][near] == pytest.approx(distance[near], abs=0.01)
    assert "sphericity" in result.history and "centroid_z" in result.history


def test_a_steady_run_has_one_row_one_frame_and_its_errors(tmp_path):
    result = run(None, "-domain 0,1,0,1 -cells 12,12 -steady -interface y-0.52 -inside_viscosity 1",
                 "-outside_viscosity 1 -boundary_type velocity -boundary_u y",
                 "-inside_exact_u y -outside_exact_u y -inside_exact_v 0 -outside_exact_v 0",
                 output=tmp_path)
    assert list(result.history["t"]) == [frame["t"] for frame in frames(tmp_path)] == [0]
    assert result.history["inner_iterations"][0] == result.summary["inner_iterations"]
    assert result.summary["errors"]["velocity_max"] < 1e-6
    assert result.checkpoint["u"][:, 5] == pytest.approx((np.arange(12) + 0.5) / 12, abs=1e-6)


def test_odd_characters_stay_text(tmp_path):
    name = "a \"b\" & <c>, 'd' \\ %s $e:\té"
    formula = "(y < 0.7 && x < 2) ? y - 0.7 : y - 0.7"
    result = run(DROP, ["-interface", formula, "-max_steps", "1"], output=tmp_path / name)
    assert result.summary["options"]["output"] == str(tmp_path / name)
    assert result.summary["options"]["interface"] == formula
    assert_each_time_once(tmp_path / name)


def test_a_path_that_is_not_utf8_gives_valid_json(tmp_path):
    result = run(DROP, "-max_steps 1", output=tmp_path / os.fsdecode(b"caf\xe9"))
    assert result.summary["options"]["output"].endswith("café")


def test_a_run_is_not_replaced_unasked_nor_by_bad_input(folder):
    before = contents(folder)
    assert "-overwrite" in the_message(run(DROP, output=folder, status=2, ranks=2))
    assert "-dt" in the_message(run(DROP, "-overwrite -dt -1", output=folder, status=2))
    assert "-overwrite" in run(DROP, "-check", output=folder).stderr
    assert contents(folder) == before


def test_overwrite_removes_only_what_meniscus_wrote(folder):
    (folder / "sub").mkdir()
    theirs = {folder / name: b"mine" for name in
              ("notes.txt", "fields-999999.h5", "fields-old.h5", "fields.png", "sub/history.csv")}
    for path, text in theirs.items():
        path.write_bytes(text)
    run(DROP, "-overwrite -max_steps 1", output=folder)
    assert theirs.items() <= contents(folder).items()
    assert {path.name for path in contents(folder).keys() - theirs.keys()} == {
        "history.csv", "bodies.csv", "summary.json", "checkpoint.h5", "fields.xdmf",
        "outside_bodies.csv", "events.csv", "fields-000000.h5", "fields-000001.h5"}


def test_another_programs_file_under_our_name_is_kept(tmp_path):
    (tmp_path / "summary.json").write_text("{}")
    assert "summary.json" in the_message(run(DROP, "-overwrite", output=tmp_path, status=2))
    assert contents(tmp_path) == {tmp_path / "summary.json": b"{}"}


@pytest.mark.parametrize("place", ["file", "file/below", "/proc/meniscus"])
def test_an_unwritable_folder_is_refused(tmp_path, place):
    (tmp_path / "file").touch(0o755)
    assert the_message(run(DROP, output=tmp_path / place, status=2)).startswith("-output: cannot")


def test_check_writes_nothing(tmp_path):
    assert "17 x 23" in run(DROP, "-check", cwd=tmp_path).stdout
    assert not list(tmp_path.iterdir())


def test_two_runs_cannot_share_a_folder(tmp_path):
    with started(command_line(DROP, ENDLESS, output=tmp_path)) as first:
        wait_for_step(tmp_path, 1, first)
        assert "another run" in the_message(run(DROP, "-overwrite", output=tmp_path, status=2))
    assert_each_time_once(tmp_path)


def test_usage_version_and_citations(finished, tmp_path):
    usage = run(None, status=2, cwd=tmp_path).stdout
    assert "Usage" in usage and usage.count("\n") < 20
    about = launch(command_line(None, "-version -citations"), cwd=tmp_path)
    assert about.returncode == 0 and "Hyuntae Cho and Myungjoo Kang" in about.stdout
    assert about.stdout.startswith(f"Meniscus {finished.summary['version']}\n")
    assert not list(tmp_path.iterdir())


def test_the_manual_names_every_column_and_key(finished):
    manual = (ROOT / "docs/output.md").read_text()
    names = [*finished.history, *finished.summary, *finished.summary["seconds"],
             *frames(finished.output)[0]]
    names += [*read_csv(finished.output / "bodies.csv"), "solid", "core", "grid_shift"]
    assert [name for name in names if f"`{name}`" not in manual] == []
