"""Catalogues of past events."""

import re
from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import count_of
from bedcore.files.reading import LENGTHS, SURELY_METRES
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers import event_types, outliers
from bedcore.seismic.readers.points import (
    EARTH_RADIUS,
    MISSING,
    VERTICAL,
    Z_AS_DEPTH,
    Points,
    plan_of,
    roles_of,
    unit_vectors,
)

DEEPEST, CRUST = 800, 40
"""Kilometres. No earthquake lies below the first, and most lie above the second."""
HIGHEST = 9
"""Kilometres above sea level. No event lies above it."""
WILD_DEPTH, WILD_EPICENTRE = 10, 20
"""A stray event lies this many times the catalogue's own size from its middle."""
FIXED_SHARE, FEWEST_FREE = 0.2, 10
"""A depth may have been fixed if this share of the events have it.

It is replaced if so many others have their own.
"""
DEGREE = 111_200
"""Metres, near enough to judge a unit by."""


@dataclass(frozen=True, eq=False)
class Events(Points):
    """The hypocentres of a catalogue, one row for each event that has a location."""

    magnitude: Array
    """NaN where none is given."""
    skipped: int
    """Rows that were left out: unlocated, implausible, or of a type that is not wanted."""
    fixed: Array
    """True for an event whose depth the agency seems to have set, as it could not be measured."""
    names: tuple[Array, ...] = ()
    """Each column that may name the events, by which picks can refer to them."""


def _may_be_a_location(heading: str) -> bool:
    """Whether a column may hold another location of the same events, as "depth_relocated" does and
    no error does.
    """
    names_an_axis = re.search(
        r"(?i)(?:^|[^a-z])(?:lat|lon|dep|elev|east|north|[xyz](?![a-z]))", heading
    )
    return bool(names_an_axis) and not re.search(r"(?i)err|unc|sig|std|type|fix", heading)


def _located(sheet: Sheet, values: Array, geographic: bool) -> Array:
    """Whether each row has a position and a depth.

    The `values` are the position's, and last the depth's.
    """
    may_be_marked = values if geographic else values[:, -1:]  # In metres, -999 is a real position.
    located = np.logical_not(
        np.isnan(values).any(axis=1) | np.isin(may_be_marked, MISSING).any(axis=1)
    )
    furthest = np.abs(values[located, :2]).max(initial=0)
    all_at_zero = not furthest and located.sum() > 1
    if geographic and (furthest > 1 or all_at_zero):
        # 0°N 0°E stands for nowhere, unless the catalogue lies around it.
        located &= values[:, :2].any(axis=1)
    if not located.any():
        raise sheet.notes.fault(
            f"from {sheet.row_name} {sheet.lines[0]} on, no event has a position and a depth."
        )
    if skipped := np.count_nonzero(~located):
        first = sheet.first_of(~located)
        unlocated = count_of(skipped, "unlocated event is", "unlocated events are")
        sheet.notes.warn(f"{unlocated} skipped, from {first}.")
    return located


def _named(sheet: Sheet, rows: Array) -> str:
    """The first few rows of a mask, such as "line 7, 9, 12"."""
    lines = sheet.lines[rows].tolist()
    listed = f"{sheet.row_name} {', '.join(map(str, lines[:5]))}"
    return listed if len(lines) <= 5 else f"{listed} and {len(lines) - 5:,} more"


def _leave_out(sheet: Sheet, rows: Array, cause: str) -> None:
    if rows.any():
        events = count_of(rows.sum(), "event is", "events are")
        sheet.notes.warn(
            f"{events} left out for {cause}: {_named(sheet, rows)}.",
            "To use them, set the reading option checks to skip.",
        )


def _filled(sheet: Sheet, values: Array, depth_unit: str | None) -> Array:
    """A mask of the rows that have a number such as 999 among their `values`, of which the last is
    the depth.
    """
    columns = list(values.T)
    if depth_unit == "m":  # A format may have turned a filler in km into metres.
        columns.append((columns[-1] / 1000).round(6))
    is_filled = np.any([outliers.fillers(each) for each in columns], axis=0)
    _leave_out(sheet, is_filled, "having a filler, such as 999, for a depth or a position")
    return is_filled


def _in_metres(plan: Array, geographic: bool, origin: Array) -> Array:
    """Roughly, from the `origin`."""
    if not geographic:
        return plan - origin
    east = (plan[:, 0] - origin[0] + 180) % 360 - 180
    return DEGREE * np.column_stack([east * np.cos(np.radians(origin[1])), plan[:, 1] - origin[1]])


def _spread(plan: Array, geographic: bool) -> float:
    """Of the epicentres, in km."""
    return float(np.ptp(_in_metres(plan, geographic, plan[0]), axis=0).max()) / 1000


