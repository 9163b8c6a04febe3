"""Stations and past events."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import quoted
from bedcore.files.reading import FAR, LENGTHS
from bedcore.files.sheet import Sheet

MAX_STATIONS, MAX_EVENTS = 1000, 1_000_000
EXISTING = ("existing", "exists", "installed", "fixed", "permanent", "active", "current", "operational")
CANDIDATE = ("candidate", "planned", "proposed", "new", "possible", "potential", "")
YES, NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")


@dataclass(frozen=True, eq=False)
class Points:
    plan: Array
    """(points, 1): x along the section in metres. (points, 2): east and north, in metres or degrees."""
    geographic: bool
    depth: Array
    """Metres below sea level; NaN for a station on the surface."""


@dataclass(frozen=True, eq=False)
class Stations(Points):
    names: list[str]
    existing: Array
    noise: Array
    """Seconds; NaN where none is given."""
    cost: Array


def _positional_roles(sheet: Sheet, kind: str) -> dict[str, int]:
    notes = sheet.notes
    numeric = [column for column in range(sheet.width) if sheet.is_numeric(column)]
    roles = {"name": 0} if numeric[:1] != [0] else {}
    if len(numeric) > (1 if kind == "stations" else 2) and not roles:
        first = sheet.numbers(0, blank=True)
        if len(first) > 2 and first[0] in (0, 1) and (np.diff(first) == 1).all():
            raise notes.ask("the first column may be a count or a position.", "columns", "name,x,… or x,…")
    names = ["x", "depth"] if kind == "events" else ["x", "z"][: len(numeric)]
    pair = [sheet.finite(column) for column in numeric[:2]]
    if len(pair) == 2 and all(np.ptp(each) < 5 and 5 < np.abs(each).max() <= 180 for each in pair):
        names = []  # They look like degrees, whose order shows only if one is beyond 90.
        if (np.abs(pair[0]).max() > 90) != (np.abs(pair[1]).max() > 90):
            names = ["latitude", "longitude"][:: 1 if np.abs(pair[1]).max() > 90 else -1]
            names += ["depth" if kind == "events" else "elevation"][: len(numeric) - 2]
    if not names or len(names) != len(numeric):
        example = "x,depth or lat,lon,depth" if kind == "events" else "name,x,elevation or name,lat,lon"
        raise notes.ask(
            "with no known header, it is not clear what each column holds.", "columns", f"{example} or the like"
        )
    notes.assume(f"With no known header, the columns are taken as {', '.join([*roles, *names])}.")
    return roles | dict(zip(names, numeric, strict=True))


def _unit(sheet: Sheet, column: int, chosen: str | None, size: float, scale: float | None, what: str) -> str:
    """The stated unit, or the one that makes `size` comparable with the model's `scale` in metres."""
    if (unit := chosen or sheet.columns[column].unit) in LENGTHS:
        return unit
    if scale and scale / 80 < size < scale / 12 and size < 700:
        key = "length_unit" if what == "Positions" else "depth_unit"
        raise sheet.notes.ask(f"{what.lower()} of about {size:g} may be metres or kilometres.", key, "m or km")
    unit = "km" if 0 < size < min((scale or 4000) / 30, 700) else "m"
    sheet.notes.assume(f"{what} are in {unit}, judging by their size.")
    return unit


def _plan(sheet: Sheet, roles: dict[str, int], scale: float | None) -> tuple[Array, str | None]:
    """The points on the map, and the unit they came in: None for degrees."""
    if {"latitude", "longitude"} <= roles.keys():
        east, north = sheet.finite(roles["longitude"]), sheet.finite(roles["latitude"])
        sheet.require(np.abs(north) <= 90, roles["latitude"], "is not a latitude. The columns may be swapped")
        sheet.require((east >= -180) & (east <= 360), roles["longitude"], "is not a longitude")
        return np.column_stack([east, north]), None
    if "x" not in roles:
        raise sheet.notes.ask("it needs a column x, or latitude and longitude.", "columns", "what each column holds")
    plan = np.column_stack([sheet.finite(roles[role]) for role in ("x", "y") if role in roles])
    size = float(np.abs(plan).max() if plan.shape[1] == 1 else np.ptp(plan, axis=0).max() or np.abs(plan).max())
    unit = _unit(sheet, roles["x"], sheet.reading.length_unit, size, scale, "Positions")
    sheet.require((np.abs(plan) * LENGTHS[unit] < FAR).all(axis=1), roles["x"], "lies beyond the Earth")
    return plan[:, : 1 if not plan[:, 1:].any() else 2] * LENGTHS[unit], unit


def _roles(sheet: Sheet, kind: str, wanted: str, limit: int) -> dict[str, int]:
    if len(sheet.cells) > limit:
        raise sheet.notes.fault(f"it lists {len(sheet.cells):,} {kind}; the limit is {limit:,}.")
    if any(column.role == "vp" for column in sheet.columns):
        raise sheet.notes.fault(f"it has a column of velocities, so it looks like a model, not {kind}.")
    return sheet.roles(f"name x y latitude longitude depth z elevation {wanted}") or _positional_roles(sheet, kind)


