"""How high or deep stations stand, from whichever columns a list has for that."""

from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import count_of
from bedcore.files.reading import LENGTHS
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.points import MISSING, VERTICAL, Z_AS_DEPTH

EXPLICIT_HEIGHTS = ("burial", "water-depth", "ground-elevation", "sensor-elevation")
"""The roles of columns whose headings say what they measure, which those of `VERTICAL` leave
open.
"""
HIGHEST = 9
"""Kilometres. A larger height is in metres."""
EVEREST = 8850
"""Metres."""
MAST = 20
"""Metres. No sensor stands higher than this above the ground."""


class Heights(NamedTuple):
    """For each station, in metres, with NaN where the file does not say."""

    sensor: Array
    """Its depth below sea level."""
    ground: Array
    """The depth of the ground or seabed below sea level."""
    burial: Array
    """The sensor's depth below the ground. It is 0 unless the file says otherwise."""


def _first_known(*columns: Array) -> Array:
    """Row by row, the first of these that is not NaN."""
    values = columns[0]
    for column in columns[1:]:
        values = np.where(np.isnan(values), column, values)
    return values


def _agree(one: Array, other: Array) -> Array:
    """Whether two heights in metres are the same, but for being rounded to a hundredth of a km."""
    rounding = 5 + 0.001 * np.abs(other)
    # Near sea level that would take a vault's few metres for its elevation, so there they must
    # agree within a fifth.
    return np.abs(one - other) <= np.minimum(rounding, 0.2 * np.abs(other))


def _restating(depth: Array, elevation: Array) -> Array:
    """The rows whose depth only says the elevation again.

    None does, unless most that have a depth do.
    """
    has_both = (np.abs(depth) > 0) & ~np.isnan(elevation)
    negated, copied = _agree(depth, -elevation), _agree(depth, elevation)
    if 2 * negated[has_both].sum() > has_both.sum():
        return negated
    # One borehole may well be as deep as its site is high, but not every one of several.
    all_copied = len(np.unique(elevation[has_both])) > 1 and copied[has_both].all()
    return copied & all_copied


def _numbers(sheet: Sheet, role: str, column: int) -> Array:
    """A column in its own unit, with NaN for an empty cell."""
    if role in EXPLICIT_HEIGHTS:
        return sheet.optional(column, MISSING)
    values = sheet.finite(column, blank=True)
    sheet.require(~np.isin(values, MISSING), column, "marks a missing value. Leave the cell empty")
    return values


def _stated_unit(sheet: Sheet, columns: dict[str, int], role: str, size: float) -> str | None:
    """The file's or the user's. Of several columns, the user's is for the one that is in doubt."""
    reading = sheet.reading
    chosen = (
        None
        if len(columns) > 1 and size > HIGHEST and reading.depth_unit == "km"
        else reading.depth_unit
    )
    all_stated = all(sheet.unit(column) in LENGTHS for column in columns.values())
    unit = sheet.unit(columns[role], chosen if all_stated else None) or chosen
    return unit or (reading.length_unit if size <= HIGHEST else None)


def _in_metres(sheet: Sheet, columns: dict[str, int], plan_unit: str | None) -> dict[str, Array]:
    """Each of the `columns`, by its role."""
    found: dict[str, Array] = {}
    for role in sorted(columns, key=lambda role: role == "depth"):
        # The elevation may tell the depth's unit.
        values = _numbers(sheet, role, columns[role])
        size = np.nanmax(np.abs(values), initial=0)
        unit = _stated_unit(sheet, columns, role, size)
        if unit not in LENGTHS:
            if size > HIGHEST or not size or role == "burial":
                unit = "ft" if plan_unit == "ft" else "m"
            elif (
                role == "depth"
                and "elevation" in found
                and _restating(1000 * values, found["elevation"]).any()
            ):
                unit = "km"
            elif (unit := plan_unit) is None:
                doubt = f"{role}s of up to {size:g} may be metres or kilometres."
                raise sheet.notes.ask(doubt, "depth_unit", "m", "km")
            if size:
                sheet.notes.warn(
                    f"The column {sheet.heading(columns[role])} is taken to be in {unit}.",
                    "If it is not, set the reading option depth_unit.",
                )
        found[role] = values * LENGTHS[unit]
    return found


def _with_direction(
    sheet: Sheet, roles: dict[str, int], given: dict[str, Array]
) -> dict[str, Array]:
    """The same columns, with z turned into a depth or an elevation, and a lone one counted as the
    user says.
    """
    reading, notes = sheet.reading, sheet.notes
    plain = [role for role in ("depth", "elevation") if role in given]
    if "z" in given and np.nan_to_num(given["z"]).any() and not reading.vertical:
        if sheet.columns[roles["z"]].role is None:
            raise notes.ask(
                f"column {roles['z'] + 1} may be elevation or depth.",
                "vertical",
                "elevation",
                "depth",
            )
        notes.mark("z as depth")
        if not plain:
            notes.warn(*Z_AS_DEPTH)
        # In a section or a mine, z counts down. Beside a place on the globe, it is as often a
        # height.
        on_the_globe = "latitude" in roles or (
            "y" in roles and np.nanmax(sheet.readable(roles["y"]), initial=0) > 1e5
        )
        if on_the_globe and not plain:
            notes.defer(
                notes.ask(
                    "the column z may be elevation or depth.", "vertical", "elevation", "depth"
                )
            )
    if "z" in given and plain:
        notes.warn(f"The column z is not used, since there is one of {plain[0]}s.")
    others = {role: values for role, values in given.items() if role not in VERTICAL}
    if len(plain) == 2:
        return others | {role: given[role] for role in plain}
    if plain:
        return others | {reading.vertical or plain[0]: given[plain[0]]}
    return others | ({reading.vertical or "depth": given["z"]} if "z" in given else {})


