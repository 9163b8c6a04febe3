"""Several grids as one terrain: which of them hold heights, and how they are joined."""

import math
import re
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.files.reading import Notes
from bedcore.seismic.network.mapping import transformed
from bedcore.seismic.readers import systems
from bedcore.seismic.readers.terrain.grid import KEPT_CELLS, Terrain

_NO_HEIGHTS = re.compile(
    r"(?<![a-z])(?:num|msk|stk|tid|sid|qa|edm|flm|hem|wbm|acm|src|std|err)(?![a-z])"
    r"|mask|source|quality|error|uncert|count|shade|slope|aspect"
)
"""In the names that ASTER, ALOS, Copernicus, GEBCO and GIS programs give to the grids that come
with a terrain.
"""
_HEIGHTS = re.compile(r"dem|dtm|dgm|hgt|height|elev|topo|bathy|surface|mea")
"""In the name of the terrain itself."""
DISAGREEMENT = 100
"""Metres. Two surveys of the same ground differ by less."""
_ANY_METRES = "EPSG:3857"
"""Stands in for both systems where they are the same, or unknown. No coordinate is then changed."""


class Tile(NamedTuple):
    """One file's grid, with its path."""

    name: str
    terrain: Terrain


def _file_name(tile: Tile) -> str:
    return PurePosixPath(tile.name).name.lower()


def is_named_otherwise(tile: Tile) -> bool:
    """Whether its name is that of a grid which holds something other than heights."""
    return bool(_NO_HEIGHTS.search(_file_name(tile)))


def is_named_as_heights(tile: Tile) -> bool:
    """Whether its name says that it holds heights, and not what is derived from them, as
    dem_slope.tif does.
    """
    stem = PurePosixPath(tile.name).stem.lower()
    last_word = max(_HEIGHTS.finditer(stem), key=re.Match.end, default=None)
    return last_word is not None and not _NO_HEIGHTS.search(stem, last_word.end())


def _likeness_to_heights(tile: Tile) -> tuple[bool, bool, int]:
    """For sorting: by its name, and then by how many values it has, since codes and counts have
    few.
    """
    return (
        not is_named_otherwise(tile),
        bool(_HEIGHTS.search(_file_name(tile))),
        len(np.unique(tile.terrain.sample)),
    )


def _is_replaced(tile: Tile, by: Tile) -> bool:
    """Whether both cover the same ground; or they overlap, and only the `tile` is not named like
    heights.
    """
    if tile.terrain.crs != by.terrain.crs:
        return False
    outlines = (each.terrain.outline for each in (tile, by))
    here, there = (np.array([outline.min(axis=0), outline.max(axis=0)]) for outline in outlines)
    slack = 0.1 * (here[1] - here[0])
    if is_named_otherwise(tile) and not is_named_otherwise(by):
        return bool((here[0] + slack < there[1]).all() and (there[0] < here[1] - slack).all())
    return bool((np.abs(here - there) < slack).all())


def of_heights(tiles: Sequence[Tile]) -> list[Tile]:
    """Of the tiles that cover the same ground, the one that is most like a terrain.

    The likeliest comes first.
    """
    kept: list[Tile] = []
    for tile in sorted(tiles, key=_likeness_to_heights, reverse=True):
        if not any(_is_replaced(tile, by) for by in kept):
            kept.append(tile)
    return kept


def _beside(tile: Terrain, first: Terrain) -> Terrain:
    """With its longitudes within half a turn of the `first` tile's, so that both sides of the date
    line meet.
    """
    if not (systems.in_degrees(tile.crs) and systems.in_degrees(first.crs)):
        return tile
    turns = round((first.outline[:, 0].mean() - tile.outline[:, 0].mean()) / 360)
    return Terrain(
        tile.elevation, tile.transform + np.array([[0, 0, 360 * turns], [0, 0, 0]]), tile.crs
    )


def _cells_within(tile: Terrain, grid: Terrain) -> Array:
    """The tile's `outline` as (column, row) of the `grid`."""
    return grid.cells_at(transformed(tile.outline, tile.crs, grid.crs))


def _coarseness(tile: Terrain, first: Terrain) -> float:
    """The area of the tile's cells, in those of the `first`."""
    rows, columns = tile.elevation.shape
    return float(np.ptp(_cells_within(tile, first), axis=0).prod() / (rows - 1) / (columns - 1))


def _empty_over(tiles: Sequence[Terrain], notes: Notes) -> Terrain:
    """The last tile's grid, widened to hold them all."""
    finest = tiles[-1]
    cells = np.vstack([_cells_within(tile, finest) for tile in tiles])
    if not np.isfinite(cells).all():
        raise notes.fault(
            "its tiles lie too far apart for one coordinate system. Give only those of your region."
        )
    low, high = cells.min(axis=0).round(), cells.max(axis=0).round()
    if (stride := math.ceil(math.sqrt((high - low + 1).prod() / KEPT_CELLS))) > 1:
        notes.warn(
            f"The tiles are joined on a grid {stride} times as coarse as the finest, which "
            "flattens slopes."
        )
    columns, rows = ((high - low) // stride + 1).astype(int)
    transform = np.column_stack([stride * finest.transform[:, :2], finest.at(low)])
    return Terrain(np.full((rows, columns), np.nan, np.float32), transform, finest.crs)


def _draw(tile: Terrain, onto: Terrain) -> None:
    """Where the tile has data, they replace what was there."""
    from rasterio import Affine, warp  # Slow to import.

    def to_corners(terrain: Terrain) -> Affine:
        return Affine(
            *np.column_stack([terrain.transform[:, :2], terrain.at(np.full(2, -0.5))]).ravel()
        )

    source, target = (_ANY_METRES, _ANY_METRES) if tile.crs == onto.crs else (tile.crs, onto.crs)
    warp.reproject(
        tile.elevation,
        onto.elevation,
        src_transform=to_corners(tile),
        src_crs=source,
        src_nodata=np.nan,
        dst_transform=to_corners(onto),
        dst_crs=target,
        dst_nodata=np.nan,
        resampling=warp.Resampling.bilinear,
        init_dest_nodata=False,
    )


def joined(tiles: Sequence[Terrain], notes: Notes) -> Terrain:
    """One grid that holds all the tiles. Where they overlap, the finer counts."""
    first = tiles[0]
    if len(tiles) == 1:
        return first
    if len({tile.crs in (None, systems.LOCAL) for tile in tiles}) > 1:
        raise notes.ask(
            "only some of its tiles state a coordinate system.", "crs", hint="that of them all"
        )
    tiles = sorted(
        (_beside(tile, first) for tile in tiles), key=lambda tile: -_coarseness(tile, first)
    )
    whole = _empty_over(tiles, notes)
    for tile in tiles:
        before = whole.elevation[::3, ::3].copy()
        _draw(tile, whole)
        changes = np.abs(whole.elevation[::3, ::3] - before)
        if (changes > 0).any() and (misfit := np.median(changes[changes > 0])) > DISAGREEMENT:
            notes.doubt(
                f"Tiles differ by about {misfit:,.0f} m where they overlap.",
                "Check that all are heights, in one unit.",
            )
    notes.assume(f"Its {len(tiles)} tiles are joined.")
    return whole
