"""What a file holds, and what was assumed in reading it."""

from typing import Any

import numpy as np
import shapely

from bedcore.arrays import Array
from bedcore.errors import choice, count_of
from bedcore.files.archives import every_file
from bedcore.files.reading import PARTS, Notes, Reading
from bedcore.files.sheet import Sheet
from bedcore.files.upload import Upload
from bedcore.seismic.readers import systems
from bedcore.seismic.readers.contents import Opened, events_of, model_of, open_file, stations_of
from bedcore.seismic.readers.points import Points
from bedcore.seismic.readers.polygons import holds_polygons, is_geojson_or_kml, read_polygons
from bedcore.seismic.readers.polygons.layer import Layer
from bedcore.seismic.readers.routes import Corners, is_table_of_routes, read_routes
from bedcore.seismic.readers.terrain import is_terrain, read_terrain
from bedcore.seismic.readers.terrain.grid import Terrain
from bedcore.seismic.readers.velocities import Layers, Model


def _range(name: str, values: Array | tuple[float, ...]) -> dict[str, float | None]:
    """The entries `name`_min and `name`_max. They are None where the file gives no value."""
    given = np.array(values)[np.isfinite(values)]
    if not given.size:
        return {f"{name}_min": None, f"{name}_max": None}
    # Adding 0 turns -0 into 0.
    return {f"{name}_min": float(given.min()) + 0, f"{name}_max": float(given.max()) + 0}


def _model(model: Model) -> dict[str, Any]:
    found = _range("vp", model.range_of(model.vp)) | _range("z", model.z)
    found |= _range("vs", () if model.vs is None else model.range_of(model.vs))
    if isinstance(model, Layers):
        return found | {"interpolation": "linear" if model.vp[1].any() else "layers"}
    return found | _range("x", model.x)


def _points(points: Points) -> dict[str, Any]:
    found: dict[str, Any] = {"count": len(points.plan)} | _range("z", points.depth)
    for name, values in zip(
        ("lon", "lat") if points.geographic else "xy", points.plan.T, strict=False
    ):
        found |= _range(name, values)
    return found


def _terrain(terrain: Terrain) -> dict[str, Any]:
    found = {
        "kind": "terrain",
        "format": "grid",
        "count": terrain.elevation.size,
        "crs": terrain.crs,
    }
    x, y = terrain.outline.T
    return found | _range("z", -terrain.elevation) | _range("x", x) | _range("y", y)


def _polygons(layers: tuple[Layer, ...]) -> dict[str, Any]:
    """The ranges are those of the layers that share the first one's coordinate system."""
    crs = layers[0].crs
    count = sum(len(layer.shapes) for layer in layers)
    x, y = np.vstack(
        [shapely.get_coordinates(layer.shapes) for layer in layers if layer.crs == crs]
    ).T
    return (
        {"kind": "polygons", "format": "layers", "count": count, "crs": crs}
        | _range("x", x)
        | _range("y", y)
    )


def _list_or_model(opened: Opened) -> dict[str, Any]:
    found = {"kind": opened.kind, "format": opened.format}
    if opened.kind == "model":
        return found | _model(model_of(opened))
    if opened.kind == "stations":
        stations = stations_of(opened)
        return found | _points(stations) | {"closed": stations.closed}
    events = events_of(opened)
    return (
        found
        | _points(events)
        | _range("magnitude", events.magnitude)
        | {"skipped_rows": events.skipped}
    )


def _fibre(routes: tuple[Corners, ...]) -> dict[str, Any]:
    """The ranges are those of the routes whose coordinates are like the first one's."""
    alike = [route for route in routes if route.geographic == routes[0].geographic]
    plan = np.vstack([each.plan for each in alike])
    depth = np.concatenate([each.depth for each in alike])
    ranges = _points(Points(plan, routes[0].geographic, depth))
    return {"kind": "fibre", "format": "lines"} | ranges | {"count": len(routes)}


def _kind_of_map(upload: Upload) -> str | None:
    """Whether the upload holds "terrain", "polygons", or only the lines of a "fibre".

    None for anything else.
    """
    files = every_file(upload)
    if any(map(is_terrain, files)):
        return "terrain"
    texts = [file.content for file in files if is_geojson_or_kml(file)]
    if any(b"LineString" in text for text in texts) and not any(
        b"Polygon" in text for text in texts
    ):
        return "fibre"
    return "polygons" if any(map(holds_polygons, files)) else None


def inspect(upload: Upload, reading: Reading, kind: str | None = None) -> dict[str, Any]:
    """Reads a file, and sums it up in plain values that can be written as JSON.

    The keys are kind, format, assumptions and warnings, with counts, and ranges such as vp_min and
    z_max in metres, m/s and degrees. With no `kind`, that is judged from the file.
    """
    notes = Notes(upload.name)
    kind = (
        choice("kind", kind, (*PARTS, "terrain", "polygons", "fibre"))
        if kind
        else _kind_of_map(upload)
    )
    if kind == "terrain":
        found = _terrain(read_terrain(upload, reading, notes))
    elif kind == "polygons":
        found = _polygons(read_polygons(upload, reading, notes))
    elif kind == "fibre":
        found = _fibre(read_routes(upload, reading, notes))
    else:
        opened = open_file(upload, reading, notes, kind)
        if not kind and isinstance(opened.content, Sheet) and is_table_of_routes(opened.content):
            return inspect(upload, reading, "fibre")
        found = _list_or_model(opened)
    if "All stations are taken as candidate ones." in notes.assumptions and not reading.status:
        notes.assume("That is for a site. A network takes them as existing ones.")
    return found | {"assumptions": notes.assumptions, "warnings": notes.warnings}


def in_words(found: dict[str, Any]) -> str:
    """What `inspect` found, as one line such as "12 stations: x 0 to 5,000 m"."""
    ranges = {
        "vp": ("Vp", ",.0f", " m/s"),
        "lat": ("latitude", ".6g", ""),
        "lon": ("longitude", ".6g", ""),
        "x": ("x", ",.0f", " m"),
        "y": ("y", ",.0f", " m"),
        "z": ("depth", ",.0f", " m"),
        "magnitude": ("magnitude", ".1f", ""),
    }
    spans = ", ".join(
        f"{label} {found[f'{key}_min']:{style}} to {found[f'{key}_max']:{style}}{unit}"
        for key, (label, style, unit) in ranges.items()
        if found.get(f"{key}_min") is not None
    )
    if found["kind"] in ("terrain", "polygons"):
        system = systems.title(found["crs"]) if found["crs"] else "no stated coordinate system"
        if found["kind"] == "terrain":
            return f"A terrain of {found['count']:,} cells, in {system}"
        return f"{count_of(found['count'], 'polygon')}, in {system}"
    if found["kind"] == "model":
        return f"A model: {spans}"
    if found["kind"] == "fibre":
        return f"{count_of(found['count'], 'route')} of fibre: {spans}"
    return f"{count_of(found['count'], found['kind'].removesuffix('s'))}: {spans}"
