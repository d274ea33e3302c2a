"""Shapes from files, as the interface of a case that takes no step."""
import struct

import h5py
import numpy as np
import pytest
from harness import run
from runs import the_message
from shape_files import (FLUIDS, ball_distance, binary_stl, box, centres, chunk, globe, hdf5, png,
                         save, table, text_stl)
from synthetic import meniscus

SQUARE = "-domain 0,1,0,1 -cells 32,32"
CUBE = "-domain 0,1,0,1,0,1 -cells 20,20,20"
BRICK = box((0.25, 0.125, 0.375), (0.75, 0.625, 0.875))
DISCS = [(0.3, 0.35, 0.2), (0.7, 0.75, 0.15)]
OUTLINE = [(0.2, 0.1), (0.8, 0.1), (0.8, 0.4), (0.5, 0.4), (0.5, 0.9), (0.2, 0.9)]
BLOT = ball_distance(centres((45, 37)), (20.3, 14.6), 11) < 0


def assert_level_set(result, exact, reach, tolerance):
    error = result.checkpoint["level_set"].reshape(exact.shape) - exact
    assert np.abs(error[np.abs(exact) < reach]).max() < tolerance


def assert_all_alike(solve, folder, grid, files, coordinates, formula):
    """One run measures how far each file is from `formula`, which may call the first as s0. Only
    if all agree is the interface the plane x = 1/2."""
    options = [save(folder, *file, name=f"s{i}") for i, file in enumerate(files)]
    misfit = "+".join(f"abs(s{i}({coordinates}) - exact)" for i in range(len(files)))
    result = solve(None, FLUIDS, grid, *options, ["-define_exact", formula],
                   ["-interface", f"x - 0.5 + 100*({misfit})"])
    assert result.history["volume"][0] == pytest.approx(0.5, abs=1e-9)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_mesh_of_a_sphere_is_placed_by_the_formula(solve, tmp_path, ranks):
    result = solve(None, FLUIDS, CUBE, save(tmp_path, binary_stl(globe(60)), ".stl"),
                   "-interface 'A((x - 0.45)/0.3, (y - 0.5)/0.3, (z - 0.55)/0.3)'", ranks=ranks)
    assert result.history["volume"][0] == pytest.approx(4 / 3 * np.pi * 0.3**3, rel=3e-3)
    assert [result.history[f"centroid_{axis}"][0] for axis in "xyz"] == pytest.approx(
        [0.45, 0.5, 0.55], abs=1e-4)
    # Further out, the search for a closest point can stall on an edge and give a rough distance.
    assert_level_set(result, ball_distance(centres((20, 20, 20), 0.05), (0.45, 0.5, 0.55), 0.3),
                     0.025, 1e-3)


def test_every_form_of_stl_gives_the_same_box(solve, tmp_path):
    text, mixed = text_stl(BRICK), BRICK.copy()
    mixed[::3] = mixed[::3, ::-1]
    degenerate = np.concatenate([BRICK, BRICK[:, [0, 0, 1]], BRICK[:, [2, 2, 2]]])
    forms = [binary_stl(BRICK), binary_stl(BRICK, b"solid part"), binary_stl(BRICK[:, ::-1]),
             binary_stl(BRICK, b"solid part\n facet") + b"\0\0trailing", binary_stl(mixed),
             binary_stl(degenerate), text, text.upper(), text.replace(b"\n", b"\r\n"),
             text.replace(b"\n", b"\r"), text.decode().encode("utf-16"), text.replace(b".", b","),
             text_stl(BRICK, ""), text_stl(BRICK, " normal nan -nan 1.#QNAN"),
             text_stl(BRICK[:5]) + text_stl(BRICK[5:]), text[:text.index(b"endsolid")]]
    sides = ["abs(x - 0.5) - 0.25", "abs(y - 0.375) - 0.25", "abs(z - 0.625) - 0.25"]
    exact = f"hypot({', '.join(f'max({s}, 0)' for s in sides)}) + min(max({', '.join(sides)}), 0)"
    files = [(form, ".STL") for form in forms] + [(forms[0], ""), (text, ".txt")]
    assert_all_alike(solve, tmp_path, "-domain 0,1,0,1,0,1 -cells 8,8,8", files, "x, y, z", exact)


