"""What a file holds, and what was assumed in reading it."""

from typing import Any

import numpy as np

from bedcore.arrays import Array
from bedcore.files.contents import events_of, model_of, open_file, stations_of
from bedcore.files.points import Points
from bedcore.files.reading import Notes, Reading
from bedcore.files.terrain import is_terrain, read_terrain
from bedcore.files.upload import Upload
from bedcore.files.velocities import Layers, Model


def _range(name: str, values: Array | tuple[float, ...]) -> dict[str, float | None]:
    """The entries `name`_min and `name`_max. They are None where the file gives no value."""
    given = np.array(values)[np.isfinite(values)]
    if not given.size:
        return {f"{name}_min": None, f"{name}_max": None}
    return {f"{name}_min": float(given.min()) + 0, f"{name}_max": float(given.max()) + 0}  # Adding 0 turns -0 into 0.


def _model(model: Model) -> dict[str, Any]:
    found = _range("vp", model.range_of(model.vp)) | _range("z", model.z)
    found |= _range("vs", () if model.vs is None else model.range_of(model.vs))
    if isinstance(model, Layers):
        return found | {"interpolation": "linear" if model.vp[1].any() else "layers"}
    return found | _range("x", model.x)


def _points(points: Points) -> dict[str, Any]:
    found: dict[str, Any] = {"count": len(points.plan)} | _range("z", points.depth)
    for name, values in zip(("lon", "lat") if points.geographic else "xy", points.plan.T, strict=False):
        found |= _range(name, values)
    return found


def inspect(upload: Upload, reading: Reading, kind: str | None = None) -> dict[str, Any]:
    """Reads a file, and sums it up in plain values that can be written as JSON.

    The keys are kind, format, assumptions and warnings, with counts, and ranges such as vp_min and z_max in metres, m/s
    and degrees. With no `kind`, that is judged from the file.
    """
    notes = Notes(upload.name)
    if kind == "terrain" or (not kind and is_terrain(upload)):
        terrain = read_terrain(upload, reading, notes)
        found = {"count": terrain.elevation.size, "crs": terrain.crs} | _range("z", -terrain.elevation)
        found |= _range("x", terrain.outline[:, 0]) | _range("y", terrain.outline[:, 1])
        return {
            "kind": "terrain",
            "format": "grid",
            **found,
            "assumptions": notes.assumptions,
            "warnings": notes.guesses,
        }
    opened = open_file(upload, reading, notes, kind)
    if opened.kind == "model":
        found = _model(model_of(opened))
    elif opened.kind == "stations":
        stations = stations_of(opened)
        found = _points(stations) | {"closed": stations.closed}
    else:
        events = events_of(opened)
        found = _points(events) | _range("magnitude", events.magnitude)
        found["skipped_rows"] = events.skipped
    return {
        "kind": opened.kind,
        "format": opened.format,
        **found,
        "assumptions": notes.assumptions,
        "warnings": notes.guesses + ([notes.presumption.warning] if notes.presumption else []),
    }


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
    if found["kind"] == "terrain":
        return f"A terrain of {found['count']:,} cells, in {found['crs'] or 'no stated coordinate system'}"
    return f"A model: {spans}" if found["kind"] == "model" else f"{found['count']:,} {found['kind']}: {spans}"
