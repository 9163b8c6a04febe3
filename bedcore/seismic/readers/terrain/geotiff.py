"""GeoTIFF, by rasterio."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from bedcore.errors import InputError
from bedcore.files.names import column_of
from bedcore.files.reading import LENGTHS, Notes
from bedcore.files.upload import Upload
from bedcore.seismic.readers.terrain.grid import Raster

MAX_CELLS = 250_000_000
"""It bounds the time that reading takes, and the memory of one block."""


def recognises(file: Upload) -> bool:
    """A TIFF or a BigTIFF, in either byte order.

    GDAL's overviews and masks are TIFFs too, but no terrain.
    """
    return file.content[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+") and file.suffix not in (
        ".ovr",
        ".msk",
    )


@contextmanager
def _opened(file: Upload, notes: Notes) -> Iterator[Any]:
    import rasterio  # Slow to import.

    try:
        # One driver only, since others follow the names and addresses that a file holds.
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(GDAL_CACHEMAX=64, GTIFF_REPORT_COMPD_CS=True),
            rasterio.MemoryFile(file.content) as memory,
            memory.open(driver="GTiff") as grid,
        ):
            yield grid
    except InputError:
        raise
    except (rasterio.errors.RasterioError, ValueError, TypeError):
        raise notes.fault("this TIFF is damaged or incomplete.") from None


def holds_bytes(file: Upload, notes: Notes) -> bool:
    """Whether it is a TIFF with one byte to a value, as pictures, masks and codes are."""
    if not recognises(file):
        return False
    with _opened(file, notes) as grid:
        return grid.dtypes[0] in ("uint8", "int8")


def _unit(name: str) -> str | None:
    if re.search(r"(?i)\bft|f[eo]{2}t", name):
        return "ft"
    unit = column_of(f"elevation ({name})").unit
    return unit if unit in LENGTHS else None


def read(file: Upload, kept_cells: int, notes: Notes) -> Raster:
    """The first band, coarsened to about `kept_cells` if it has more."""
    with _opened(file, notes) as grid:
        if grid.count >= 3 and grid.dtypes[0] == "uint8":
            raise notes.fault("it is a picture in colour, not a grid of elevations.")
        if grid.transform.is_identity:
            raise notes.fault("this TIFF does not say where it lies. Export it as a GeoTIFF.")
        if (
            max(grid.width * grid.height, 4 * grid.count * math.prod(grid.block_shapes[0]))
            > MAX_CELLS
        ):
            raise notes.fault(
                f"it has too many cells: the limit is {MAX_CELLS:,}, in tiles. Crop it."
            )
        if grid.count > 1:
            notes.warn(f"Of its {grid.count} bands, the first is taken as the elevation.")
        if (stride := math.ceil(math.sqrt(grid.width * grid.height / kept_cells))) > 1:
            notes.warn(
                f"It is coarsened {stride} times as it is read, which flattens slopes.",
                "Crop it to keep them.",
            )
        shape = (max(grid.height // stride, 1), max(grid.width // stride, 1))
        values = grid.read(1, out_shape=shape, out_dtype="float32", masked=True).filled(np.nan)
        corners = np.reshape(grid.transform[:6], (2, 3)) * [
            grid.width / shape[1],
            grid.height / shape[0],
            1,
        ]
        crs = (
            grid.crs.to_wkt()
            if grid.crs and (grid.crs.is_geographic or grid.crs.is_projected)
            else None
        )
        tags = grid.tags() | grid.tags(1)  # What was NetCDF keeps its attributes as tags.
        unit = _unit(grid.units[0] or tags.get("units", ""))
        counts_down = tags.get("positive") == "down"
        return Raster(values * grid.scales[0] + grid.offsets[0], corners, crs, unit, counts_down)