def test_a_polygon_has_its_area_and_centroid(solve, tmp_path):
    result = solve(None, FLUIDS, "-domain 0,1,0,1 -cells 96,96 -interface a(x,y)",
                   save(tmp_path, table("x,y", OUTLINE), ".csv"))
    assert result.history["volume"][0] == pytest.approx(0.33, rel=2e-3)
    assert [result.history[f"centroid_{axis}"][0] for axis in "xy"] == pytest.approx(
        [(0.24 * 0.35 + 0.09 * 0.65) / 0.33, (0.24 * 0.5 + 0.09 * 0.25) / 0.33], abs=5e-4)


def test_a_polygon_may_run_either_way_and_be_closed(solve, tmp_path):
    forms = [table("x,y", OUTLINE), table("", OUTLINE[::-1]), table("x,y", OUTLINE + OUTLINE[:1]),
             table("Y,X", [corner[::-1] for corner in OUTLINE]),
             table("x,y,remark", [(*corner, "seen") for corner in OUTLINE])]
    files = [(form, ".csv") for form in forms]
    assert_all_alike(solve, tmp_path, SQUARE, files, "x, y", "s0(x, y)")


def test_every_form_of_table_gives_the_same_discs(solve, tmp_path):
    plain = table("x,y,r", DISCS)
    german = plain.replace(",", ";").replace(".", ",")
    forms = [plain, table("", DISCS), plain.encode("utf-8-sig"), plain.encode("utf-16"), german,
             plain.replace("\n", "\r\n"), "sep=;\n" + german, german.replace(";", "\t"),
             "".join('"' + row.replace(";", '","') + '"\n' for row in german.split()),
             plain.replace(",", "  "), "# " + plain.replace(",", " , "),
             plain.replace("\n", ",,\n"),
             "Grains, by size\n\n" + plain.replace("\n", "\n\n,,\n# a remark\n"), plain.strip(),
             table("id,Radius (mm),Y [mm],X", [(7, r, y, x) for x, y, r in DISCS]),
             table("x,y,diameter", [(x, y, 2 * r) for x, y, r in DISCS]),
             table("x,y,z,r", [(x, y, 0, r) for x, y, r in DISCS])]
    exact = "min({})".format(", ".join(f"hypot(x - {x}, y - {y}) - {r}" for x, y, r in DISCS))
    assert_all_alike(solve, tmp_path, SQUARE, [(form, ".csv") for form in forms], "x, y", exact)


def test_discs_are_extruded_and_spheres_sliced(solve, tmp_path):
    result = solve(None, FLUIDS, CUBE, save(tmp_path, "0.5,0.45,0.3"), "-interface a(y,z,x)")
    assert result.history["volume"][0] == pytest.approx(np.pi * 0.09, rel=1e-3)
    assert result.history["centroid_z"][0] == pytest.approx(0.45, abs=1e-4)
    result = solve(None, FLUIDS, SQUARE, save(tmp_path, "0.5,0.5,0.4,0.5"), "-interface a(x,y)")
    assert_level_set(result, ball_distance(centres((32, 32), 1 / 32), (0.5, 0.5), 0.3), 0.1, 1e-6)


def test_a_picture_has_y_upward_and_keeps_its_area(solve, tmp_path):
    result = solve(None, FLUIDS, "-domain -5,55,-5,55 -cells 80,80 -interface a(x,y)",
                   save(tmp_path, png(BLOT), ".png"))
    assert result.history["volume"][0] == pytest.approx(BLOT.sum(), rel=5e-3)
    assert [result.history[f"centroid_{axis}"][0] for axis in "xy"] == pytest.approx(
        [x[BLOT].mean() for x in centres((45, 37))], abs=0.05)
    # Stairs would be longer by 4 / pi.
    assert result.history["interface_area"][0] == pytest.approx(22 * np.pi, rel=0.01)


