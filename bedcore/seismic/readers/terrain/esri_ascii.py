"""ESRI's ASCII grid. It is parsed here, since GDAL would read a stray word as an elevation of 0."""

import re

import numpy as np

from bedcore.errors import quoted
from bedcore.files.reading import Notes, Reading
from bedcore.files.text import decode
from bedcore.files.upload import Upload
from bedcore.seismic.readers.terrain.grid import Raster

_HEADER = re.compile(
    r"(?im)^[ \t]*(ncols|nrows|[xy]llc(?:orner|ent(?:er|re))|cellsize|d[xy]|nodata_?value)[ "
    r"\t]+(\S+)"
)
"""One line of an ESRI ASCII grid's header: its key and its value."""


def recognises(file: Upload) -> bool:
    """By the first line of its header."""
    return bool(re.search(rb"(?i)^\W{0,9}n(cols|rows)\s", file.content[:60].replace(b"\0", b"")))


def read(file: Upload, reading: Reading, notes: Notes) -> Raster:
    """It states neither a coordinate system nor a unit."""
    text = decode(file.content, reading.encoding, notes)
    found = list(_HEADER.finditer(text[:2000].replace("\r", "\n")))
    try:
        header = {
            each[1].lower().replace("centre", "center").replace("_", ""): float(
                each[2].replace(",", ".")
            )
            for each in found
        }
        columns, rows = int(header["ncols"]), int(header["nrows"])
        steps = [header.get("cellsize") or header[f"d{axis}"] for axis in "xy"]
        west, south = (
            header[f"{axis}llcorner"]
            if f"{axis}llcorner" in header
            else header[f"{axis}llcenter"] - step / 2
            for axis, step in zip("xy", steps, strict=True)
        )
    except (KeyError, ValueError, OverflowError):
        raise notes.fault(
            "an ESRI ASCII grid starts with ncols, nrows, xllcorner, yllcorner and cellsize."
        ) from None
    body = text[found[-1].end() :].replace(",", ".")
    try:
        values = np.fromstring(body, np.float32, sep=" ")
    except ValueError:
        word = re.search(r"\S{0,20}[^\s\d.eE+-]\S{0,20}", body)
        raise notes.fault(
            f"{quoted(word[0]) if word else 'a word'} among its elevations is not a number."
        ) from None
    if len(values) != rows * columns or min(rows, columns) < 1:
        raise notes.fault(
            f"it holds {len(values):,} elevations, but its header promises {rows:,} by {columns:,}."
        )
    values[values == np.float32(np.clip(header.get("nodatavalue", np.nan), -3e38, 3e38))] = np.nan
    corners = np.array([[steps[0], 0, west], [0, -steps[1], south + rows * steps[1]]])
    return Raster(values.reshape(rows, columns), corners)
