"""2-D velocity models: from values as stored to SI, and the tables that hold them."""

from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.files.names import column_of
from bedcore.files.reading import FAR, LENGTHS, SURELY_KM, SURELY_METRES, Notes, Reading
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.velocities import Nodes, checked_speeds, speed_unit

GUESSED_STEP = 10.0
"""Metres between the nodes of a grid that gives neither step. A warning says that it is a guess."""


@dataclass
class Raw:
    """A 2-D model as its file stores it. Axes are in `units`, or None if the file gives none."""

    vp: Array
    vs: Array | None = None
    x: Array | None = None
    z: Array | None = None
    units: tuple[str | None, str | None, str | None] = (None, None, None)
    """Of x, z and the velocities."""
    upwards: bool = False
    """Whether the file says that z is elevation."""


def is_axis(values: Array) -> bool:
    """Whether the values only rise, or only fall."""
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())


def oriented(raw: Raw, reading: Reading, notes: Notes) -> Raw:
    """With depth down the rows, for a file that could hold either way round."""
    if (
        raw.vp.ndim != 2
        or min(raw.vp.shape) < 2
        or (raw.vs is not None and raw.vs.shape != raw.vp.shape)
    ):
        raise notes.fault(
            "a 2-D model needs at least 2 by 2 values, as many of Vs as of Vp, not the shape "
            f"{raw.vp.shape}."
        )
    rows = reading.rows
    if not rows and raw.x is not None and raw.z is not None and len(raw.x) != len(raw.z):
        rows = "z" if len(raw.z) == len(raw.vp) else "x"
    if not rows:
        with np.errstate(invalid="ignore"):
            # How much the mean velocity grows from the first row to the last, and from the first
            # column to the last.
            down, across = (
                np.mean(each[-1], dtype=float) - np.mean(each[0], dtype=float)
                for each in (raw.vp, raw.vp.T)
            )
        if across > 3 * abs(down) and across > 0.15 * np.mean(raw.vp[0], dtype=float) > 0:
            raise notes.ask(
                "velocity grows along the rows, so the grid may be transposed: is a row one depth "
                "(z), or one x?",
                "rows",
                "z",
                "x",
            )
        notes.assume("Each row is one depth, from the top down.")
    if rows == "x":
        raw.vp, raw.vs = raw.vp.T, None if raw.vs is None else raw.vs.T
    return raw


def _first_length(*units: str | None) -> str:
    """The first of these that is a unit of length, or else metres."""
    return next((unit for unit in units if unit in LENGTHS), "m")