def test_every_form_of_image_gives_the_same_blot(solve, tmp_path):
    palette = chunk(b"PLTE", bytes([250, 250, 0, 0, 0, 200, 0, 0, 0]))
    palette += chunk(b"tRNS", bytes([255, 255, 0]))
    pictures = [png(BLOT), png(BLOT, 120, 135), png(BLOT, 0, 1, depth=1),
                png(BLOT, 0x70FF, 0x9000, depth=16), png(BLOT, (200, 0, 0), (0, 255, 0), 2),
                png(BLOT, (0, 255), (0, 0), 4), png(BLOT, (0, 0, 90, 255), (0, 0, 0, 9), 6),
                png(BLOT, 1, 0, 3, extra=palette), png(BLOT, 1, 2, 3, extra=palette),
                png(BLOT, 9, 0, extra=chunk(b"tRNS", b"\0\0")), png(BLOT, interlaced=True)]
    scans = [hdf5(BLOT), hdf5(BLOT.astype("i1") * -3), hdf5(BLOT * 256, dtype=">u2"),
             hdf5(BLOT * 2**40, compression="gzip"), hdf5(BLOT * -1e-300), hdf5(BLOT, dtype="f2")]
    files = [(form, ".png") for form in pictures] + [(form, ".h5:scan") for form in scans]
    assert_all_alike(solve, tmp_path, SQUARE, files, "45*x, 37*y", "s0(45*x, 37*y)")


@pytest.mark.parametrize("ranks", [1, 3])
def test_voxels_are_indexed_as_fields_are(solve, tmp_path, ranks):
    ball = ball_distance(centres((80, 70, 66)), (42, 33, 36), 24) < 0
    result = solve(None, FLUIDS, CUBE, save(tmp_path, hdf5(ball, chunks=True), ".h5:/scan"),
                   "-interface 'a(80*x, 80*y, 80*z)'", ranks=ranks)
    assert result.history["volume"][0] == pytest.approx(ball.sum() / 80**3, rel=5e-3)
    exact = ball_distance(centres((20, 20, 20), 4), (42, 33, 36), 24)
    assert_level_set(result, exact / 80, 0.1, 0.5 / 80)


def test_an_image_that_fills_the_domain_has_no_surface_along_its_faces(solve, tmp_path):
    result = solve(None, FLUIDS, SQUARE, save(tmp_path, png(centres((20, 20))[1] < 8)),
                   "-interface 'a(20*x, 20*y)'")
    assert_level_set(result, centres((32, 32), 1 / 32)[1] - 0.4, 0.1, 1e-6)
    assert np.all(result.checkpoint["level_set"].reshape(32, 32)[:8] < -0.1)


def test_beyond_an_image_is_outside(solve, tmp_path):
    result = solve(None, FLUIDS, "-domain -5.2,24.8,-5.2,24.8 -cells 64,64 -interface a(x,y)",
                   save(tmp_path, png(centres((20, 20))[1] < 8)))
    assert result.history["volume"][0] == pytest.approx(160, rel=5e-3)


def test_a_path_is_looked_for_beside_the_case_and_recorded(solve, tmp_path):
    (tmp_path / "case").mkdir()
    for folder, name, radius in (("case", "one", 0.1), (".", "one", 0.15), (".", "two", 0.2)):
        (tmp_path / folder / f"{name} disc.csv").write_text(f"0,0,{radius}")
    (tmp_path / "case" / "discs.opts").write_text(
        "-shape_one one disc.csv\n-shape_two two disc.csv\n-shape_idle two disc.csv\n"
        "-define_one 0.25\n-interface min(one(x - one, y - one), two(x - 0.7, y - 0.7))\n")
    result = solve("case/discs.opts", FLUIDS, SQUARE, cwd=tmp_path)
    assert result.history["volume"][0] == pytest.approx(np.pi * 0.05, rel=2e-3)
    assert result.summary["options"]["shape_one"] == "case/one disc.csv"
    assert "discs.opts:3: -shape_idle: no option uses this shape" in result.stderr


def test_a_restart_notices_another_file_but_not_other_ranks(tmp_path):
    def start(image, *options, ranks=1):
        return run(None, FLUIDS, SQUARE, save(tmp_path, hdf5(image), ".h5:scan"), *options,
                   "-interface 'a(90*x, 37*y)'", output=tmp_path / "out", ranks=ranks).stderr
    start(np.tile(BLOT, 2))
    assert "-interface" not in start(np.tile(BLOT, 2), "-restart", ranks=2)
    assert "-interface" in start(np.tile(BLOT[::-1], 2), "-restart")


