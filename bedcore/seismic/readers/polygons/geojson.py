"""GeoJSON (RFC 7946), with the `crs` member that its first version had."""

import json
from collections.abc import Iterator
from typing import Any

from bedcore.errors import quoted
from bedcore.files.reading import Notes
from bedcore.seismic.readers.polygons.layer import MAX_VERTICES, TOO_MANY_VERTICES, Layer, is_loop, polygons_of


def _geometries(item: Any) -> Iterator[dict[str, Any]]:
    if not item:
        return
    if "coordinates" in item:
        yield item
    for part in [item.get("geometry"), *item.get("features", ()), *item.get("geometries", ())]:
        yield from _geometries(part)


def read(text: str, name: str, notes: Notes) -> Layer:
    """All the polygons of a document, however deeply they are collected."""
    if text.count("[") + text.count("{") > MAX_VERTICES:
        raise notes.fault(TOO_MANY_VERTICES)
    document = json.loads(text)
    polygons, others = [], 0
    lines: list[Any] = []
    for geometry in _geometries(document):
        if geometry["type"] == "Polygon":
            polygons.append(geometry["coordinates"])
        elif geometry["type"] == "MultiPolygon":
            polygons += geometry["coordinates"]
        elif geometry["type"] in ("LineString", "MultiLineString"):
            lines += [geometry["coordinates"]] if geometry["type"] == "LineString" else geometry["coordinates"]
            others += 1
        elif geometry["type"] in ("Point", "MultiPoint"):
            others += 1
        else:
            raise ValueError(f"{quoted(geometry['type'])} is no type of geometry")
    crs = (document.get("crs") or {}).get("properties", {}).get("name")
    return Layer(polygons_of(polygons), crs, name, others, sum(map(is_loop, lines)))