def _plausible(sheet: Sheet, plan: Array, geographic: bool, depth: Array) -> Array:
    """A mask without the events where none can be, and the few wild ones, which would decide every
    rms error.
    """
    impossible = (depth > 1000 * DEEPEST) | (depth < -1000 * HIGHEST)
    if impossible.mean() > 0.5 or (impossible.any() and sheet.reading.checks):
        events = count_of(impossible.sum(), "event lies", "events lie")
        sheet.notes.doubt(
            f"{events} deeper than any earthquake, or in the air: {_named(sheet, impossible)}.",
            "Check the reading options depth_unit and vertical.",
        )
        return np.ones(len(depth), bool)
    if sheet.reading.checks:
        return np.ones(len(depth), bool)
    _leave_out(sheet, impossible, "lying deeper than any earthquake, or in the air")
    places = EARTH_RADIUS * unit_vectors(plan) if geographic else plan
    across = np.linalg.norm(places - np.median(places[~impossible], axis=0), axis=1)[~impossible]
    usual_depth = np.median(depth[~impossible])
    down = np.abs(depth - usual_depth)[~impossible]
    # The depth counts too, since a network cannot tell apart events that lie closer together than
    # that.
    height = max(np.quantile(down, 0.8), abs(usual_depth), np.quantile(across, 0.8) / 3)
    width = max(np.quantile(across, 0.8), height)
    is_wild = np.zeros(len(depth), bool)
    if width:
        is_wild[~impossible] = outliers.strays(down, WILD_DEPTH * height) | outliers.strays(
            across, WILD_EPICENTRE * width
        )
    _leave_out(sheet, is_wild, "lying far from all the others")
    return ~(impossible | is_wild)


def _fixed(depth: Array) -> Array:
    """A mask of the events at a depth that is far commoner than any other, which rounding alone
    does not cause.
    """
    values, counts = np.unique(depth, return_counts=True)
    commonest, runner_up = np.append(np.sort(counts)[::-1], 0)[:2]
    is_spike = (
        commonest > max(FIXED_SHARE * len(depth), 5 * runner_up)
        and len(depth) - commonest >= FEWEST_FREE
    )
    return (depth == values[counts.argmax()]) & is_spike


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
    """The catalogue in a table, with depths in metres.

    Rows that have no location are skipped and counted.
    """
    reading, notes = sheet.reading, sheet.notes
    roles = roles_of(sheet, "events", "magnitude event-type status")
    axis = next((role for role in VERTICAL if role in roles), None)
    if axis is None:
        raise notes.ask("events need a column of depths.", "columns", hint="what each column holds")
    columns = [roles[role] for role in ("latitude", "longitude", "x", "y", axis) if role in roles]
    used = [*columns, *(column for role, column in roles.items() if role not in VERTICAL)]
    sheet.note_unused(used, _may_be_a_location)
    listed = len(sheet.cells)
    sheet = event_types.wanted(sheet)
    values = np.column_stack([sheet.finite(column, blank=True) for column in columns])
    located = _located(sheet, values, "latitude" in roles)
    sheet = sheet if located.all() else sheet.only(located)
    depth = values[located, -1]
    if (
        not reading.checks
        and (is_filled := _filled(sheet, values[located], sheet.unit(roles[axis]))).any()
    ):
        sheet = sheet.only(~is_filled)
        depth = depth[~is_filled]
    if axis == "z" and not reading.vertical:
        if depth.max() <= 0 > depth.min():
            raise notes.ask(
                "z is never positive, so it may count upwards.", "vertical", "depth", "elevation"
            )
        notes.warn(*Z_AS_DEPTH)
    unit = sheet.unit(roles[axis], reading.depth_unit or reading.length_unit)
    deepest = np.abs(depth).max()

    def like_depth(size: float) -> str | None:
        """Positions whose numbers are about as large as the depths share their unit."""
        return unit if unit in LENGTHS and size / 20 < deepest < 5 * size else None

    plan, plan_unit = plan_of(sheet, roles, like_depth)
    if unit not in LENGTHS:
        if (unit := _depth_unit(depth, plan, plan_unit)) is None:
            raise notes.ask(
                f"depths of up to {deepest:g} may be metres or kilometres.", "depth_unit", "m", "km"
            )
        unit = "ft" if (unit, plan_unit) == ("m", "ft") else unit
        notes.warn(
            f"Depths have no unit, and are taken as {unit}.",
            "If that is wrong, set the reading option depth_unit.",
        )
    depth = depth * LENGTHS[unit]
    if (reading.vertical or axis) == "elevation":
        depth = 0 - depth
    kept = _plausible(sheet, plan, plan_unit is None, depth)
    sheet.require((np.abs(depth) < 7e6) | ~kept, roles[axis], f"lies beyond the Earth, in {unit}")
    if not kept.all():
        sheet = sheet.only(kept)
        plan = plan[kept]
        depth = depth[kept]
    magnitude = (
        sheet.readable(roles["magnitude"]) if "magnitude" in roles else np.full(len(depth), np.nan)
    )
    # Such as -9.99 or 99, for none.
    magnitude[~(np.abs(magnitude) < 9.8) | (magnitude <= -9)] = np.nan
    names = tuple(
        sheet.cells[:, column].copy()
        for column, each in enumerate(sheet.columns)
        if each.role == "name"
    )
    fixed = np.zeros(len(depth), bool) if reading.checks else _fixed(depth)
    return Events(plan, plan_unit is None, depth, magnitude, listed - len(depth), fixed, names)