def read_events(sheet: Sheet, scales: tuple[float, float] | None = None) -> Points:
    """`scales` are the model's width and depth in metres, which help to tell the units."""
    roles, reading = _roles(sheet, "events", "", MAX_EVENTS), sheet.reading
    axis = next((role for role in ("depth", "z", "elevation") if role in roles), None)
    if axis is None:
        raise sheet.notes.ask("events need a column of depths.", "columns", "what each column holds")
    plan, plan_unit = _plan(sheet, roles, scales and scales[0])
    depth = sheet.finite(roles[axis])
    sheet.require(~np.isin(depth, (-999, -9999, -999.25)), roles[axis], "marks a missing depth")
    if axis == "z" and not reading.vertical and depth.max() <= 0 > depth.min():
        raise sheet.notes.ask("z is never positive, so it may count upwards.", "vertical", "depth or elevation")
    chosen = reading.depth_unit or reading.length_unit
    unit = _unit(sheet, roles[axis], chosen, float(np.abs(depth).max()), scales and scales[1], "Depths")
    sign = -1 if (reading.vertical or axis) == "elevation" else 1
    return Points(plan, plan_unit is None, sign * depth * LENGTHS[unit])


def _station_depths(sheet: Sheet, roles: dict[str, int], plan_unit: str | None) -> Array:
    reading, notes, axes = sheet.reading, sheet.notes, {}
    for role in roles.keys() & {"depth", "z", "elevation"}:
        values = sheet.finite(roles[role], blank=True)
        sheet.require(
            ~np.isin(values, (-999, -9999, -999.25)), roles[role], "marks a missing value. Leave the cell empty"
        )
        size = np.nanmax(np.abs(values), initial=0)
        unit = reading.depth_unit or sheet.columns[roles[role]].unit or (reading.length_unit if size <= 9 else None)
        if unit not in LENGTHS:
            unit = ("ft" if plan_unit == "ft" else "m") if size > 9 or not size else plan_unit
            if unit is None:
                raise notes.ask(f"heights of up to {size:g} may be metres or kilometres.", "depth_unit", "m or km")
            notes.assume(f"The column {role} is in {unit}, judging by its size.")
        if role == "z" and size and not reading.vertical:
            if sheet.columns[roles[role]].role is None:
                raise notes.ask(
                    f"column {roles[role] + 1} may be elevation or depth.", "vertical", "elevation or depth"
                )
            notes.guess("The column z is taken as depth, positive down. If it is not, set the reading option vertical.")
        axes[role] = values * LENGTHS[unit]
    if {"depth", "elevation"} <= axes.keys():
        notes.assume("A station's depth is counted down from its elevation.")
        blank = np.isnan(axes["depth"]) & np.isnan(axes["elevation"])
        return np.where(blank, np.nan, np.nan_to_num(axes["depth"]) - np.nan_to_num(axes["elevation"]))
    if not axes:
        notes.assume("With no elevation or depth, the stations stand on the surface.")
        return np.full(len(sheet.cells), np.nan)
    role = min(axes)
    return 0 - axes[role] if (reading.vertical or role) == "elevation" else axes[role]


def _existing(sheet: Sheet, roles: dict[str, int]) -> Array:
    role = next((role for role in ("existing", "status") if role in roles), None)
    if sheet.reading.status or role is None:
        sheet.notes.assume(f"All stations are taken as {sheet.reading.status or 'candidate'} ones.")
        return np.full(len(sheet.cells), sheet.reading.status == "existing")
    words = np.array([word.lower() for word in sheet.cells[:, roles[role]].tolist()])
    yes, no = (EXISTING + YES, CANDIDATE + NO) if role == "existing" else (EXISTING, CANDIDATE)
    otherwise = "is neither existing nor candidate. Change it, or set the reading option status"
    sheet.require(np.isin(words, yes + no), roles[role], otherwise)
    return np.isin(words, yes)


def _noise(sheet: Sheet, column: int) -> Array:
    noise = sheet.finite(column, blank=True)
    sheet.require(~(noise <= 0), column, "is not a noise level above zero")
    unit = sheet.reading.noise_unit or sheet.columns[column].unit
    if unit not in ("s", "ms"):
        if np.nanmax(noise, initial=0) >= 1:
            raise sheet.notes.ask(
                f"a noise of {np.nanmax(noise):g} may be seconds or milliseconds.", "noise_unit", "s or ms"
            )
        sheet.notes.assume("Noise is in seconds.")
    return noise / 1000 if unit == "ms" else noise


def read_stations(sheet: Sheet, scales: tuple[float, float] | None = None) -> Stations:
    roles, count = _roles(sheet, "stations", "noise cost status existing", MAX_STATIONS), len(sheet.cells)
    plan, plan_unit = _plan(sheet, roles, scales and scales[0])
    given = sheet.cells[:, roles["name"]].tolist() if "name" in roles else [""] * count
    names = [name or f"S{index}" for index, name in enumerate(given, start=1)]
    if "name" in roles:
        totals = np.array([name.lower() in ("total", "totals", "sum") for name in names])
        sheet.require(~totals, roles["name"], "looks like a row of totals. Remove it")
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        lines = sheet.lines[np.array(names) == name]
        raise sheet.notes.fault(f"lines {lines[0]} and {lines[1]} both name a station {quoted(name)}.")
    noise = _noise(sheet, roles["noise"]) if "noise" in roles else np.full(count, np.nan)
    cost = np.nan_to_num(sheet.finite(roles["cost"], blank=True)) if "cost" in roles else np.zeros(count)
    sheet.require(cost >= 0, roles.get("cost", 0), "is a negative cost")
    depth = _station_depths(sheet, roles, plan_unit)
    return Stations(plan, plan_unit is None, depth, names, _existing(sheet, roles), noise, cost)