def _seabed(sheet: Sheet, water: Array, elevation: Array) -> Array:
    """Its depth below sea level, or NaN on land.

    An elevation above sea level is that of a lake's surface.
    """
    water = np.abs(water)
    if (water > 0).any():
        sheet.notes.warn("Stations that have a water depth are put on the bottom.")
    bottom = np.where(
        elevation < 0, np.fmax(water, 0 - elevation), water - np.nan_to_num(elevation)
    )
    return np.where(water > 0, bottom, np.nan)


def _depth_or_burial(
    sheet: Sheet, depth: Array, ground: Array, heading: str
) -> tuple[Array, Array]:
    """The column depth as (depths below sea level, burials).

    Each row is NaN in one of the two, or in both.
    """
    notes = sheet.notes
    origin = sheet.reading.depth_from
    none = np.full(len(depth), np.nan)
    if origin == "ground":
        return none, depth
    if origin == "sea-level" or np.isnan(ground).all():
        return depth, none
    if not (sheet.defined or sheet.reading.elevation_of):
        remedy = "If it counts from the ground, set the reading option depth_from."
        restating = _restating(depth, 0 - ground)
        if restating.any():
            notes.warn(
                "The column depth repeats the elevation, so it is counted from sea level.", remedy
            )
            return np.where(restating | (depth == 0), np.nan, depth), none
        fits_sea_level = (depth < -MAST).any() and not (depth < ground - MAST).any()
        if fits_sea_level or any(
            words in heading.lower() for words in ("bsl", "tvdss", "sea level")
        ):
            notes.warn("The column depth is counted from sea level.", remedy)
            return depth, none
    notes.assume("A station's depth is counted down from its elevation.")
    return np.where(np.isnan(ground), depth, np.nan), np.where(np.isnan(ground), np.nan, depth)


def _doubt_the_impossible(sheet: Sheet, heights: Heights) -> None:
    """Names the first row that has each fault. Here a burial that is not given is NaN."""
    sensor, ground, burial = heights
    faults = {
        "higher than any mountain": sensor < -EVEREST,
        "high above the ground": sensor < ground - MAST,
        "at another depth than its burial says, which is not used": np.abs(sensor - ground - burial)
        > MAST,
    }
    for fault, rows in faults.items():
        if rows.any():
            first = sheet.first_of(rows)
            rows_put = count_of(rows.sum(), "row puts", "rows put")
            sheet.notes.doubt(
                f"{rows_put} a sensor {fault}, from {first}.", "Check their units and signs."
            )


def heights_of(sheet: Sheet, roles: dict[str, int], plan_unit: str | None) -> Heights:
    """From a table of stations. `plan_unit` is the unit of their positions, or None for degrees."""
    notes = sheet.notes
    none = np.full(len(sheet.cells), np.nan)
    columns = {role: roles[role] for role in (*VERTICAL, *EXPLICIT_HEIGHTS) if role in roles}
    given = _with_direction(sheet, roles, _in_metres(sheet, columns, plan_unit))
    if all(np.isnan(values).all() for values in given.values()):
        notes.assume("With no elevation or depth, the stations stand on the surface.")
    depth, elevation, burial, water, of_ground, of_sensor = (
        given.get(role, none) for role in ("depth", "elevation", *EXPLICIT_HEIGHTS)
    )

    usual_owner = "sensor" if "ground-elevation" in given else "ground"
    if (sheet.reading.elevation_of or usual_owner) == "sensor":
        notes.assume("The elevation is the sensor's own, and not the ground's.")
        of_sensor = _first_known(of_sensor, elevation)
    else:
        of_ground = _first_known(of_ground, elevation)
    ground = _first_known(_seabed(sheet, water, of_ground), 0 - of_ground)

    heading = sheet.heading(roles["depth"]) if "depth" in roles else ""
    if "burial" in given:
        if np.nan_to_num(burial).any():
            notes.assume("The burial is the sensor's depth below the ground.")
        if np.nan_to_num(depth[~np.isnan(ground)]).any():
            notes.warn(
                f"The elevation and the burial place the sensors, so the column {heading} is not "
                "used."
            )
        depth = np.where(np.isnan(ground), depth, np.nan)
        if (burial < 0).any():
            notes.warn("Negative burials are taken to be below the ground too.")
        burial = np.abs(burial)
    elif "depth" in given:
        depth, burial = _depth_or_burial(sheet, depth, _first_known(ground, 0 - of_sensor), heading)

    # Each of the two is taken as given, or else from the other and the burial.
    sensor = _first_known(0 - of_sensor, depth, ground + np.nan_to_num(burial))
    ground = _first_known(ground, 0 - of_sensor - np.nan_to_num(burial), sensor - burial)
    _doubt_the_impossible(sheet, Heights(sensor, ground, burial))
    return Heights(sensor, ground, np.nan_to_num(burial))
