"""Elevation grids: GeoTIFF, ESRI ASCII and SRTM, alone or as several tiles in an archive."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
from scipy import ndimage

from bedcore import progress
from bedcore.arrays import Array
from bedcore.errors import quoted
from bedcore.files.archives import every_file
from bedcore.files.reading import LENGTHS, Notes, Reading
from bedcore.files.upload import Upload
from bedcore.seismic.network.mapping import DEGREES
from bedcore.seismic.readers import systems
from bedcore.seismic.readers.bundles import companion
from bedcore.seismic.readers.terrain import esri_ascii, geotiff, srtm, tiles
from bedcore.seismic.readers.terrain.grid import KEPT_CELLS, Raster, Terrain

LOWEST, HIGHEST = -11_100, 8_900
"""Metres. Beyond them a value marks a cell with no data."""
FLAT_SHARE = 0.02
"""A plain at one height may be a lake if it has this share of the cells."""


def is_terrain(file: Upload) -> bool:
    """Whether an unpacked file is of one of the three formats."""
    return any(each.recognises(file) for each in (geotiff, esri_ascii, srtm))


def _raster(file: Upload, kept_cells: int, reading: Reading, notes: Notes) -> Raster:
    if srtm.recognises(file):
        raster = srtm.read(file, kept_cells, notes)
    elif geotiff.recognises(file):
        raster = geotiff.read(file, kept_cells, notes)
    else:
        raster = esri_ascii.read(file, reading, notes)
    corners = raster.corners
    if (
        min(raster.values.shape) < 2
        or not np.isfinite(corners).all()
        or not np.linalg.det(corners[:, :2])
    ):
        raise notes.fault(
            "a terrain needs at least two rows and two columns, of cells that have a size."
        )
    return raster


def _system_beside(file: Upload, files: Sequence[Upload]) -> str | None:
    """The text of the file's own .prj, or else of any that came with it."""
    found = companion(file, ".prj", files) or next(
        (each for each in files if each.suffix == ".prj"), None
    )
    return found.content.decode("latin-1") if found else None


def _metres_up(raster: Raster, described: Sequence[str], reading: Reading, notes: Notes) -> float:
    """What one of the raster's values is worth.

    `described` are the texts that name its coordinate system.
    """
    axis = next(filter(None, map(systems.vertical_axis, described)), None)
    unit = reading.depth_unit or raster.unit or (axis and axis.unit)
    if not unit and described and systems.in_feet(described[0]):
        unit = "ft"
        notes.warn(
            "Its map is in feet and its heights have no unit, so they are taken as feet too.",
            "If they are metres, set the reading option depth_unit.",
        )
    elif unit:
        notes.assume(f"Its heights are in {unit}.")
    else:
        notes.warn(
            "Its heights have no unit, and are taken as metres.",
            "If they are not, set the reading option depth_unit.",
        )
    says_down = raster.counts_down or bool(axis and axis.counts_down)
    counts_down = reading.vertical == "depth" if reading.vertical else says_down
    return LENGTHS[unit or "m"] * (-1 if counts_down else 1)


def _elevations(values: Array, metres_up: float, notes: Notes) -> Array:
    """In metres, with NaN where there are no data."""
    # The usual marks for no data, even where none is declared.
    missing = np.isin(values, (-9999, -32767, -32768))
    values = values * np.float32(metres_up)
    # Everest is 29,000 ft, and 9999 is one more mark for no data.
    higher = np.count_nonzero((values > HIGHEST) & (values < 30_000) & (values != 9999))
    if higher > values.size / 1000:
        raise notes.ask(
            f"{higher:,} cells are higher than any mountain, so they may be in feet.",
            "depth_unit",
            "ft",
        )
    values[missing | ~((values > LOWEST) & (values < HIGHEST))] = np.nan
    return values


def _tile(
    file: Upload, files: Sequence[Upload], kept_cells: int, reading: Reading, notes: Notes
) -> tiles.Tile:
    raster = _raster(file, kept_cells, reading, notes)
    described = [text for text in (reading.crs, raster.crs, _system_beside(file, files)) if text]
    crs = systems.of_file(described[0] if described else None, notes)
    elevation = _elevations(raster.values, _metres_up(raster, described, reading, notes), notes)
    transform = raster.corners.copy()
    # Half a cell on, from its corner to its middle.
    transform[:, 2] += transform[:, :2].sum(axis=1) / 2
    x, y = np.abs(Terrain(elevation, transform, crs).outline).max(axis=0)
    if crs is None and x <= 360 and y <= 90 and np.abs(transform[:, :2]).max() < 0.05:
        notes.warn(*systems.LOOKS_LIKE_DEGREES)
        crs = DEGREES
    return tiles.Tile(file.name, Terrain(elevation, transform, crs))


