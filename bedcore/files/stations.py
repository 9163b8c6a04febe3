"""Lists of stations."""

import re
from dataclasses import dataclass, replace

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import quoted
from bedcore.files import epochs
from bedcore.files.points import MISSING, VERTICAL, Points, plan_of, roles_of
from bedcore.files.reading import LENGTHS
from bedcore.files.sheet import Sheet

EXISTING = ("existing", "exists", "installed", "fixed", "permanent", "active", "current", "operational", "open")
"""The words of a status column for a station that already records, and so is part of every design."""
CANDIDATE = ("candidate", "planned", "proposed", "new", "possible", "potential", "", *epochs.CLOSED)
"""Those for a site that a design may choose. A closed station that is kept could be opened again."""
YES, NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")
"""What a column that is itself headed "existing" may hold too."""
HIGHEST = 9
"""Kilometres. A larger height is in metres."""


@dataclass(frozen=True, eq=False)
class Stations(Points):
    """Stations and candidate sites, one row for each. `existing` is True for those that already record."""

    ground: Array
    """The depth of the ground or seabed at each, in metres. NaN where the file gives no elevation."""
    names: list[str]
    existing: Array
    noise: Array
    """Seconds; NaN where none is given."""
    cost: Array
    closed: int = 0
    """How many were left out."""
    closing: bool = False
    """Whether any has a day on which it will close."""

    @classmethod
    def empty(cls) -> "Stations":
        """A list of no stations, on a map in metres."""
        none = np.empty(0)
        return cls(np.empty((0, 2)), False, none, none, names=[], existing=np.empty(0, bool), noise=none, cost=none)

    @property
    def relative_noise(self) -> Array:
        """Each station's noise as a multiple of `typical_noise`. It is 1 where none is given."""
        return np.nan_to_num(self.noise / (self.typical_noise or 1), nan=1.0)

    @property
    def typical_noise(self) -> float | None:
        """The median, in seconds, if any station has a noise level."""
        given = self.noise[~np.isnan(self.noise)]
        return float(np.median(given)) if len(given) else None

    def only(self, rows: Array | list[int]) -> "Stations":
        """The stations at these indices, in that order."""
        arrays = {name: value[rows] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, names=[self.names[row] for row in rows], **arrays)  # type: ignore[arg-type]


def _heights(sheet: Sheet, roles: dict[str, int], plan_unit: str | None) -> dict[str, Array]:
    """Each vertical column, in metres."""
    reading, notes = sheet.reading, sheet.notes
    axes = {}
    columns = {role: roles[role] for role in VERTICAL if role in roles}
    # With two columns, the option is for the one that is in doubt.
    all_stated = all(sheet.unit(column) in LENGTHS for column in columns.values())
    for role, column in columns.items():
        values = sheet.finite(column, blank=True)
        sheet.require(~np.isin(values, MISSING), column, "marks a missing value. Leave the cell empty")
        size = np.nanmax(np.abs(values), initial=0)
        chosen = None if len(columns) > 1 and size > HIGHEST and reading.depth_unit == "km" else reading.depth_unit
        unit = sheet.unit(column, chosen if all_stated else None) or chosen
        unit = unit or (reading.length_unit if size <= HIGHEST else None)
        if unit not in LENGTHS:
            unit = plan_unit
            if size > HIGHEST or not size:
                unit = "ft" if plan_unit == "ft" else "m"
            if unit is None:
                raise notes.ask(f"{role}s of up to {size:g} may be metres or kilometres.", "depth_unit", "m", "km")
            notes.assume(f"The column {role} is in {unit}, judging by its size.")
        if role == "z" and size and not reading.vertical:
            if sheet.columns[column].role is None:
                raise notes.ask(f"column {column + 1} may be elevation or depth.", "vertical", "elevation", "depth")
            notes.guess("The column z is taken as depth, positive down. If it is not, set the reading option vertical.")
        axes[role] = values * LENGTHS[unit]
    return axes


