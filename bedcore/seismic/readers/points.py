"""What stations and events share: their columns, and their place on the map."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import quoted
from bedcore.files.reading import FAR, LENGTHS, MAX_ROWS, SURELY_KM, SURELY_METRES, Presumption
from bedcore.files.sheet import Sheet

MISSING = (-999, -9999, -999.25)
"""Numbers that stand for none."""
VERTICAL = ("depth", "z", "elevation")
"""The roles that a column of heights may have. A catalogue uses the first of them that it has."""
Z_AS_DEPTH = (
    "The column z is taken as depth, positive down.",
    "If it is not, set the reading option vertical.",
)
"""The finding and the advice of the warning about it."""
_HEMISPHERES = {
    "latitude": (r"(?i)hemi|^lat|^\W*n\W*s\W*$", {"n", "s", "north", "south"}),
    "longitude": (r"(?i)hemi|^lon|^\W*e\W*w\W*$", {"e", "w", "east", "west"}),
}
"""For each axis, the headings of a column of hemispheres, such as "lat_dir" or "N/S", and what it
may hold.
"""
ROUND_THE_EARTH = 40_000
"""Kilometres. A larger coordinate is in metres."""
EARTH_RADIUS = 6_371_000
"""The mean radius, in metres."""
LIKELY_KM = 400 / 3
"""Between SURELY_KM and SURELY_METRES, this divides the likelier units."""


@dataclass(frozen=True, eq=False)
class Points:
    """Places as one file gives them. `geographic` is whether `plan` is longitude and latitude."""

    plan: Array
    """(points, 1): x along the section in metres. (points, 2): east and north, in metres or
    degrees.
    """
    geographic: bool
    depth: Array
    """Metres below sea level; NaN for a station on the surface."""


def unit_vectors(degrees: Array) -> Array:
    """(points, 3) on a sphere of radius 1, for (longitude, latitude) pairs.

    The date line means nothing to these.
    """
    east, north = np.radians(degrees.T)
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def _look_like_degrees(pair: list[Array]) -> bool:
    sizes = sorted(np.abs(each).max() for each in pair)
    local = all(np.ptp(each) < 5 for each in pair) and sizes[0] > 5
    # Over a country, it takes four decimals to tell them from kilometres.
    precise = (
        all(np.mean(np.abs(each - each.round(3)) > 1e-9) > 0.5 for each in pair)
        and np.abs(pair[1]).min() > 9
    )
    return sizes[0] <= 90 and sizes[1] <= 360 and (local or precise)


def _positional_roles(sheet: Sheet, kind: str) -> dict[str, int]:
    """The column of each role in a table with no known header, by the usual order.

    In doubt, the user is asked.
    """
    notes = sheet.notes
    down = "depth" if kind == "events" else "elevation"
    numeric = [column for column in range(sheet.width) if sheet.is_numeric(column)]
    roles = {"name": 0} if numeric[:1] != [0] else {}
    if len(numeric) > (1 if kind == "stations" else 2) and not roles:
        first = sheet.numbers(0, blank=True)
        if len(first) > 2 and first[0] in (0, 1) and (np.diff(first) == 1).all():
            raise notes.ask(
                "the first column may be a count or a position.", "columns", hint="name,x,… or x,…"
            )
    names = ["x", "depth"] if kind == "events" else ["x", "z"][: len(numeric)]
    pair = [
        values[np.isfinite(values)]
        for values in (sheet.finite(column, blank=True) for column in numeric[:2])
    ]
    doubt = "with no known header, it is not clear what each column holds."
    if len(pair) == 2 and all(map(len, pair)) and _look_like_degrees(pair):
        # Their order shows only if one is beyond 90.
        orders = [["latitude", "longitude"], ["longitude", "latitude"]]
        orders = [
            order for order, each in zip(orders, pair, strict=True) if np.abs(each).max() <= 90
        ]
        if len(orders) > 1 or len(numeric) > 3:
            answers = (sheet.spelt([first[:3], second[:3], down]) for first, second in orders)
            raise notes.ask(doubt, "columns", *answers, hint="the like")
        names = [*orders[0], down][: len(numeric)]
    if not names or len(names) != len(numeric):
        example = (
            "x,depth or lat,lon,depth" if kind == "events" else "name,x,elevation or name,lat,lon"
        )
        raise notes.ask(doubt, "columns", hint=f"{example} or the like")
    notes.warn(f"With no known header, the columns are taken as {', '.join([*roles, *names])}.")
    return roles | dict(zip(names, numeric, strict=True))


def _degrees_under_x_and_y(sheet: Sheet, roles: dict[str, int]) -> dict[str, int]:
    """The columns x and y as longitude and latitude, if they have no unit and look like degrees.

    Otherwise nothing.
    """
    columns = [roles[role] for role in "xy" if role in roles]
    if len(columns) < 2 or any(sheet.unit(column, sheet.reading.length_unit) for column in columns):
        return {}
    pair = np.column_stack([sheet.finite(column, blank=True) for column in columns])
    pair = pair[~np.isnan(pair).any(axis=1)]
    if not len(pair) or not pair[:, 1].any():
        return {}
    # The second is the lesser across the date line.
    width = min(np.ptp(pair[:, 0]), np.ptp(pair[:, 0] % 360))
    spread = max(width, np.ptp(pair[:, 1]))
    sizes = np.abs(pair).max(axis=0)
    fits = sizes.min() <= 90 and sizes.max() <= 360
    # A local grid in km has its origin among its points, and degrees have theirs far away.
    is_local = spread < 5 and sizes.max() > max(10 * spread, 5)
    is_regional = _look_like_degrees(list(pair.T)) and sizes.max() > 2 * spread
    if not (fits and (is_local or is_regional)):
        return {}
    order = ("longitude", "latitude") if sizes[1] <= 90 else ("latitude", "longitude")
    sheet.notes.warn(
        f"x and y look like degrees, and are taken as {order[0]} and {order[1]}.",
        "If they are lengths, set the reading option length_unit.",
    )
    return dict(zip(order, columns, strict=True))


def roles_of(sheet: Sheet, kind: str, wanted: str) -> dict[str, int]:
    """The column of each role that places the "stations" or "events", and of the further roles in
    `wanted`.

    `wanted` is names between spaces. A table that has both degrees and metres is placed by its
    degrees.
    """
    if len(sheet.cells) > MAX_ROWS[kind]:
        raise sheet.notes.too_many(kind)
    if any(column.role == "vp" for column in sheet.columns):
        raise sheet.notes.fault(
            f"it has a column of velocities, so it looks like a model, not {kind}."
        )
    roles = sheet.roles(
        f"name x y latitude longitude depth z elevation {wanted}"
    ) or _positional_roles(sheet, kind)
    if not {"latitude", "longitude"} <= roles.keys():
        roles |= _degrees_under_x_and_y(sheet, roles)
    if {"latitude", "longitude"} <= roles.keys():
        return {
            role: column for role, column in roles.items() if role not in ("x", "y")
        } | _hemispheres(sheet, roles)
    if "x" not in roles:
        doubt = "it needs a column x, or latitude and longitude."
        raise sheet.notes.ask(doubt, "columns", hint="what each column holds")
    for column, heading in enumerate(sheet.header or []):
        if (
            re.search(r"(?i)zone|epsg|\bcrs", heading)
            and len(np.unique(sheet.cells[:, column])) > 1
        ):
            # A zone may also be a part of a mine or of a fault. Those of UTM have northings of
            # millions of metres.
            is_system = (
                "zone" not in heading.lower()
                or np.nanmax(sheet.readable(roles.get("y", 0)), initial=0) > 1e5
            )
            is_system &= all(
                re.search(r"\d", cell)
                for cell in np.unique(sheet.cells[:, column]).tolist()
                if cell
            )
            tell = sheet.notes.doubt if is_system else sheet.notes.warn
            tell(
                f"The column {quoted(heading)} is not used: all positions are taken to share one "
                "system.",
                "If they do not, give them as latitude and longitude.",
            )
    return {role: column for role, column in roles.items() if role not in ("latitude", "longitude")}


def _hemispheres(sheet: Sheet, roles: dict[str, int]) -> dict[str, int]:
    """The columns of N or S, and of E or W, that some lists have beside their unsigned degrees."""
    found = {}
    for axis, (pattern, letters) in _HEMISPHERES.items():
        for column, heading in enumerate(sheet.header or []):
            is_beside = abs(column - roles[axis]) == 1 and sheet.columns[column].role is None
            if is_beside or re.search(pattern, heading):
                words = set(np.strings.lower(sheet.cells[:, column]).tolist()) - {""}
                if words and words <= letters:
                    found[f"{axis}-hemisphere"] = column
    return found


def _degrees(sheet: Sheet, roles: dict[str, int], axis: str) -> Array:
    """The "latitude" or the "longitude", counting north or east."""
    column = roles[axis]
    values = sheet.finite(column)
    if (letters := roles.get(f"{axis}-hemisphere")) is not None:
        sheet.notes.assume(f"Column {letters + 1} gives the hemisphere of the {axis}.")
        is_negative = np.array([word[:1].upper() in ("S", "W") for word in sheet.words(letters)])
        return np.where(is_negative, 0 - np.abs(values), values)
    if sheet.unit(column) == "negated" and values.min() >= 0:
        sheet.notes.assume(f"By its heading, the {axis} counts west or south.")
        return 0 - values
    return values


def _is_small_grid(sheet: Sheet, roles: dict[str, int], plan: Array) -> bool:
    """Whether points that lie close together and far from their origin are metres, as in a mine,
    and not km.
    """
    east, north = np.abs(plan).max(axis=0) if plan.shape[1] == 2 else (0, 0)
    if max(east, north) > ROUND_THE_EARTH:
        return True
    # The ranges of a zone's eastings and northings.
    is_utm_in_km = 160 < east < 840 and north < 10_000
    if is_utm_in_km or max(east, north) <= SURELY_METRES:
        return False
    column = next((roles[role] for role in VERTICAL if role in roles), None)
    if column is None:
        return True
    # Beside positions in km, heights are km too, or else their numbers spread much further than the
    # positions'.
    heights = np.nan_to_num(sheet.finite(column, blank=True))
    heights_in_km = sheet.unit(column) == "km" or (
        not sheet.unit(column) and 0 < np.abs(heights).max() <= SURELY_KM
    )
    return not heights_in_km and np.ptp(heights) < 3 * size_of(plan)


def _judged_unit(
    sheet: Sheet, roles: dict[str, int], plan: Array, like_depth: Callable[[float], str | None]
) -> str:
    """From this file alone, so that it reads the same beside any other."""
    unit: str | None = "m"
    size = size_of(plan)
    if 0 < size <= SURELY_METRES and not _is_small_grid(sheet, roles, plan):
        unit = like_depth(size) or ("km" if size <= SURELY_KM else None)
    if unit is None:
        # The answer is about positions, and must not override a unit that the depths state.
        stated = {
            sheet.unit(roles[role], sheet.reading.depth_unit) for role in VERTICAL if role in roles
        }
        own = next((each for each in LENGTHS if stated == {each}), None)
        doubt = f"positions of up to {size:g} may be metres or kilometres."
        question = sheet.notes.ask(
            doubt, "length_unit", "m", "km", **({"depth_unit": own} if own else {})
        )
        unit = "km" if size < LIKELY_KM else "m"
        sheet.notes.presumption = Presumption(unit, size, question)
    sheet.notes.warn(
        f"Positions with no unit may be metres or kilometres. They are taken as {unit}, and then "
        f"span {np.ptp(plan, axis=0).max() * LENGTHS[unit]:,.0f} m.",
        "If that is wrong, set the reading option length_unit.",
    )
    return unit


def size_of(plan: Array) -> float:
    """How far a line reaches from 0, or how far points on a map are spread."""
    spread = np.ptp(plan, axis=0).max() if plan.shape[1] > 1 else 0
    return float(spread or np.abs(plan).max())


def plan_of(
    sheet: Sheet,
    roles: dict[str, int],
    like_depth: Callable[[float], str | None] = lambda size: None,
) -> tuple[Array, str | None]:
    """The points on the map, and the unit they came in: None for degrees.

    `like_depth` gives the depths' unit, if positions of that size surely share it.
    """
    if "latitude" in roles:
        east = _degrees(sheet, roles, "longitude")
        north = _degrees(sheet, roles, "latitude")
        sheet.require(
            np.abs(north) <= 90, roles["latitude"], "is not a latitude. The columns may be swapped"
        )
        sheet.require(np.abs(east) <= 360, roles["longitude"], "is not a longitude")
        return np.column_stack([east, north]), None
    columns = [roles[role] for role in ("x", "y") if role in roles]
    plan = np.column_stack([sheet.finite(column) for column in columns])
    stated = [sheet.unit(column, sheet.reading.length_unit) for column in columns]
    unit = stated[0]
    if unit not in LENGTHS:
        unit = _judged_unit(sheet, roles, plan, like_depth)
    plan = plan * [LENGTHS.get(own or "", LENGTHS[unit]) for own in stated]
    sheet.require((np.abs(plan) < FAR).all(axis=1), roles["x"], "lies beyond the Earth")
    has_y = plan[:, 1:].any()  # If y is always zero, the points lie on a line.
    return plan if has_y else plan[:, :1], unit
