"""GeoJSON (RFC 7946), with the `crs` member that its first version had.

It is not left to GDAL, which drops a damaged hole or part without a word, and takes a missing
height as 0.
"""

import json
from collections.abc import Iterator
from typing import Any

from bedcore.errors import quoted
from bedcore.files.reading import Notes
from bedcore.seismic.readers.polygons.layer import (
    MAX_VERTICES,
    TOO_MANY_VERTICES,
    Layer,
    is_loop,
    polygons_of,
)


def objects_in(
    item: Any, notes: Notes, inherited: Any = None
) -> Iterator[tuple[dict[str, Any], Any]]:
    """The `item` and every feature and geometry in it, each with the properties of its feature."""
    if not item:
        return
    if item.get("type") == "Feature" and not item.get("geometry"):
        notes.doubt(
            "A feature has no geometry, so its shape may have been lost.",
            "Remove it, or export it again.",
        )
    properties = item.get("properties") or inherited or {}
    yield item, properties
    for part in [item.get("geometry"), *item.get("features", ()), *item.get("geometries", ())]:
        yield from objects_in(part, notes, properties)


def lines_of(item: dict[str, Any]) -> list[Any]:
    """The points of each of its lines. Empty if it is no LineString or MultiLineString."""
    if item.get("type") == "LineString":
        return [item["coordinates"]]
    return item["coordinates"] if item.get("type") == "MultiLineString" else []


def crs_of(document: dict[str, Any]) -> str | None:
    """The name of its coordinate system. A link to one is never followed."""
    return (document.get("crs") or {}).get("properties", {}).get("name")


def read(text: str, name: str, notes: Notes) -> Layer:
    """All the polygons of a document, however deeply they are collected."""
    if text.count("[") + text.count("{") > MAX_VERTICES:
        raise notes.fault(TOO_MANY_VERTICES)
    document = json.loads(text)
    polygons = []
    others = 0
    lines: list[Any] = []
    for geometry, _ in objects_in(document, notes):
        if "coordinates" not in geometry:
            continue
        if geometry["type"] == "Polygon":
            polygons.append(geometry["coordinates"])
        elif geometry["type"] == "MultiPolygon":
            polygons += geometry["coordinates"]
        elif geometry["type"] in ("Point", "MultiPoint", "LineString", "MultiLineString"):
            lines += lines_of(geometry)
            others += 1
        else:
            raise ValueError(f"{quoted(geometry['type'])} is no type of geometry")
    return Layer(polygons_of(polygons), crs_of(document), name, others, sum(map(is_loop, lines)))
