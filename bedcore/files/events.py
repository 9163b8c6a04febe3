"""Catalogues of past events."""

import re
from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.files.points import MISSING, VERTICAL, Z_AS_DEPTH, Points, plan_of, roles_of
from bedcore.files.reading import LENGTHS, SURELY_METRES
from bedcore.files.sheet import Sheet

DEEPEST, CRUST = 800, 40
"""Kilometres. No earthquake lies below the first, and most lie above the second."""
WITHDRAWN = re.compile(r"not.?existing|deleted|duplicate|rejected", re.IGNORECASE)
"""The type or status of an event that its agency has taken back."""
BLAST = re.compile(r"blast|explosion|quarry|^(?:qb|ex|nt|sh)$", re.IGNORECASE)
"""The type of one that was set off. The codes are those of the ANSS: quarry, explosion, nuclear test and shot."""
DEGREE = 111_200
"""Metres, near enough to judge a unit by."""


@dataclass(frozen=True, eq=False)
class Events(Points):
    """The hypocentres of a catalogue, one row for each event that has a location."""

    magnitude: Array
    """NaN where none is given."""
    skipped: int
    """Rows that were left out: unlocated, withdrawn, or blasts that the user did not want."""
    names: tuple[Array, ...] = ()
    """Each column that may name the events, by which picks can refer to them."""


def _may_be_a_location(heading: str) -> bool:
    """Whether a column may hold another location of the same events, as "depth_relocated" does and no error does."""
    names_an_axis = re.search(r"(?i)(?:^|[^a-z])(?:lat|lon|dep|elev|east|north|[xyz](?![a-z]))", heading)
    return bool(names_an_axis) and not re.search(r"(?i)err|unc|sig|std|type|fix", heading)


def _of_type(sheet: Sheet, pattern: re.Pattern[str]) -> Array:
    """Whether each row's type or status matches the `pattern`."""
    found = np.zeros(len(sheet.cells), bool)
    for column, (role, _) in enumerate(sheet.columns):
        if role in ("event-type", "status"):
            words = sheet.cells[:, column].tolist()
            matching = {word for word in set(words) if pattern.search(word)}
            found |= [word in matching for word in words]
    return found


def _wanted(sheet: Sheet) -> Sheet:
    """Without the events that were withdrawn, and without blasts if the user says so. Both are counted."""
    notes, left_out = sheet.notes, _of_type(sheet, WITHDRAWN)
    if left_out.any():
        notes.warn(f"{left_out.sum():,} event(s) are marked as not existing or withdrawn, and are left out.")
    blasts = _of_type(sheet, BLAST) & ~left_out
    if blasts.any():
        counted = f"{blasts.sum():,} of the {np.sum(~left_out):,} events are blasts"
        if sheet.reading.blasts == "skip":
            notes.assume(f"{counted}, and are left out.")
            left_out |= blasts
        elif sheet.reading.blasts == "keep":
            notes.assume(f"{counted}, and are kept.")
        else:
            notes.warn(
                f"{counted}, and draw stations to them. To leave them out, set the reading option blasts to skip."
            )
    if left_out.all():
        raise notes.fault("none of its events is left once those that were withdrawn, or are skipped blasts, are gone.")
    return sheet.only(~left_out) if left_out.any() else sheet


def _located(sheet: Sheet, columns: list[int], geographic: bool) -> Array:
    """Whether each row has a position and a depth. `columns` are those of the position, and last that of the depth."""
    values = np.column_stack([sheet.finite(column, blank=True) for column in columns])
    may_be_marked = values if geographic else values[:, -1:]  # In metres, -999 is a real position.
    located = ~np.isnan(values).any(axis=1) & ~np.isin(may_be_marked, MISSING).any(axis=1)
    furthest = np.abs(values[located, :2]).max(initial=0)
    all_at_zero = not furthest and located.sum() > 1
    if geographic and (furthest > 1 or all_at_zero):
        located &= values[:, :2].any(axis=1)  # 0°N 0°E stands for nowhere, unless the catalogue lies around it.
    if not located.any():
        raise sheet.notes.fault(f"from {sheet.row_name} {sheet.lines[0]} on, no event has a position and a depth.")
    if skipped := np.count_nonzero(~located):
        first = sheet.first_of(~located)
        sheet.notes.warn(f"{skipped:,} unlocated event(s) are skipped, from {first}.")
    return located