def _wanted(grids: list[Upload], reading: Reading, notes: Notes) -> list[Upload]:
    """Those that the user names.

    Otherwise all, but for grids of bytes beside others, which are codes or pictures.
    """
    if not reading.layer:
        return [file for file in grids if not geotiff.holds_bytes(file, notes)] or grids
    if not (named := [file for file in grids if reading.layer.lower() in file.name.lower()]):
        raise notes.ask(
            f"no grid's name holds {quoted(reading.layer)}.",
            "layer",
            *(file.name for file in grids[:8]),
        )
    return named


def _describe(terrain: Terrain, notes: Notes) -> None:
    elevation = terrain.elevation
    missing = np.count_nonzero(np.isnan(elevation))
    if missing == elevation.size:
        raise notes.fault("none of its cells holds an elevation.")
    notes.assume(
        f"Elevations run from {np.nanmin(elevation):,.0f} to {np.nanmax(elevation):,.0f} m."
    )
    if missing:
        notes.assume(f"{missing:,} cells have no data. No new station stands there.")
    if terrain.sea is not None:
        notes.warn(
            f"{terrain.sea.sum():,} of its {elevation.size:,} cells are exactly 0 m, and are taken "
            "as sea.",
            "If they are dry, set the reading option zero to land.",
        )


def _is_lake(plain: Array, elevation: Array) -> bool:
    """Whether a `plain` is held in by higher ground.

    One that surrounds a hill, or reaches most edges, is not.
    """
    edges = sum(edge.any() for edge in (plain[0], plain[-1], plain[:, 0], plain[:, -1]))
    shore = ndimage.binary_dilation(plain) & ~plain & ~np.isnan(elevation)
    return bool(
        edges <= 2 and plain.mean() < 0.5 and np.mean(elevation[shore] >= elevation[plain][0]) > 0.8
    )


def _with_lakes(terrain: Terrain, reading: Reading, notes: Notes) -> Terrain:
    """Water is flat, so it makes one height far commoner than any other.

    Rounded heights alone do not.
    """
    sample = terrain.sample
    levels, counts = np.unique(sample, return_counts=True)
    if terrain.sea is not None or terrain.zero_is_land:  # That plain is settled.
        counts[levels == 0] = 0
    commonest, runner_up = np.append(np.sort(counts)[::-1], [0, 0])[:2]
    if (
        commonest <= max(FLAT_SHARE * len(sample), 5 * runner_up)
        or (level := levels[counts.argmax()]) < 0
    ):
        return terrain
    flat = f"{commonest / len(sample):.0%} of it is flat at {level:,.1f} m"
    # A slope that only passes through this height has no three by three cells at it.
    plain = ndimage.binary_opening(terrain.elevation == level, np.ones((3, 3)))
    if reading.checks or not plain.any() or not _is_lake(plain, terrain.elevation):
        notes.warn(
            f"{flat}, and is taken as land.",
            "If that is a lake or the sea, forbid it with a polygon.",
        )
        return terrain
    notes.warn(
        f"{flat}, and is barred as a lake.", "If it is land, set the reading option checks to skip."
    )
    return replace(terrain, lakes=plain)


def _check_are_heights(tile: tiles.Tile, is_bytes: bool, notes: Notes) -> None:
    """Codes, slopes, bearings and shading all lie between −1 and 360."""
    if not (is_bytes or tiles.is_named_otherwise(tile)):
        return
    values = tile.terrain.sample
    fits_degrees = ((values >= -1) & (values <= 360)).all()
    could_be_other = fits_degrees and not tiles.is_named_as_heights(tile)
    tell = notes.doubt if could_be_other else notes.warn
    tell(
        "By its name or its single bytes, it may hold codes, slopes or shading. It is taken as "
        "heights."
    )


def read_terrain(upload: Upload, reading: Reading, notes: Notes) -> Terrain:
    """The elevations in metres of every tile in the upload, as one grid."""
    files = every_file(upload)
    if not (grids := [*filter(is_terrain, files)]):
        raise notes.fault("terrain must be a GeoTIFF or an ESRI ASCII grid, or an SRTM .hgt tile.")
    wanted = _wanted(grids, reading, notes)
    # Up to four grids are read in full detail, since some may hold no heights. More share the
    # memory of four.
    kept_cells = min(KEPT_CELLS, 4 * KEPT_CELLS // len(wanted))
    used = tiles.of_heights(
        [_tile(file, files, kept_cells, reading, notes) for file in progress.each(wanted)]
    )
    names = {tile.name for tile in used}
    others = [quoted(PurePosixPath(file.name).name) for file in grids if file.name not in names]
    if others and not reading.layer:
        taken = quoted(PurePosixPath(used[0].name).name) + (
            " and its like" if len(used) > 1 else ""
        )
        left_out = ", ".join(others[:4])
        notes.warn(
            f"The heights are taken from {taken}, and not from {left_out}.",
            "The reading option layer can choose.",
        )
    if not reading.layer:
        _check_are_heights(used[0], geotiff.holds_bytes(wanted[0], notes), notes)
    terrain = tiles.joined([tile.terrain for tile in used], notes)
    terrain = replace(terrain, zero_is_land=bool(reading.zero))
    _describe(terrain, notes)
    return _with_lakes(terrain, reading, notes)