BAD_FILES = [
    (b"", ".stl", "is empty"),
    (binary_stl(BRICK, b"solid")[:-60], ".stl", "announces 12 triangles and holds 10"),
    (binary_stl(BRICK[:0]), ".stl", "no triangles"),
    (binary_stl(BRICK[:-1] - [0, 0, 0.5]), ".stl", "open surface, with no inside: 3 edges"),
    (binary_stl(BRICK * [1, 1, np.nan]), ".stl", "triangle 1 has the coordinate nan"),
    (binary_stl(BRICK * [1, 1, 0]), ".stl", "in one plane"),
    (text_stl(BRICK)[:700], ".stl", "is cut short"),
    (text_stl(BRICK).replace(b"8.75", b"8.7five", 1), ".stl", "line 18 has '8.7five"),
    ("x,y,r\n0,0,1\n\n1,2", ".csv", "line 4 lacks column 3"),
    ("x,y\n0,5,1,5\n", ".csv", "line 2 has 4 columns"),
    ("x,y,r\n0,inf,1\n", ".csv", "line 2 has 'inf', which is not finite"),
    ("x,y\n0,0\n#DIV/0!,1\n1,1\n0,1\n", ".csv", "line 3 has '#DIV/0!'"),
    ('x,y,r\n"1,250",0,9\n', ".csv", "decimals or thousands"),
    ("0,0,-1\n", ".csv", "radius that is not positive"),
    ("x,y,size\n0,0,1\n1,0,1\n0,1,1\n", ".csv", "'size' but no r"),
    ("0,O\n1,0\n1,1\n0,1\n", ".csv", "line 1, '0,O', is neither"),
    (png(BLOT)[:-30], ".png", "is cut short"),
    (png(BLOT, 255), ".png", "no pixel is dark"),
    (png(BLOT)[:8] + chunk(b"IHDR", struct.pack(">II5B", 16385, 9, 8, 0, 0, 0, 0)) + png(BLOT)[33:],
     ".png", "limit of 16384"),
    (hdf5(BLOT), ".h5", "as in file.h5:name; the file holds scan"),
    (hdf5(BLOT)[:-99], ".h5:scan", "is cut short"),
    (hdf5(BLOT[0]), ".h5:scan", "has 1 dimensions"),
    (hdf5(shape=(2049, 2048, 2048), dtype="u1", chunks=True), ".h5:scan", "limit of 2048^3"),
]


@pytest.mark.parametrize("content, suffix, cause", BAD_FILES, ids=[bad[2] for bad in BAD_FILES])
def test_a_bad_file_is_refused_with_its_cause(solve, tmp_path, content, suffix, cause):
    result = solve(None, FLUIDS, SQUARE, save(tmp_path, content, suffix), "-interface a(x,y)",
                   status=2)
    assert cause in the_message(result) and not result.output.exists()