def _spread(plan: Array, geographic: bool) -> float:
    """Of the epicentres, in km."""
    if geographic:
        east = (plan[:, 0] - plan[0, 0] + 180) % 360
        plan = DEGREE * np.column_stack([east * np.cos(np.radians(plan[0, 1])), plan[:, 1]])
    return float(np.ptp(plan, axis=0).max()) / 1000


def _depth_unit(depths: Array, plan: Array, plan_unit: str | None) -> str | None:
    """From this file alone. None if both metres and km make a catalogue that could be real."""
    if not depths.any():
        return "m"
    deepest = np.abs(depths).max()
    typical = np.median(np.abs(depths[depths != 0]))
    spread = _spread(plan, plan_unit is None)
    thickness = np.ptp(np.percentile(depths, [25, 75]))
    if deepest > DEEPEST:
        return "m" if typical > CRUST else None
    if plan_unit in ("m", "ft"):  # Eastings in metres often come with depths in km.
        if typical > CRUST or (deepest > 9 and np.abs(plan).max() <= SURELY_METRES):
            return "m" if spread < 20 else None
        return "km" if np.abs(plan).max() > SURELY_METRES and (deepest <= 9 or spread > 3) else None
    # In km, the events of a mine or a glacier would form a needle.
    needle = thickness > max(3, 5 * spread) and spread > 0
    if typical <= CRUST:
        return None if needle else "km"
    if spread > 20:
        return "km"
    return "m" if needle and spread < 3 and len(depths) >= 10 else None


def read_events(sheet: Sheet) -> Events:
    """The catalogue in a table, with depths in metres. Rows that have no location are skipped and counted."""
    reading, notes = sheet.reading, sheet.notes
    roles = roles_of(sheet, "events", "magnitude event-type status")
    axis = next((role for role in VERTICAL if role in roles), None)
    if axis is None:
        raise notes.ask("events need a column of depths.", "columns", hint="what each column holds")
    columns = [roles[role] for role in ("latitude", "longitude", "x", "y", axis) if role in roles]
    used = [*columns, *(column for role, column in roles.items() if role not in VERTICAL)]
    sheet.note_unused(used, _may_be_a_location)
    listed = len(sheet.cells)
    sheet = _wanted(sheet)
    located = _located(sheet, columns, "latitude" in roles)
    sheet = sheet if located.all() else sheet.only(located)
    depth = sheet.finite(roles[axis])
    if axis == "z" and not reading.vertical:
        if depth.max() <= 0 > depth.min():
            raise notes.ask("z is never positive, so it may count upwards.", "vertical", "depth", "elevation")
        notes.warn(Z_AS_DEPTH)
    unit = sheet.unit(roles[axis], reading.depth_unit or reading.length_unit)
    deepest = np.abs(depth).max()

    def like_depth(size: float) -> str | None:
        """Positions whose numbers are about as large as the depths share their unit."""
        return unit if unit in LENGTHS and size / 20 < deepest < 5 * size else None

    plan, plan_unit = plan_of(sheet, roles, like_depth)
    if unit not in LENGTHS:
        if (unit := _depth_unit(depth, plan, plan_unit)) is None:
            raise notes.ask(f"depths of up to {deepest:g} may be metres or kilometres.", "depth_unit", "m", "km")
        unit = "ft" if (unit, plan_unit) == ("m", "ft") else unit
        notes.warn(
            f"Depths have no unit, and are taken as {unit}. If that is wrong, set the reading option depth_unit."
        )
    depth = depth * LENGTHS[unit]
    sheet.require(np.abs(depth) < 7e6, roles[axis], f"lies beyond the Earth, in {unit}")
    if too_deep := np.count_nonzero(depth > 1000 * DEEPEST):
        notes.warn(f"{too_deep:,} event(s) lie deeper than any earthquake. Remove them if that stands for no depth.")
    magnitude = sheet.readable(roles["magnitude"]) if "magnitude" in roles else np.full(len(depth), np.nan)
    magnitude[~(np.abs(magnitude) < 9.8) | (magnitude <= -9)] = np.nan  # Such as -9.99 or 99, for none.
    upwards = (reading.vertical or axis) == "elevation"
    names = tuple(sheet.cells[:, column].copy() for column, each in enumerate(sheet.columns) if each.role == "name")
    return Events(plan, plan_unit is None, 0 - depth if upwards else depth, magnitude, listed - len(depth), names)
