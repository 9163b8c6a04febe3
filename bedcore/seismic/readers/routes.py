"""The routes of fibres: tables of corners, and the lines of GeoJSON and KML."""

import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import count_of, quoted
from bedcore.files.archives import every_file, is_zip
from bedcore.files.reading import EVERY, FAR, Notes, Reading
from bedcore.files.sheet import Sheet
from bedcore.files.tables import table_in
from bedcore.files.text import decode
from bedcore.files.upload import Upload
from bedcore.seismic.network.mapping import DEGREES, transformed
from bedcore.seismic.readers import systems
from bedcore.seismic.readers.heights import EXPLICIT_HEIGHTS, heights_of
from bedcore.seismic.readers.members import members_of, names_of, which
from bedcore.seismic.readers.points import plan_of, roles_of
from bedcore.seismic.readers.polygons import geojson, gis, is_geojson_or_kml, kml, refusing_damage
from bedcore.seismic.readers.stations import CANDIDATE, Stations, rows_of_fibre

MAX_ROUTES, MAX_CORNERS, MAX_MEGABYTES = 50, 20_000, 20
"""Of one upload.

Each route is scored by itself, and a survey of every channel's place still fits.
"""
NAME_HEADINGS = ("route", "line", "cable", "fibre", "fiber", "borehole")
"""Those of a table's column that tells its routes apart, besides the usual headings of a name."""
_TVD = re.compile(r"(?i)tvd(?![\W_]*(?:ss|[abm]?m?sl))")
"""Drillers count true vertical depth from the rig, unless its heading says subsea."""
_SUBSEA = re.compile(r"(?i)ss\b|[bm]sl|sea")
"""In the heading of depths that count from sea level."""
Corners = Stations
"""One route. Each row is a corner, and all have the route's name, status and cost."""


def _corners(
    plan: Array, geographic: bool, name: str, status: Any = "existing", **heights: Array
) -> Corners:
    """With no `heights` it lies on the ground."""
    count = len(plan)
    on_ground = Stations.existing_at(
        np.column_stack([plan[:, :2], np.full(count, np.nan)]), [name] * count
    )
    existing = np.full(count, str(status).lower() not in set(CANDIDATE) - {""})
    return replace(on_ground, geographic=geographic, existing=existing, **heights)  # type: ignore[arg-type]


# Tables.


def _names(sheet: Sheet, roles: dict[str, int]) -> tuple[list[str], int | None]:
    """Each row's route, and the column that says so. Names that all differ are the corners' own."""
    headed = [
        column
        for column, heading in enumerate(sheet.header or [])
        if heading.lower().strip() in NAME_HEADINGS
    ]
    column = next(iter(headed), roles.get("name"))
    names = [] if column is None else sheet.words(column)
    if len(set(names)) in (0, len(names)):
        return [""] * len(sheet.cells), column
    for row in range(1, len(names)):  # A spreadsheet may name only a route's first row.
        names[row] = names[row] or names[row - 1]
    first_spellings: dict[str, str] = {}
    return [
        first_spellings.setdefault(unicodedata.normalize("NFKC", name).casefold(), name)
        for name in names
    ], column


def is_table_of_routes(sheet: Sheet) -> bool:
    """Whether it has a column of routes, or a well's measured and vertical depths, or only rows of
    fibre.
    """
    headings = {re.split(r"[\W_]", heading.strip().lower())[0] for heading in sheet.header or []}
    return (
        bool(headings & {"route", "fibre", "fiber"})
        or {"md", "tvd"} <= headings
        or bool(rows_of_fibre(sheet).all())
    )