def _depths(sheet: Sheet, roles: dict[str, int], plan_unit: str | None) -> tuple[Array, Array]:
    """The depths of the sensors and of the ground, in metres below sea level. NaN where the file does not say."""
    notes = sheet.notes
    axes = _heights(sheet, roles, plan_unit)
    unknown = np.full(len(sheet.cells), np.nan)
    if {"depth", "elevation"} <= axes.keys():
        level, burial = 0 - axes["elevation"], np.nan_to_num(axes["depth"])
        if sheet.reading.elevation_of == "sensor":
            notes.assume("The elevation is the sensor's own, and its depth says how far the ground is above it.")
            return level, level - burial
        notes.assume("A station's depth is counted down from its elevation.")
        return np.where(np.isnan(level), axes["depth"], level + burial), level
    if all(np.isnan(values).all() for values in axes.values()):
        notes.assume("With no elevation or depth, the stations stand on the surface.")
        return unknown, unknown
    role = next(role for role in ("depth", "elevation", "z") if role in axes)
    if (sheet.reading.vertical or role) == "elevation":
        level = 0 - axes[role]
        return level, level
    return axes[role], unknown


def _existing(sheet: Sheet, roles: dict[str, int], unstated: str) -> Array:
    role = next((role for role in ("existing", "status") if role in roles), None)
    if sheet.reading.status or role is None:
        sheet.notes.assume(f"All stations are taken as {sheet.reading.status or unstated} ones.")
        return np.full(len(sheet.cells), (sheet.reading.status or unstated) == "existing")
    # A column "installed" may hold the day.
    words = ["installed" if re.search(r"\b(?:19|20)\d\d", word) else word.lower() for word in sheet.words(roles[role])]
    words = [word or (unstated if role == "status" else "") for word in words]
    yes, no = (EXISTING + YES, CANDIDATE + NO) if role == "existing" else (EXISTING, CANDIDATE)
    if not (known := np.isin(words, yes + no)).all():
        row = int(np.argmin(known))
        doubt = f"{sheet.place(row, roles[role])}: {quoted(words[row])} is neither existing nor candidate."
        raise sheet.notes.ask(
            f"{doubt} Change it, or say what all the stations are.", "status", "existing", "candidate"
        )
    return np.isin(words, yes)


def _noise(sheet: Sheet, column: int) -> Array:
    noise = sheet.finite(column, blank=True)
    sheet.require(~(noise <= 0), column, "is not a noise level above zero")
    unit = sheet.unit(column, sheet.reading.noise_unit)
    if unit not in ("s", "ms"):
        if np.nanmax(noise, initial=0) >= 1:
            doubt = f"a noise of {np.nanmax(noise):g} may be seconds or milliseconds."
            raise sheet.notes.ask(doubt, "noise_unit", "s", "ms")
        sheet.notes.assume("Noise is in seconds.")
    return noise / 1000 if unit == "ms" else noise


def read_stations(sheet: Sheet, unstated: str = "candidate") -> Stations:
    """One entry for each open station of a table, in metres and seconds.

    `unstated` is the status of a station that has none: "candidate" or "existing".
    """
    roles = roles_of(sheet, "stations", "noise cost status existing network channel start end")
    is_open, closed, closing = epochs.open_rows(sheet, roles)
    sheet = sheet if is_open.all() else sheet.only(is_open)
    count = len(sheet.cells)
    plan, plan_unit = plan_of(sheet, roles)
    if "name" in roles:
        totals = np.array([name.lower() in ("total", "totals", "sum") for name in sheet.words(roles["name"])])
        sheet.require(~totals, roles["name"], "looks like a row of totals. Remove it")
    noise = _noise(sheet, roles["noise"]) if "noise" in roles else np.full(count, np.nan)
    cost = np.nan_to_num(sheet.finite(roles["cost"], blank=True)) if "cost" in roles else np.zeros(count)
    sheet.require(cost >= 0, roles.get("cost", 0), "is a negative cost")
    depth, ground = _depths(sheet, roles, plan_unit)
    rows, names = epochs.one_each(sheet, roles, plan, depth)
    existing = _existing(sheet, roles, unstated)
    every = Stations(plan, plan_unit is None, depth, ground, [""] * count, existing, noise, cost)
    return replace(every.only(rows), names=names, closed=closed, closing=closing)