def test_a_fault_that_one_rank_finds_stops_all(solve, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["group/scan"] = np.where(centres((100, 9))[0] > 99, np.nan, 1)
    result = solve(None, FLUIDS, SQUARE, "-shape_a a.h5:group/scan -interface a(x,y)", ranks=2,
                   status=2, cwd=tmp_path)
    assert "has a voxel that is not finite" in the_message(result)


@pytest.mark.parametrize("option, cause", [
    ("-shape_Sin a.csv", "built into formulas"), ("-shape_2d a.csv", "a name is a letter"),
    ("-shape_a lost.stl", "lost.stl: cannot be read: No such file")])
def test_a_bad_option_is_refused(solve, option, cause):
    assert cause in the_message(solve(None, FLUIDS, SQUARE, option, "-interface 1", status=2))


def test_tables_are_read_under_notes_and_other_names(solve, tmp_path):
    rows = "0.3 0.35 0.2\n0.7 0.75 0.15\n"
    wide = "0.3 0.35 0.4\n0.7 0.75 0.3\n"
    files = [rows, "Count: 2\nBox: 1, 1\n" + rows, "2\n" + rows, "cx cy r\n" + rows,
             "# x y d\n" + wide,
             "1 1\nPos_X Pos_Y diam\n" + wide, "center.x center.y rad\n" + rows,
             "# the x and y of discs\n" + rows, "# kind x y r\n1 0.3 0.35 0.2\n1 0.7 0.75 0.15\n",
             "ITEM: TIMESTEP\n0\nITEM: BOX BOUNDS\n0 1\nITEM: ATOMS x y radius\n" + rows,
             "0,1,2\n" + rows.replace(" ", ","), ",0,1,2\n0,0.3,0.35,0.2\n1,0.7,0.75,0.15\n"]
    assert_all_alike(solve, tmp_path, SQUARE, [(file,) for file in files], "x, y",
                     "min(hypot(x - 0.3, y - 0.35) - 0.2, hypot(x - 0.7, y - 0.75) - 0.15)")


@pytest.mark.parametrize("content, words", [
    ("# x y size\n0.5 0.5 0.3\n", "read as the radius"),
    ("0,1\n0.1,0.1\n0.9,0.1\n0.5,0.8\n", "pandas")])
def test_a_guess_is_told(solve, tmp_path, content, words):
    result = solve(None, FLUIDS, SQUARE, save(tmp_path, content), "-interface a(x,y)")
    assert words in result.summary["warnings"][0]


@pytest.mark.parametrize("grid, formula", [
    (SQUARE, "abs(hypot(x-0.5,y-0.5)-0.3)-0.1"), (SQUARE, "y-0.4-0.1*sin(5*x)"),
    (SQUARE, "0.5-hypot(x,y)"), (SQUARE, "min(hypot(x-0.3,y)-0.2,hypot(x-0.6,y-0.6)-0.2)"),
    (CUBE, "hypot(x,y,z-0.1)-0.6"), (CUBE, "0.4+0.1*sin(5*x)-z"), (CUBE, "hypot(x-0.5,y-0.5)-0.3")])
def test_an_exported_interface_reads_back(solve, tmp_path, grid, formula):
    first = solve(None, FLUIDS, grid, ["-interface", formula])
    path = tmp_path / ("a.csv" if grid == SQUARE else "a.stl")
    meniscus.load(first.output).frames[0].interface().write(path)
    again = solve(None, FLUIDS, grid, ["-shape_a", path, "-interface", "a(x,y,z)"])
    assert again.history["volume"] == pytest.approx(first.history["volume"], rel=0.015)
    assert again.history["interface_area"] == pytest.approx(first.history["interface_area"],
                                                            rel=0.02)


@pytest.mark.parametrize("top, flipped",
                         [(1, slice(0)), (1.5, slice(None)), (1, slice(None, None, 3))])
def test_a_mesh_may_be_open_outside_the_box(solve, tmp_path, top, flipped):
    post = box((0.25, 0.25, 0), (0.75, 0.65, top))
    post = post[np.ptp(post[:, :, 2], axis=1) > 0]
    post[flipped] = post[flipped, ::-1]
    options = (FLUIDS, save(tmp_path, binary_stl(1000 * post), ".stl"), "-interface -1",
               "-solid a(1000*x,1000*y,1000*z)")
    assert solve(None, CUBE, *options).history["volume"][0] == pytest.approx(0.8, abs=0.005)
    taller = run(None, "-domain 0,1,0,1,0,2 -cells 8,8,16", *options, output=tmp_path / "o",
                 status=2)
    assert "open surface" in the_message(taller)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_periodic_pack_gets_its_images(solve, tmp_path, ranks):
    pack = save(tmp_path, table("x,y,z,r", [(0.2, 1.9, 0.1, 0.6), (1.1, 1, -0.1, 0.5)]))
    result = solve(None, FLUIDS, CUBE, pack, "-boundary_type periodic -interface a(2*x,2*y,2*z)",
                   ranks=ranks)
    assert result.history["volume"][0] == pytest.approx(4 / 3 * np.pi * (0.3**3 + 0.25**3),
                                                        rel=0.01)
    assert not result.stderr
