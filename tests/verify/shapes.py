"""Damaged shape files. MENISCUS_BUILD may name a build with sanitizers."""
import collections
import re
import subprocess

import numpy as np
from harness import run
from shape_files import (FLUIDS, ball_distance, binary_stl, box, centres, chunk, globe, hdf5, png,
                         table, text_stl, tiff, tiled_tiff)

TRIALS = 60  # for each sample
WORDS = [b"nan", b"1e30", b"-1e-320", b"1e999", b"\0", b"\xff\xff\xff\x7f", b'"', b",", b";", b"\n",
         b"\xff\xfe", b"#", b"endsolid", b"x,y", b"9" * 5000]


def samples():
    """Contents by path."""
    disc = ball_distance(centres((40, 36)), (20, 18), 12) < 0
    ball = ball_distance(centres((12, 11, 10)), (6, 5, 5), 4) < 0
    numbers = np.random.default_rng(0).uniform(1, 20, (20, 4)).round(2)
    return {"binary.stl": binary_stl(9 * globe(3), b"solid"),
            "text.stl": text_stl(box((1, 2, -3), (9, 8, 7))),
            "polygon.csv": table("x,y", numbers[:, :2]).encode(),
            "spheres.csv": table("", numbers).encode("utf-16"),
            "grey.png": png(disc, 0, 1, depth=1),
            "colour.png": png(disc, (0, 0, 0, 255), (9, 9, 9, 0), 6, interlaced=True),
            "open.stl": binary_stl(box((-9, -9, -9), (9, 8, 7))[2:]),
            "curves.csv": b"x,y,curve\n-4,3,0\n9,9,0\n28,5,0\n3,20,1\n8,20,1\n5,25,1\n3,20,1\n",
            "stack.tif": tiff(np.where(ball, 9, 200).astype("u1")),
            "packed.tif": tiff(np.where(ball, 9, 60000).astype("u2"), compression="tiff_lzw"),
            "tiled.tif": tiled_tiff(np.where(disc, 9, 60000)),
            "voxels.raw": ball.astype("<f4").tobytes(),
            "plain.h5:scan": hdf5(disc),
            "packed.h5:scan": hdf5(ball, dtype="f4", compression="gzip")}


def damage(content, random):
    data = bytearray(content)
    for _ in range(random.integers(1, 4)):
        at, length = (int(random.integers(len(data) + 1)) for _ in range(2))
        word, byte = WORDS[random.integers(len(WORDS))], random.bytes(1)
        edits = [(1, byte), (1, byte), (0, word), (len(word), word), (length % 64, b""),
                 (0, data[length:length + 64]), (len(data), b"")]
        removed, added = edits[random.integers(len(edits))]
        data[at:at + removed] = added
    return bytes(data)


def mend_checksums(data):
    """Of a PNG file, whose damage would otherwise get no further than them."""
    mended, rest = data[:8], data[8:]
    while len(rest) >= 12 + (size := int.from_bytes(rest[:4], "big")):
        mended, rest = mended + chunk(rest[4:8], rest[8:8 + size]), rest[12 + size:]
    return mended + rest


def outcome(path):
    try:
        result = run(None, FLUIDS, "-check -domain -4,28,-4,28 -cells 16,16 -interface a(x,y)",
                     ["-shape_a", path], "-voxels_a 12,11,10" * (path.suffix == ".raw"),
                     output=path.parent / "output", status=None, timeout=60)
    except subprocess.TimeoutExpired:
        return "failed"
    # HDF5 1.10 leaks on some damaged headers, and says so as the program exits.
    named = re.fullmatch(r"meniscus: -shape_a: .+\n(HDF5: infinite loop closing library\n.*\n)?",
                         result.stderr)
    return "read" if result.status == 0 else "refused" if result.status == 2 and named else "failed"


def damaged_shapes(lab):
    random, folder, counts = np.random.default_rng(0), lab.runner.output / "damaged-shapes", {}
    folder.mkdir(exist_ok=True)
    for name, content in samples().items():
        file, counts[name] = folder / name.split(":")[0], collections.Counter()
        file.write_bytes(content)
        assert outcome(folder / name) == "read", f"the sound {name} is not read"
        for trial in range(TRIALS):
            data = damage(content, random)
            file.write_bytes(mend_checksums(data) if name.endswith(".png") else data)
            counts[name][verdict := outcome(folder / name)] += 1
            if verdict == "failed":
                file.rename(folder / f"failed-{trial}-{file.name}")
    verdicts = ["read", "refused", "failed"]
    lab.table("Files are cut, spliced and overwritten at random.", ["sample", *verdicts],
              [[name, *(count[verdict] for verdict in verdicts)] for name, count in counts.items()])
    lab.at_most("runs that crashed, hung or ended without a message on the file",
                sum(count["failed"] for count in counts.values()), 0)


STUDIES = [damaged_shapes]
