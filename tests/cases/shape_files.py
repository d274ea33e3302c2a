"""Shapes with known measures, and the files that hold them."""
import io
import struct
import zlib

import h5py
import numpy as np
from PIL import Image


def box(lower, upper):
    """Twelve triangles that face outward."""
    corners = np.array([[(lower, upper)[n >> d & 1][d] for d in range(3)] for n in range(8)], float)
    faces = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
    return corners[[triangle for a, b, c, d in faces for triangle in ((a, b, c), (a, c, d))]]


def globe(rings):
    """The unit sphere in 4 rings² triangles, as scripts make it: those at the poles are degenerate,
    and the seam closes only to round-off."""
    polar, around = np.meshgrid(np.linspace(0, np.pi, rings + 1),
                                np.linspace(0, 2 * np.pi, 2 * rings + 1), indexing="ij")
    radius = np.sin(polar)
    p = np.stack([radius * np.cos(around), radius * np.sin(around), np.cos(polar)], -1)
    a, b, c, d = p[:-1, :-1], p[1:, :-1], p[1:, 1:], p[:-1, 1:]
    return np.concatenate([np.stack(t, -2).reshape(-1, 3, 3) for t in ((a, b, c), (a, c, d))])


def binary_stl(triangles, title=b""):
    records = np.zeros(len(triangles), [("normal", "<f4", 3), ("x", "<f4", (3, 3)), ("end", "<u2")])
    records["x"] = triangles
    return title.ljust(80) + struct.pack("<I", len(triangles)) + records.tobytes()


def text_stl(triangles, normal=" normal 0 0 -1"):
    def facet(corners):
        lines = "".join("   vertex {:.9e} {:.9e} {:.9e}\n".format(*corner) for corner in corners)
        return f" facet{normal}\n  outer loop\n{lines}  endloop\n endfacet\n"
    return f"solid my part\n{''.join(map(facet, triangles))}endsolid my part\n".encode()


def table(header, rows):
    lines = [header] * bool(header) + [",".join(map(str, row)) for row in rows]
    return "".join(line + "\n" for line in lines)


def chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


ADAM7 = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2),
         (0, 1, 1, 2)]


def png(mask, dark=0, light=255, colour_type=0, depth=8, extra=b"", interlaced=False):
    """`mask` is indexed [y][x] with y upward. `dark` and `light` are the samples of a pixel."""
    pixels = np.where(mask[::-1, :, None], dark, light).astype(">u2" if depth == 16 else "u1")
    passes = [pixels[y::dy, x::dx] for x, y, dx, dy in (ADAM7 if interlaced else [(0, 0, 1, 1)])]
    rows = b"".join(b"\0" + (np.packbits(row) if depth == 1 else row).tobytes()
                    for part in passes for row in part if row.size)
    header = struct.pack(">IIBBBBB", *mask.shape[::-1], depth, colour_type, 0, 0, interlaced)
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + extra +
            chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b""))


def tiff(values, **keywords):
    """`values` is indexed [y][x] or [z][y][x], with y upward."""
    content = io.BytesIO()
    first, *others = [Image.fromarray(page[::-1])
                      for page in values.reshape(-1, *values.shape[-2:])]
    first.save(content, "TIFF", save_all=True, append_images=others, **keywords)
    return content.getvalue()


def tiled_tiff(values):
    """A big-endian picture of 16 bits, in tiles of 16 by 16."""
    height, width = values.shape
    padded = np.pad(values[::-1], [(0, -height % 16), (0, -width % 16)]).astype(">u2")
    tiles = padded.reshape(len(padded) // 16, 16, -1, 16).swapaxes(1, 2).tobytes()
    count, end = len(tiles) // 512, 8 + len(tiles)
    lists = struct.pack(f">{2 * count}I", *range(8, end, 512), *[512] * count)
    tags = [(256, 1, width), (257, 1, height), (258, 1, 16), (262, 1, 1), (322, 1, 16),
            (323, 1, 16),
            (324, count, end), (325, count, end + 4 * count)]
    return (b"MM\0*" + struct.pack(">I", end + len(lists)) + tiles + lists + struct.pack(">H", 8)
            + b"".join(struct.pack(">HHII", tag, 4, *rest) for tag, *rest in tags) + bytes(4))


def hdf5(data=None, **keywords):
    """With the one dataset `scan`."""
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        file.create_dataset("scan", data=data, **keywords)
    return content.getvalue()


def save(folder, content, suffix="", name="a"):
    """The option that names the file. Its suffix may end in a dataset."""
    data = content.encode() if isinstance(content, str) else content
    (folder / (name + suffix).split(":")[0]).write_bytes(data)
    return [f"-shape_{name}", f"{folder}/{name}{suffix}"]


def centres(counts, spacing=1):
    """x, y and perhaps z of the cells, each indexed [z][y][x]."""
    return np.meshgrid(*[(np.arange(n) + 0.5) * spacing for n in counts[::-1]], indexing="ij")[::-1]


def ball_distance(points, centre, radius):
    return np.sqrt(sum((x - c)**2 for x, c in zip(points, centre))) - radius


FLUIDS = ("-inside_density 1 -outside_density 1 -inside_viscosity 1 -outside_viscosity 1 "
          "-max_steps 0")
