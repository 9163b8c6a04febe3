"""Shapefiles and GeoPackages, by pyogrio.

GDAL picks its driver by a file's content, and some drivers follow the addresses that a file holds.
So it is given only files that start as these two formats do, in memory and under names of our own.
"""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from bedcore.files.reading import Notes
from bedcore.files.upload import Upload
from bedcore.seismic.readers.bundles import bundled, companion
from bedcore.seismic.readers.polygons.layer import Layer, single_parts


def is_shapefile(file: Upload) -> bool:
    """By its file code, 9994. The index has the same, and is no file of shapes."""
    return file.content[:4] == b"\0\0\x27\x0a" and file.suffix not in (".shx", ".sbn", ".sbx")


def is_geopackage(file: Upload) -> bool:
    """An SQLite database with the GeoPackage's mark as its application's id."""
    return file.content[:16] == b"SQLite format 3\0" and file.content[68:70] == b"GP"


def _layer(geometries: Any, crs: str | None, name: str) -> Layer:
    parts = single_parts(shapely.from_wkb(geometries, on_invalid="fix"))
    if not np.isfinite(shapely.get_coordinates(parts)).all():
        raise ValueError("a coordinate is not a number")
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    return Layer(
        list(parts[is_polygon]),
        crs,
        name,
        int(np.sum(~is_polygon)),
        int(shapely.is_closed(parts).sum()),
    )


def _layers(content: bytes, notes: Notes) -> list[Layer]:
    import pyogrio  # Slow to import.

    layers = []
    try:
        with warnings.catch_warnings(action="ignore"):
            for name, kind in pyogrio.list_layers(content):
                if kind:  # Otherwise it is a plain table.
                    about, _, geometries, _ = pyogrio.raw.read(
                        content, layer=name, columns=[], force_2d=True
                    )
                    crs = None if "undefined" in str(about["crs"]).lower()[:40] else about["crs"]
                    layers.append(_layer(geometries, crs, name))
    except (RuntimeError, ValueError, shapely.GEOSException):  # pyogrio's errors are RuntimeErrors.
        raise notes.fault("this shapefile or GeoPackage is damaged or incomplete.") from None
    return layers


def read_geopackage(file: Upload, notes: Notes) -> list[Layer]:
    """Every layer that has shapes."""
    return _layers(file.content, notes)


def read_shapefile(file: Upload, files: Sequence[Upload], notes: Notes) -> list[Layer]:
    """Its one layer.

    The index, the attributes and the coordinate system are looked for among the `files`.
    """
    index, attributes, system = (
        companion(file, suffix, files) for suffix in (".shx", ".dbf", ".prj")
    )
    if index is None:
        raise notes.fault(
            "a shapefile is several files. Give its .shp, .shx and .prj together, or in one zip."
        )
    # GDAL would skip the missing shapes in silence. A header gives its file's length in 16-bit
    # words.
    if any(
        len(each.content) < max(2 * int.from_bytes(each.content[24:28]), 100)
        for each in (file, index)
    ):
        raise notes.fault("this shapefile is damaged or incomplete.")
    parts = [Upload("layer.shp", file.content), Upload("layer.shx", index.content)]
    if attributes:  # They mark the shapes that were deleted.
        parts.append(Upload("layer.dbf", attributes.content))
    crs = system.content.decode("latin-1") if system else None
    return [
        layer._replace(crs=crs, name=file.name) for layer in _layers(bundled(parts).content, notes)
    ]