def _from_table(sheet: Sheet) -> Iterator[Corners]:
    is_fibre = rows_of_fibre(sheet)
    # As in an export, which lists the stations too.
    sheet = sheet.only(is_fibre) if is_fibre.any() else sheet
    roles = roles_of(sheet, "stations", f"{' '.join(EXPLICIT_HEIGHTS)} cost status")
    if "latitude" not in roles and "y" not in roles:
        raise sheet.notes.ask(
            "a route needs x and y, or latitude and longitude.", "columns", hint="what each holds"
        )
    if (
        "depth" in roles
        and not sheet.reading.depth_from
        and _TVD.match((sheet.header or [""] * sheet.width)[roles["depth"]])
    ):
        sheet = replace(sheet, reading=replace(sheet.reading, depth_from="ground"))
        sheet.notes.warn(
            "TVD is counted from the ground.",
            "If it is from sea level, set the reading option depth_from.",
        )
    names, column = _names(sheet, roles)
    sheet.note_unused([each for each in (*roles.values(), column) if each is not None])
    plan, unit = plan_of(sheet, roles)
    plan = np.pad(plan, ((0, 0), (0, 2 - plan.shape[1])))
    depth, ground, burial = heights_of(sheet, roles, unit)
    costs = (
        np.nan_to_num(sheet.finite(roles["cost"], blank=True))
        if "cost" in roles
        else np.zeros(len(plan))
    )
    sheet.require(costs >= 0, roles.get("cost", 0), "is a negative cost")
    statuses = sheet.words(roles["status"]) if "status" in roles else [""] * len(plan)
    heading = sheet.heading(roles["depth"]) if "depth" in roles else ""
    is_guessed = bool(heading) and not sheet.reading.depth_from and not _SUBSEA.search(heading)
    for name in dict.fromkeys(names):
        rows = np.flatnonzero(np.array(names) == name)
        heights = {"depth": depth[rows], "ground": ground[rows], "burial": burial[rows]}
        route = _corners(plan[rows], unit is None, name, statuses[rows[0]], **heights)
        yield replace(
            route, cost=np.full(len(rows), costs[rows].max()), datum_is_guessed=is_guessed
        )


# GeoJSON and KML.


def _points(rows: Any) -> Array:
    """(points, 3), with NaN for no height."""
    points = np.array([[*row[:3], np.nan][:3] for row in rows], float).reshape(-1, 3)
    if not (np.abs(points[:, :2]) < FAR).all() or (np.abs(points[:, 2]) > FAR).any():
        raise ValueError("a coordinate is not a number")
    return points


def _placed(plan: Array, crs: str | None, notes: Notes) -> tuple[Array, bool]:
    """In degrees, or else in the stations' own metres; and whether it is degrees."""
    east, north = np.abs(plan).max(axis=0, initial=0)
    if crs == systems.LOCAL or (not crs and max(east, north) > 360):
        notes.assume("Its coordinates are taken to be the stations' own metres.")
        return plan, False
    degrees = transformed(plan, crs or DEGREES, DEGREES)
    if not (np.abs(degrees) <= (360, 90)).all():
        raise notes.fault(
            "its points are no longitudes and latitudes. Longitude must come first, or set its crs."
        )
    return degrees, True


def _from_geojson(text: str, reading: Reading, notes: Notes) -> Iterator[Corners]:
    """A third coordinate is an elevation, unless it is zero throughout, as many programs write for
    none.
    """
    document = json.loads(text)
    crs = systems.of_file(reading.crs or geojson.crs_of(document), notes)
    for item, properties in geojson.objects_in(document, notes):
        about = {key.lower(): value for key, value in properties.items()}
        name = str(about.get("name") or "")
        for points in map(_points, geojson.lines_of(item)):
            heights = (
                points[:, 2] if np.nan_to_num(points[:, 2]).any() else np.full(len(points), np.nan)
            )
            depth = heights if reading.vertical == "depth" else 0 - heights
            yield _corners(
                *_placed(points[:, :2], crs, notes), name, about.get("status"), depth=depth
            )


