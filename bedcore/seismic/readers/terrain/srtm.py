"""SRTM's .hgt: a square of big-endian 16-bit metres over one degree, from the north-west, with both
edges included.

The file has no header. Its name, such as N46W123.hgt, gives its south-west corner.
"""

import math
import re
from pathlib import PurePosixPath

import numpy as np

from bedcore.errors import quoted
from bedcore.files.reading import Notes
from bedcore.files.upload import Upload
from bedcore.seismic.network.mapping import DEGREES
from bedcore.seismic.readers.terrain.grid import Raster


def recognises(file: Upload) -> bool:
    """By its suffix, since it has no mark."""
    return file.suffix == ".hgt"


def read(file: Upload, kept_cells: int, notes: Notes) -> Raster:
    """Every n-th sample, so that about `kept_cells` are left."""
    name = PurePosixPath(file.name).name
    if not (corner := re.search(r"([NS])([0-8]\d|90)_?([EW])(0\d\d|1[0-7]\d|180)", name.upper())):
        raise notes.fault(
            f"only its name says where an SRTM tile lies, as in N46W123.hgt, and {quoted(name)} "
            "does not."
        )
    side = math.isqrt(len(file.content) // 2)
    if 2 * side**2 != len(file.content) or side < 2:
        raise notes.fault(
            f"{quoted(name)} is cut short: an SRTM tile is a square, such as of 1,201 or 3,601 "
            "samples."
        )
    south = int(corner[2]) * (-1 if corner[1] == "S" else 1)
    west = int(corner[4]) * (-1 if corner[3] == "W" else 1)
    # A stride that divides the tile keeps its edges, where it meets its neighbours.
    least = math.ceil(side / math.sqrt(kept_cells))
    stride = next((each for each in range(least, side) if (side - 1) % each == 0), 1)
    if stride > 1:
        notes.warn(
            f"It is coarsened {stride} times as it is read, which flattens slopes.",
            "Give fewer tiles to keep them.",
        )
    values = (
        np.frombuffer(file.content, ">i2")
        .reshape(side, side)[::stride, ::stride]
        .astype(np.float32)
    )
    step = stride / (side - 1)
    return Raster(
        values,
        np.array([[step, 0, west - step / 2], [0, -step, south + 1 + step / 2]]),
        DEGREES,
        "m",
    )
