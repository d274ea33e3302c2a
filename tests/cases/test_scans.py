"""Scans, labelled images, and what smoothing does to the flow through them."""
import re

import numpy as np
import pytest
from harness import run
from runs import the_message
from shape_files import FLUIDS, ball_distance, centres, hdf5, png, save, tiff, tiled_tiff

GRAIN = ball_distance(centres((24, 20, 16)), (9.3, 11.6, 7.2), 5.5) < 0
DISC = ball_distance(centres((40, 36)), (15.3, 21.6), 10) < 0
ONE_FLUID = "-interface -1 -inside_viscosity 1 -outside_viscosity 1 -steady -forces -solid a(x,y)"


def labels(mask, dtype):
    """2 within, and 0 or 1 elsewhere."""
    return np.where(mask, 2, np.indices(mask.shape)[-1] % 2).astype(dtype)


def forms(mask):
    """Contents, suffixes and further options that all mean `mask`."""
    size = ("voxels", ",".join(map(str, mask.shape[::-1])))
    second, dark = ("within", "value == 2"), np.where(mask, 10, 200).astype("u1")
    found = [(hdf5(mask), ".h5:scan"), (tiff(dark), ".tif"),
             (tiff(~mask, compression="group4"), ""),
             (tiff(labels(mask, "u2"), compression="tiff_lzw"), ".tiff", second),
             (tiff(labels(mask, "f4") / 8), ".tif", ("within", "value > 0.2")),
             (hdf5(labels(mask, "i2"), chunks=(1, *mask.shape[1:])), ".h5:scan", second),
             (mask.tobytes(), ".raw", size),
             *[(labels(mask, kind).tobytes(), "", size, second)
               for kind in ("u1", "<u2", "<i4", "<f4", "<f8")]]
    if mask.ndim == 2:
        found += [(tiled_tiff(labels(mask, "u2")), ".tif", second),
                  (png(mask, 1, 0), ".png", ("within", "value")),
                  (png(mask, 700, 300, depth=16), ".png", ("within", "value > 500"))]
    return found


@pytest.mark.parametrize("mask, grid, ranks", [
    (DISC, "-domain 0,40,0,36 -cells 40,36", 1),
    (GRAIN, "-domain 0,24,0,20,0,16 -cells 24,20,16", 2)],
    ids=["2D", "3D"])
def test_every_form_of_a_scan_gives_the_same_shape(solve, tmp_path, mask, grid, ranks):
    options, files = [], forms(mask)
    for i, (content, suffix, *settings) in enumerate(files):
        options += save(tmp_path, content, suffix, f"s{i}")
        options += [word for name, value in settings for word in (f"-{name}_s{i}", value)]
    misfit = "+".join(f"abs(s{i}(x,y,z) - s0(x,y,z))" for i in range(1, len(files)))
    result = solve(None, FLUIDS, grid, options, ["-interface", f"s0(x,y,z) + 100*({misfit})"],
                   ranks=ranks)
    assert result.history["volume"][0] == pytest.approx(mask.sum(), rel=0.02)
    middle = centres(mask.shape[::-1])[1][mask].mean()
    assert result.history["centroid_y"][0] == pytest.approx(middle, abs=0.05)
    assert "-shape_" not in result.stderr


def check(tmp_path, content, suffix, *options, status=0):
    return run(None, ONE_FLUID, "-domain 0,40,0,36 -cells 40,36 -check", *options,
               save(tmp_path, content, suffix), output=tmp_path / "output", status=status)


def test_check_gives_the_size_and_the_porosity(tmp_path):
    text = check(tmp_path, png(DISC), ".png").stdout
    assert "40 x 36 pixels" in text
    assert float(re.search(r"porosity +([\d.]+)", text)[1]) == pytest.approx(1 - DISC.mean(),
                                                                             abs=2e-3)


def test_a_grey_scan_is_not_thresholded_silently(tmp_path):
    grey = (np.where(DISC, 60, 110) + np.random.default_rng(0).integers(25, size=DISC.shape))
    assert "-within_a" in check(tmp_path, tiff(grey.astype("u1")), ".tif").stderr
    assert not check(tmp_path, tiff(grey.astype("u1")), ".tif", "-within_a value<100").stderr


@pytest.mark.parametrize("content, suffix, options, words", [
    (png(DISC, 1, 0), ".png", "", "from 0 to 1, so say which are within, as in -within_a"),
    (DISC.tobytes(), ".raw", "", "-voxels_a"),
    (DISC.tobytes(), ".raw", "-voxels_a 40,35", "1440 bytes"),
    (DISC.tobytes(), "", "-voxels_a 40", "two or three"),
    (png(DISC), "", "-voxels_a 40,36", "own size"),
    (png(DISC), "", "-within_a value>x", "value alone"),
    (png(DISC), "", "-within_b value", "-shape_b"),
    (png(DISC), "", "-within_a value==7", "is empty"),
    (b"1,1,1", "", "-within_a value", "pictures"),
    (tiff(GRAIN.astype("u1"))[:-700], ".tif", "", "cut short"),
    (b"\xff\xd8\0", ".jpg", "", "as PNG"),
    (tiff(~DISC, description="ImageJ=1.5\nimages=900"), ".tif", "", "1 of its 900")],
    ids=lambda value: value if isinstance(value, str) else "")
def test_what_cannot_be_read_gets_a_remedy(tmp_path, content, suffix, options, words):
    assert words in the_message(check(tmp_path, content, suffix, options, status=2))


@pytest.mark.parametrize("gap", [2, 3, 4])
def test_a_narrow_gap_carries_its_own_flow(solve, tmp_path, gap):
    y = centres((16, 16))[1]
    result = solve(None, ONE_FLUID, save(tmp_path, png((y < 6) | (y > 6 + gap)), ".png"),
                   "-domain 0,16,0,16 -cells 16,128 -xmin_type pressure -xmin_pressure 16 "
                   "-xmax_type pressure")
    assert result.history["xmax_flow_rate"][-1] == pytest.approx(gap**3 / 12, rel=0.01)
    assert ("narrower than 3 pixels" in result.stderr) == (gap < 3)


def test_a_periodic_picture_wraps(solve, tmp_path):
    """So the flow through it does not depend on where it is cut."""
    drive = ("-domain 0,40,0,36 -cells 40,36 -boundary_type periodic -inside_force_x 1 "
             "-jump_ksp_rtol 1e-10")
    first, second = (
        solve(None, ONE_FLUID, drive, save(tmp_path, png(np.roll(DISC, shift, (0, 1))), ".png"))
        for shift in [(0, 0), (7, 16)])
    assert second.history["velocity_x"] == pytest.approx(first.history["velocity_x"], rel=1e-6)
    assert not second.stderr


def test_a_drop_on_a_ball_of_pixels_has_its_contact_angle(solve, tmp_path):
    """The wetted area of a ball of radius 24 changes by 24 for each degree."""
    ball = save(tmp_path, png(ball_distance(centres((48, 96)), (0, 30), 24) < 0), ".png")
    drop = ("-axisymmetric -domain 0,48,0,96 -cells 48,96 -interface hypot(x,y-60)-16 -forces "
            "-inside_density 0.01 -inside_viscosity 0.2 -outside_density 0.01 -end_time 200 "
            "-outside_viscosity 0.2 -surface_tension 1 -solid_contact_angle 60")
    smooth, pixels = (solve(None, drop, *solid).history["solid_wetted_area"][-1]
                      for solid in [("-solid hypot(x,y-30)-24",), ("-solid a(x,y)", ball)])
    assert abs(pixels - smooth) < 3 * 24
