"""Elevation grids: GeoTIFF and ESRI ASCII, alone or zipped with a .prj file."""

import math
import re
import warnings
from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, quoted
from bedcore.files import systems
from bedcore.files.archives import is_zip, unpack, zip_members
from bedcore.files.reading import LENGTHS, Notes, Reading
from bedcore.files.text import decode
from bedcore.files.upload import Upload

KEPT_CELLS, MAX_CELLS = 16_000_000, 250_000_000
"""A GeoTIFF of more than the first is coarsened as it is read."""
LOWEST, HIGHEST = -11_100, 8_900
"""Metres. Beyond them a value marks a cell with no data."""
_HEADER = re.compile(r"(?im)^[ \t]*(ncols|nrows|[xy]llc(?:orner|ent(?:er|re))|cellsize|d[xy]|nodata_?value)[ \t]+(\S+)")
"""One line of an ESRI ASCII grid's header: its key and its value."""


@dataclass(frozen=True, eq=False)
class Terrain:
    """An elevation grid in its file's own coordinates. `crs` names their system, and is None if the file does not."""

    elevation: Array
    """Metres, (rows, columns); NaN where there are no data."""
    transform: Array
    """(2, 3): from (column, row, 1) to the middle of that cell."""
    crs: str | None

    def at(self, cells: Array) -> Array:
        """The coordinates of (column, row) pairs."""
        return cells @ self.transform[:, :2].T + self.transform[:, 2]

    @property
    def outline(self) -> Array:
        """The coordinates (81, 2) of a 9 by 9 lattice over the grid, row by row, from corner cell to corner cell."""
        rows, columns = (np.linspace(0, count - 1, 9) for count in self.elevation.shape)
        return self.at(np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2))


def is_terrain(upload: Upload) -> bool:
    """Whether the file starts as a TIFF or an ESRI ASCII grid does."""
    return _is_tiff(upload) or bool(re.search(rb"(?i)^\W{0,9}n(cols|rows)\s", upload.content[:60].replace(b"\0", b"")))