def _from_kml(tree: ElementTree.Element, notes: Notes) -> Iterator[Corners]:
    """As KML defines it, a line lies on the ground unless its altitudeMode says otherwise."""
    for mark in list(tree.iter("Placemark")) or [tree]:
        for line in mark.iter("LineString"):
            points = _points(kml.points_of(line.findtext("coordinates")))
            mode = line.findtext("altitudeMode", "")
            below = 0 - np.nan_to_num(points[:, 2])
            heights = (
                {"depth": below}
                if "absolute" in mode
                else {"burial": below}
                if "relative" in mode
                else {}
            )
            if not heights and np.ptp(below) > 0 and not np.ptp(points[:, :2], axis=0).any():
                raise notes.fault(
                    "a line goes straight down, but is clamped to the ground. Set its altitudeMode."
                )
            yield _corners(
                *_placed(points[:, :2], DEGREES, notes),
                mark.findtext("name", "").strip(),
                **heights,
            )


def _from_text(file: Upload, reading: Reading, notes: Notes) -> list[Corners]:
    text = decode(file.content, reading.encoding, notes).strip()
    with refusing_damage(notes):
        if text.startswith("<"):
            return list(_from_kml(kml.tree_of(text, notes), notes))
        return list(_from_geojson(text, reading, notes))


def _tables(file: Upload, reading: Reading, notes: Notes) -> list[Sheet]:
    """The file's one table. Of several worksheets, the user chooses one or all."""
    members = members_of(file, reading, notes)
    if len(members) > 1 and reading.sheet != EVERY:
        notes.defer(
            which(
                members,
                f"it has the worksheets {names_of(members)}. Choose one, or all.",
                notes,
                EVERY,
            )
        )
        members = members[:1]
    return [table_in(replace(member.file, notes=notes), "stations") for member in members]


def _routes_in(file: Upload, reading: Reading, notes: Notes) -> list[Corners]:
    """Those with no name take the file's."""
    if len(file.content) > MAX_MEGABYTES * 10**6:
        raise notes.fault(
            f"a file of routes may hold {MAX_MEGABYTES} MB. Keep only the fibre's own lines."
        )
    if gis.is_shapefile(file) or gis.is_geopackage(file):
        raise notes.fault(
            "routes are read from CSV, GeoJSON and KML. Export the layer as one of those."
        )
    if is_geojson_or_kml(file):
        routes = _from_text(file, reading, notes)
    else:
        routes = [route for sheet in _tables(file, reading, notes) for route in _from_table(sheet)]
    stem = PurePosixPath(file.name).stem
    return [
        replace(route, names=[name or stem for name in route.names])
        for route in routes
        if route.names
    ]


def read_routes(upload: Upload, reading: Reading, notes: Notes) -> tuple[Corners, ...]:
    """Every route of every file in the upload.

    One exists already, unless its status or the `reading` says not.
    """
    files = [upload] if upload.suffix == ".xlsx" and is_zip(upload) else every_file(upload)
    files = [file for file in files if file.suffix not in (".png", ".jpg")]  # The icons of a KMZ.
    routes = [route for file in files for route in _routes_in(file, reading, notes)]
    if not routes:
        raise notes.fault(
            "it holds no line. A route is a LineString, or a table with a row for each corner."
        )
    if len(routes) > MAX_ROUTES or sum(len(route.names) for route in routes) > MAX_CORNERS:
        raise notes.fault(
            f"it may hold {MAX_ROUTES} routes, with {MAX_CORNERS:,} corners in all. Simplify it."
        )
    for route in routes:
        if len(route.names) < 2:
            raise notes.fault(
                f"the route {quoted(route.names[0])} has only one corner. Give a row for each "
                "corner."
            )
    notes.assume(
        f"It holds {count_of(len(routes), 'route')}, whose corners are joined in the file's order."
    )
    if reading.status:
        routes = [
            replace(each, existing=np.full(len(each.names), reading.status == "existing"))
            for each in routes
        ]
    return tuple(routes)
