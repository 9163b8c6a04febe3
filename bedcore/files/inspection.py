"""What a file holds, and what was assumed in reading it."""

import re
from typing import Any

import numpy as np

from bedcore.errors import choice
from bedcore.files.models import model_in, model_or_sheet
from bedcore.files.points import read_events, read_stations
from bedcore.files.reading import PARTS, Notes, Reading
from bedcore.files.sheet import Sheet
from bedcore.files.upload import Upload, unpack


def _kind_by_header(sheet: Sheet) -> str | None:
    roles = {column.role for column in sheet.columns}
    words = " ".join(sheet.header or []).lower()
    if roles & {"vp", "vs", "thickness"} or sheet.reading.layout:
        return "model"
    if re.search(r"\b(event|evid|mag|origin|time\b|date\b)", words):
        return "events"
    if roles & {"noise", "cost", "existing", "elevation"} or re.search(r"\b(sta\b|stat|stn|receiver|sensor)", words):
        return "stations"
    if not roles & {"x", "latitude"}:
        return None
    if not roles & {"depth", "z"}:
        return "stations"
    return "stations" if "name" in words or "code" in words else "events"


def _kind_by_values(sheet: Sheet) -> str:
    if sheet.width > 6 or (sheet.width > 3 and all(map(sheet.is_numeric, range(sheet.width)))):
        return "model"
    if not sheet.is_numeric(0) or sheet.width == 1:
        return "events" if ":" in sheet.cells[0, 0] else "stations"
    if not sheet.is_numeric(1):
        return "events"
    first, second = sheet.numbers(0, blank=True), sheet.numbers(1, blank=True)
    on_a_grid = sheet.width == 3 and max(len(np.unique(first)), len(np.unique(second))) <= len(first) / 2
    in_order = (np.diff(first) >= 0).all() or (np.diff(first) <= 0).all()
    from_the_surface = np.abs(first).min() <= 0.2 * np.ptp(first) or first.min() <= 0 <= first.max()
    return "model" if on_a_grid or (in_order and from_the_surface) else "events"


def inspect(upload: Upload, reading: Reading, kind: str | None = None) -> dict[str, Any]:
    notes = Notes(upload.name)
    found = model_or_sheet(unpack(upload), reading, notes)
    if isinstance(found, Sheet):
        if kind is None and (kind := _kind_by_header(found)) is None:
            kind = _kind_by_values(found)
            notes.assume(f"With no known header, the file's kind is taken as {kind}. If it is not, give --kind.")
        if choice("kind", kind, PARTS) != "model":
            points = read_stations(found) if kind == "stations" else read_events(found)
            return {
                "kind": kind,
                "count": len(points.plan),
                "assumptions": notes.assumptions,
                "warnings": notes.guesses,
            }
        found = model_in(found)
    extent = dict(zip(("vp_min", "vp_max"), found.vp_range, strict=True)) | {
        "z_min": float(found.z[0]),
        "z_max": float(found.z[-1]),
    }
    return {"kind": "model", **extent, "assumptions": notes.assumptions, "warnings": notes.guesses}