def _is_tiff(upload: Upload) -> bool:
    return upload.content[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def _geotiff(upload: Upload, notes: Notes) -> tuple[Array, Array, str | None, str]:
    """The elevations, the transform to the cells' corners, the coordinate system, and the elevations' unit."""
    import rasterio  # Slow to import.

    try:
        # One driver only, since others follow the names and addresses that a file holds.
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(GDAL_CACHEMAX=64),
            rasterio.MemoryFile(upload.content) as memory,
            memory.open(driver="GTiff") as grid,
        ):
            if grid.count >= 3 and grid.dtypes[0] == "uint8":
                raise notes.fault("it is a picture in colour, not a grid of elevations.")
            if grid.transform.is_identity:
                raise notes.fault("this TIFF does not say where it lies. Export it as a GeoTIFF.")
            if max(grid.width * grid.height, 4 * grid.count * math.prod(grid.block_shapes[0])) > MAX_CELLS:
                raise notes.fault(f"it has too many cells: the limit is {MAX_CELLS:,}, in tiles. Crop it.")
            if (stride := math.ceil(math.sqrt(grid.width * grid.height / KEPT_CELLS))) > 1:
                notes.assume(f"It is coarsened {stride} times as it is read.")
            shape = (max(grid.height // stride, 1), max(grid.width // stride, 1))
            values = grid.read(1, out_shape=shape, out_dtype="float32", masked=True).filled(np.nan)
            corners = np.reshape(grid.transform[:6], (2, 3)) * [grid.width / shape[1], grid.height / shape[0], 1]
            crs = grid.crs.to_wkt() if grid.crs and (grid.crs.is_geographic or grid.crs.is_projected) else None
            feet = re.search(r"(?i)\bft\b|f[eo]{2}t", grid.units[0] or "")
            return values * grid.scales[0] + grid.offsets[0], corners, crs, "ft" if feet else "m"
    except InputError:
        raise
    except (rasterio.errors.RasterioError, ValueError, TypeError):
        raise notes.fault("this TIFF is damaged or incomplete.") from None


def _esri_ascii(text: str, notes: Notes) -> tuple[Array, Array]:
    """The elevations, and the transform to the cells' corners. GDAL would read a stray word as an elevation of 0."""
    found = list(_HEADER.finditer(text[:2000].replace("\r", "\n")))
    try:
        header = {
            each[1].lower().replace("centre", "center").replace("_", ""): float(each[2].replace(",", "."))
            for each in found
        }
        columns, rows = int(header["ncols"]), int(header["nrows"])
        steps = [header.get("cellsize") or header[f"d{axis}"] for axis in "xy"]
        west, south = (
            header[f"{axis}llcorner"] if f"{axis}llcorner" in header else header[f"{axis}llcenter"] - step / 2
            for axis, step in zip("xy", steps, strict=True)
        )
    except (KeyError, ValueError, OverflowError):
        raise notes.fault("an ESRI ASCII grid starts with ncols, nrows, xllcorner, yllcorner and cellsize.") from None
    body = text[found[-1].end() :].replace(",", ".")
    try:
        values = np.fromstring(body, np.float32, sep=" ")
    except ValueError:
        word = re.search(r"\S{0,20}[^\s\d.eE+-]\S{0,20}", body)
        raise notes.fault(f"{quoted(word[0]) if word else 'a word'} among its elevations is not a number.") from None
    if len(values) != rows * columns or min(rows, columns) < 1:
        raise notes.fault(f"it holds {len(values):,} elevations, but its header promises {rows:,} by {columns:,}.")
    values[values == np.float32(np.clip(header.get("nodatavalue", np.nan), -3e38, 3e38))] = np.nan
    return values.reshape(rows, columns), np.array([[steps[0], 0, west], [0, -steps[1], south + rows * steps[1]]])


def read_terrain(upload: Upload, reading: Reading, notes: Notes) -> Terrain:
    """The grid with its elevations in metres. A value that no ground on Earth has counts as no data."""
    members = zip_members(upload) if is_zip(upload) else {}
    crs = next((content.decode("latin-1") for name, content in members.items() if name.lower().endswith(".prj")), None)
    grids = (Upload(name, content) for name, content in members.items())
    upload = next(filter(is_terrain, grids), None) or unpack(upload)
    unit = "m"
    if _is_tiff(upload):
        values, corners, own, unit = _geotiff(upload, notes)
        crs = own or crs
    elif is_terrain(upload):
        values, corners = _esri_ascii(decode(upload.content, reading.encoding, notes), notes)
    else:
        raise notes.fault("terrain must be a GeoTIFF or an ESRI ASCII grid.")
    if min(values.shape) < 2 or not np.isfinite(corners).all() or not np.linalg.det(corners[:, :2]):
        raise notes.fault("a terrain needs at least two rows and two columns, of cells that have a size.")
    unit = reading.depth_unit or unit
    missing = np.isin(values, (-9999, -32767, -32768))  # The usual marks for no data, even where none is declared.
    values = values * np.float32(LENGTHS[unit] * (-1 if reading.vertical == "depth" else 1))
    missing |= ~((values > LOWEST) & (values < HIGHEST))
    if missing.all():
        raise notes.fault("none of its cells holds an elevation.")
    higher = np.count_nonzero((values > HIGHEST) & (values < 30_000))  # Everest is 29,000 ft.
    if higher > values.size / 1000:
        raise notes.ask(f"{higher:,} cells are higher than any mountain, so they may be in feet.", "depth_unit", "ft")
    values[missing] = np.nan
    notes.assume(f"Elevations are in {unit}, and run from {np.nanmin(values):,.0f} to {np.nanmax(values):,.0f} m.")
    if missing.any():
        notes.assume(f"{missing.sum():,} cells have no data. No new station stands there.")
    corners[:, 2] += corners[:, :2].sum(axis=1) / 2  # Half a cell on, from its corner to its middle.
    try:
        terrain = Terrain(values, corners, systems.named(reading.crs or crs))
    except InputError as error:
        raise notes.ask(str(error), "crs", hint="its code") from None
    x, y = np.abs(terrain.outline).max(axis=0)
    if terrain.crs is None and x <= 360 and y <= 90 and np.abs(corners[:, :2]).max() < 0.05:
        notes.guess("It states no coordinate system, and looks like degrees. If it is not, set the reading option crs.")
        return Terrain(values, corners, "EPSG:4326")
    return terrain
