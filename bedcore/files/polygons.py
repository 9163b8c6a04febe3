"""Polygons, from GeoJSON or KML."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely

from bedcore.errors import InputError
from bedcore.files import systems
from bedcore.files.archives import is_zip, unpack, zip_members
from bedcore.files.formats.xml import refuse_doctype
from bedcore.files.reading import Notes, Reading
from bedcore.files.text import decode
from bedcore.files.upload import Upload

MAX_MEGABYTES = 20
"""Less than for other files, since every vertex becomes Python objects as it is parsed."""
_DAMAGE = (ValueError, KeyError, TypeError, AttributeError, RecursionError, SyntaxError, shapely.GEOSException)
"""What is raised by a document that cannot be parsed, or that has not the structure of its format."""


class Polygons(NamedTuple):
    """Shapely polygons in their file's own coordinates, and that coordinate system if it is known."""

    shapes: list[Any]
    crs: str | None


def _in_geojson(item: Any) -> Iterator[list[Any]]:
    """Each polygon's rings."""
    if not item:
        return
    if item["type"] in ("Polygon", "MultiPolygon"):
        yield from [item["coordinates"]] if item["type"] == "Polygon" else item["coordinates"]
    for part in [item.get("geometry"), *item.get("features", ()), *item.get("geometries", ())]:
        yield from _in_geojson(part)


def _in_kml(text: str, notes: Notes) -> Iterator[list[Any]]:
    content = (text.partition("?>")[2] if text.startswith("<?xml") else text).encode()
    refuse_doctype(content, notes)
    for polygon in ElementTree.fromstring(content).iterfind(".//{*}Polygon"):
        rings = [
            ring for side in ("outer", "inner") for ring in polygon.iterfind(f"{{*}}{side}BoundaryIs//{{*}}coordinates")
        ]
        yield [[point.split(",") for point in (ring.text or "").replace(", ", ",").split()] for ring in rings]


def _shapes(polygons: list[list[Any]]) -> list[Any]:
    """From each polygon's rings, of which the first is its outline and the others are holes. Heights are dropped."""
    rings = [[np.array([point[:2] for point in ring], float) for ring in each] for each in polygons if each]
    if not all(np.isfinite(ring).all() for each in rings for ring in each):
        raise ValueError("a coordinate is not a number")
    return [shapely.Polygon(outer, holes) for outer, *holes in rings]


def read_polygons(upload: Upload, reading: Reading, notes: Notes) -> Polygons:
    """All the polygons of a GeoJSON, KML or KMZ file. With no stated system, what fits degrees is taken as such."""
    members = zip_members(upload) if is_zip(upload) else {}
    zipped_kml = next((each for name, each in members.items() if name.lower().endswith(".kml")), None)
    content = zipped_kml or unpack(upload).content
    if len(content) > MAX_MEGABYTES * 10**6:
        raise notes.fault(f"a file of polygons may hold {MAX_MEGABYTES} MB. Simplify them.")
    text = decode(content, reading.encoding, notes).strip()
    crs = reading.crs
    try:
        if text.startswith("<"):
            found = list(_in_kml(text, notes))
        else:
            document = json.loads(text)
            found = list(_in_geojson(document))
            crs = crs or (document.get("crs") or {}).get("properties", {}).get("name")
        shapes = _shapes(found)
        crs = systems.named(crs)
    except InputError:
        raise
    except _DAMAGE as error:
        raise notes.fault(f"it is neither GeoJSON nor KML, or it is damaged ({str(error)[:100]}).") from None
    shapes = [shape for shape in shapes if not shape.is_empty]
    if not shapes:
        raise notes.fault("it holds no polygon. Points and lines enclose no ground.")
    notes.assume(f"It holds {len(shapes):,} polygon(s).")
    east, north = np.abs(shapely.get_coordinates(shapes)).max(axis=0)
    if not crs and east <= 90 < north <= 180:
        raise notes.fault("its latitudes reach beyond 90. Longitude must come first, and then latitude.")
    return Polygons(shapes, crs or ("EPSG:4326" if east <= 360 and north <= 90 else None))