def _stored_axes(raw: Raw, reading: Reading, notes: Notes) -> tuple[Array | None, Array | None]:
    """x and depth in metres, as far as the file gives them."""
    x_unit = reading.length_unit or raw.units[0]
    z_unit = reading.depth_unit or reading.length_unit or raw.units[1]
    spans = [float(np.ptp(axis)) for axis in (raw.x, raw.z) if axis is not None]
    if spans and not (x_unit in LENGTHS or z_unit in LENGTHS):
        in_km_s = np.nanmax(raw.vp[:: max(1, len(raw.vp) // 50)], initial=0) < 20
        short = max(spans) <= SURELY_KM or (in_km_s and spans[-1] <= 60)
        x_unit = "m" if max(spans) > SURELY_METRES else "km" if short else None
        if x_unit is None:
            raise notes.ask(
                f"the section is {max(spans):g} long, which may be metres or kilometres.",
                "length_unit",
                "m",
                "km",
            )
        notes.warn(f"Positions are in {x_unit}, judging by their size.")
    # An axis that has no unit takes the other's.
    x_unit, z_unit = _first_length(x_unit, z_unit), _first_length(z_unit, x_unit)
    x = None if raw.x is None else raw.x * LENGTHS[x_unit]
    z = None if raw.z is None else raw.z * LENGTHS[z_unit]
    extents = [np.ptp(axis) for axis in (x, z) if axis is not None]
    lopsided = max(extents, default=0) > 300 * min(extents, default=0) > 0
    if lopsided and not reading.depth_unit and None in raw.units[:2]:
        doubt = (
            f"x and depth differ over 300 times in extent, if x is in {x_unit}. What are the "
            "depths in?"
        )
        raise notes.ask(doubt, "depth_unit", "m", "km", length_unit=x_unit)
    return x, _as_depth(z, raw, reading, notes)


def _as_depth(z: Array | None, raw: Raw, reading: Reading, notes: Notes) -> Array | None:
    """Counting down.

    An axis that is never positive, and is fastest at its lowest, is taken to count up.
    """
    if z is not None:
        inferred = z.max() <= 0 < np.mean(raw.vp[np.argmin(z)]) - np.mean(raw.vp[np.argmax(z)])
        if reading.vertical == "elevation" or (not reading.vertical and (raw.upwards or inferred)):
            z = 0 - z
            notes.warn("The vertical axis counts upwards, and is turned into depth.")
    return z


def _axes(raw: Raw, reading: Reading, notes: Notes) -> tuple[Array, Array]:
    """x and depth in metres, with the user's choices over the file's, and guesses for what neither
    gives.
    """
    x, z = _stored_axes(raw, reading, notes)
    steps = [
        reading.dx or (None if x is None else np.ptp(x) / (len(x) - 1)),
        reading.dz or (None if z is None else np.ptp(z) / (len(z) - 1)),
    ]
    step = steps[0] or steps[1] or GUESSED_STEP
    if missing := [name for name, each in zip(("dx", "dz"), steps, strict=True) if each is None]:
        notes.mark("guessed step", " or ".join(missing), float(step), " and ".join(missing))
        notes.warn(
            f"The file gives no {' or '.join(missing)}, so {step:g} m is a guess.",
            f"Set the reading option {' and '.join(missing)}.",
        )
    if len(missing) == 2:
        # With one step given, square cells are likely. With none, the size is anyone's guess.
        notes.defer(
            notes.ask("it does not give the size of its cells.", "dx", hint="their width in metres")
        )
    axes = []
    for name, axis, own_step, start, count in (
        ("x", x, reading.dx, reading.x0, raw.vp.shape[1]),
        ("z", z, reading.dz, reading.z0, len(raw.vp)),
    ):
        if axis is None and start is None:
            notes.assume(f"The first node is at {name} = 0.")
        if axis is None or own_step:
            axis = (0 if axis is None else axis.min()) + (own_step or step) * np.arange(count)
        if len(axis) != count or not is_axis(axis) or np.abs(axis).max() > FAR:
            raise notes.fault(
                f"the {name} axis must hold {count:,} positions on Earth, in order and without "
                "repeats."
            )
        axes.append(axis if start is None else axis - axis.min() + start)
    return axes[0], axes[1]


def finished(raw: Raw, reading: Reading, notes: Notes) -> Nodes:
    """The model in metres and m/s, on ascending axes, with its values checked.

    `raw` must have depth down its rows.
    """
    if any(
        axis is not None and (len(axis) != count or not np.isfinite(axis).all())
        for axis, count in zip((raw.z, raw.x), raw.vp.shape, strict=True)
    ):
        raise notes.fault(
            f"the axes must be finite, and match the {raw.vp.shape[0]} by {raw.vp.shape[1]} "
            "velocities."
        )
    x, z = _axes(raw, reading, notes)
    down, across = (slice(None, None, 1 if axis[0] < axis[-1] else -1) for axis in (z, x))
    x, z = x[across], z[down]
    vp = raw.vp[down, across]
    vs = None if raw.vs is None else raw.vs[down, across]

    def place(index: tuple[int, ...]) -> str:
        """Rows and columns are counted from 1, in the order that they had before any axis was
        reversed.
        """
        row = range(len(z))[down][index[0]] + 1
        column = range(len(x))[across][index[1]] + 1
        return (
            f"x = {x[index[1]]:,.10g} m, depth {z[index[0]]:,.10g} m (row {row}, column {column})"
        )

    feet = (reading.depth_unit or reading.length_unit or raw.units[1]) == "ft"
    unit = speed_unit(vp, reading.speed_unit or raw.units[2], place, notes, feet)
    return Nodes(x, z, *checked_speeds(vp, vs, (unit, None), place, notes))


def _corner_unit(corner: str) -> str | None:
    """The unit of both axes, if the cell where they meet names one, as "z/x (km)" does."""
    if "km" in corner:
        return "km"
    return "m" if column_of(f"x {corner[-4:]}").unit == "m" else None


def from_grid(sheet: Sheet, with_axes: bool) -> Nodes:
    """A table with one Vp in each cell.

    `with_axes`, its first row holds x and its first column depth.
    """
    if not with_axes:
        raw = oriented(Raw(sheet.numbers(slice(None))), sheet.reading, sheet.notes)
        return finished(raw, sheet.reading, sheet.notes)
    rest = slice(1, None)
    x = sheet.numbers(rest, slice(1))[0]
    z = sheet.numbers(0, rest)
    unit = sheet.unit(0) or _corner_unit(sheet.cells[0, 0].lower())
    raw = Raw(sheet.numbers(rest, rest), None, x, z, (unit, unit, None))
    if min(raw.vp.shape) < 2:
        raise sheet.notes.fault("a 2-D model needs at least 2 by 2 values.")
    if sheet.reading.rows == "x":
        raw.vp = raw.vp.T
        raw.x = z
        raw.z = x
    else:
        sheet.notes.assume("The first row holds x, and the first column depth.")
    return finished(raw, sheet.reading, sheet.notes)


def from_rows(sheet: Sheet) -> Nodes:
    """A table with one node in each row: x, depth, Vp and perhaps Vs.

    In any order, the rows must fill a grid.
    """
    roles = sheet.roles("x depth z elevation y vp vs")
    notes = sheet.notes
    if not roles and sheet.width >= 3:
        roles = dict(zip(("x", "z", "vp", "vs"), range(sheet.width), strict=False))
        notes.warn(f"With no known header, the columns are taken as {', '.join(roles)}.")
    axis = next((role for role in ("depth", "z", "elevation", "y") if role in roles), None)
    if axis is None or not {"x", "vp"} <= roles.keys():
        raise notes.ask(
            "rows of a 2-D model need x, depth and Vp.", "columns", hint="x,depth,vp or the like"
        )
    sheet.note_unused([column for role, column in roles.items() if role in ("x", axis, "vp", "vs")])
    x, across = np.unique(sheet.finite(roles["x"]), return_inverse=True)
    z, down = np.unique(sheet.finite(roles[axis]), return_inverse=True)
    node = down * len(x) + across
    order = np.argsort(node, kind="stable")
    if (repeats := np.diff(node[order]) == 0).any():
        raise notes.fault(
            f"line {sheet.lines[order[1 + np.argmax(repeats)]]} repeats an earlier x and depth."
        )
    if len(node) < len(x) * len(z) or min(len(x), len(z)) < 2:
        first_missing = int(np.argmax(np.append(node[order], -1) != np.arange(len(node) + 1)))
        row, column = divmod(first_missing, len(x))
        gap = (
            f"none is at x = {x[column]:g}, depth {z[row]:g}"
            if row < len(z)
            else "they lie along one line"
        )
        raise notes.fault(f"the rows must fill a grid, but {gap}.")
    vp = sheet.numbers(roles["vp"])[order].reshape(len(z), len(x))
    vs = sheet.numbers(roles["vs"])[order].reshape(len(z), len(x)) if "vs" in roles else None
    x_unit, z_unit, unit = (sheet.unit(roles[role]) for role in ("x", axis, "vp"))
    return finished(
        Raw(vp, vs, x, z, (x_unit, z_unit, unit), axis == "elevation"), sheet.reading, notes
    )
