"""1-D velocity models in tables of depth and velocity."""

import numpy as np

from bedcore.arrays import Array
from bedcore.files.reading import LENGTHS, SPEEDS, Notes
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.velocities import Layers, checked_speeds, speed_unit

MAX_LAYERS = 200_000
"""Enough for a sonic log, which has a row every 15 cm, of any well."""
SHALLOWEST_CORE = 1e6
"""Metres. The cores of the Moon and Mars lie deeper too."""


def _likely_depth_unit(span: float, fastest: float, speeds_in: str) -> str | None:
    """For depths that reach `span`, in rock of up to `fastest` m/s.

    None if both metres and km could be real.
    """
    if speeds_in == "ft/s":
        return "ft"
    # Rock is at least 4 km/s at a depth of 8 km, 6 km/s at 50 km, and 7.5 km/s at 100 km.
    could_be_km = fastest >= np.interp(span, [8, 8.01, 50, 100], [0, 4000, 6000, 7500])
    if speeds_in == "m/s":
        if span <= 8:
            return "km"
        return "m" if span > 800 or not could_be_km else None
    # Velocities in km/s usually come with depths in km.
    if span <= 100:
        return "km" if could_be_km else None
    if span > 6400 or fastest < 7500:  # Beyond the Earth's centre, or too slow for its mantle.
        return "m"
    # Below 800 km, the mantle is faster than 9 km/s.
    return "km" if span <= 800 or fastest > 9000 else None


def _depth_unit(depths: Array, fastest: float, speeds_in: str, notes: Notes) -> str:
    """The likely unit, which is noted. If there is none, the user is asked."""
    span = np.abs(depths).max()
    unit = _likely_depth_unit(span, fastest, speeds_in)
    if unit is None:
        raise notes.ask(
            f"depths reach {span:g}, which may be metres or kilometres.", "length_unit", "m", "km"
        )
    notes.warn(f"Depths are in {unit}, judging by their size and the velocities.")
    return unit


def _order(sheet: Sheet, numeric: list[int]) -> list[str]:
    """Of unnamed columns. Depths start near zero and grow manyfold, as no velocity does."""
    first, second, *others = (sheet.numbers(column, blank=True) for column in numeric[:3])
    if len(first) > 1 and first.min() > 0:
        for depths, order in (
            (second, ["vp", "depth", "vs"]),
            *((each, ["vp", "vs", "depth"]) for each in others),
        ):
            if (np.diff(depths) >= 0).all() and depths[0] <= 0 < depths[-1]:
                return order
        if first.max() < 2.5 * first.min() and second.max() > 6 * second.min():
            answers = (
                sheet.spelt(order.split()) for order in ("depth vp", "vp depth", "vp thickness")
            )
            raise sheet.notes.ask(
                "with no header, the velocities may come first.", "columns", *answers
            )
    return ["depth", "vp", "vs"]


def _above_the_core(depths: Array, vs: Array | None, notes: Notes) -> slice:
    """The rows to keep. No local event's S wave would reach a fluid core, or could cross it."""
    fluid = (
        [] if vs is None else np.flatnonzero((vs == 0) & np.logical_or.accumulate(vs > 0)).tolist()
    )
    if not fluid or depths[fluid[0]] < SHALLOWEST_CORE:
        return slice(None)
    notes.assume(f"The model is cut above its fluid core, at {depths[fluid[0]] / 1000:,.0f} km.")
    return slice(fluid[0])


def _roles(sheet: Sheet) -> dict[str, int]:
    """The column of each quantity, by the header or else by the values."""
    roles = sheet.roles("depth z elevation thickness vp vs vp/vs")
    numeric = [column for column in range(sheet.width) if sheet.is_numeric(column)]
    if "vp" in roles and len(roles.keys() - {"vp", "vs", "vp/vs"}):
        sheet.note_unused(roles.values())
        return roles
    if roles or len(numeric) < 2:
        raise sheet.notes.ask(
            "a 1-D model needs a column of depths and one of Vp.",
            "columns",
            hint="depth,vp or the like",
        )
    order = _order(sheet, numeric)
    roles = dict(zip(order, numeric, strict=False))
    if "vs" in roles:
        vp, third = sheet.numbers(roles["vp"]), sheet.numbers(roles["vs"])
        # Densities and Vp/Vs ratios can pass for Vs, but do not keep in step with Vp.
        solid = (third > 0) & (vp > 0)
        ratios = third[solid] / vp[solid]
        if len(ratios) and not (np.median(ratios) > 0.25 and ratios.max() < 0.71):
            raise sheet.notes.ask(
                f"column {roles['vs'] + 1} has no name and may not be Vs.",
                "columns",
                sheet.spelt(order),
                sheet.spelt([role.replace("vs", "-") for role in order]),
            )
    sheet.notes.warn(
        f"With no known header, the columns of numbers are taken as {', '.join(roles)}."
    )
    return roles


def _vs(sheet: Sheet, roles: dict[str, int], vp: Array) -> Array | None:
    """From its own column, or else from a column of Vp/Vs. It is still in the file's unit."""
    if "vs" in roles:
        return sheet.numbers(roles["vs"])
    if "vp/vs" not in roles:
        return None
    ratio = sheet.finite(roles["vp/vs"])
    sheet.require(ratio > 1, roles["vp/vs"], "is not a Vp/Vs above 1")
    return vp / ratio


def _as_depths(sheet: Sheet, axis: str, column: int, values: Array, vp: Array) -> Array:
    """The `values` of a column of depths, elevations or thicknesses, as depths in the same unit."""
    if axis == "thickness":
        sheet.require(np.append(values[:-1] > 0, True), column, "is not a thickness above zero")
        values = np.cumsum(values) - values
        sheet.notes.assume("Layers of these thicknesses are stacked from depth 0.")
    # Velocity grows downwards, which tells an axis that counts up from one that counts down.
    upwards = values.max() <= 0 and vp[np.argmin(values)] > vp[np.argmax(values)]
    vertical = sheet.reading.vertical or ("elevation" if upwards else axis)
    if vertical == "elevation":
        sheet.notes.warn("The vertical axis counts upwards, and is turned into depth.")
        return 0 - values
    return values


def _interpolated(
    depths: Array, vp: Array, vs: Array | None, chosen: str | None, notes: Notes
) -> Layers:
    """Uniform layers, or gradients between the rows.

    A depth that is listed twice is a jump between two gradients.
    """
    thickness = np.diff(depths)
    linear = chosen == "linear" if chosen else bool((thickness == 0).any())
    if linear:
        notes.assume("Velocity changes linearly between the listed depths.")
    else:
        notes.assume("Each row is the top of a layer of constant velocity.")
    sloped = (thickness > 0) & linear
    if vs is not None:
        sloped &= vs[:-1] > 0  # Water does not grade into rock.

    def with_gradient(speed: Array) -> Array:
        gradient = np.where(sloped, np.diff(speed) / np.maximum(thickness, 1e-9), 0)
        return np.array([speed, np.append(gradient, 0)])

    return Layers(depths, with_gradient(vp), None if vs is None else with_gradient(vs))


def read_layers(sheet: Sheet) -> Layers:
    """The 1-D model in a table, in metres and m/s. Its rows may run downwards or upwards."""
    reading = sheet.reading
    notes = sheet.notes
    lines = sheet.lines
    roles = _roles(sheet)
    if len(sheet.cells) > MAX_LAYERS:
        raise notes.fault(f"a 1-D model may have at most {MAX_LAYERS:,} rows.")

    def place(index: tuple[int, ...]) -> str:
        return f"line {lines[index[0]]}"

    axis = next(role for role in ("depth", "z", "elevation", "thickness") if role in roles)
    vertical = sheet.finite(roles[axis])
    vp = sheet.numbers(roles["vp"])
    vs = _vs(sheet, roles, vp)
    unit = sheet.unit(roles[axis], reading.depth_unit or reading.length_unit)
    vp_unit = speed_unit(
        vp, sheet.unit(roles["vp"], reading.speed_unit), place, notes, feet=unit == "ft"
    )
    vs_unit = sheet.unit(roles["vs"], reading.speed_unit) if "vs" in roles else None

    depths = _as_depths(sheet, axis, roles[axis], vertical, vp)
    if depths[0] > depths[-1]:
        depths = depths[::-1]
        vp = vp[::-1]
        lines = lines[::-1]
        vs = None if vs is None else vs[::-1]
    turns_back = np.diff(depths) < 0
    if turns_back.any():
        raise notes.fault(
            f"line {lines[1 + np.argmax(turns_back)]} is out of order: depths must not turn back."
        )
    if unit not in LENGTHS:
        unit = _depth_unit(depths, vp.max() * SPEEDS[vp_unit], vp_unit, notes)
    depths = depths * LENGTHS[unit]
    sheet.require(np.abs(depths) < 7e6, roles[axis], "lies beyond the Earth")

    kept = _above_the_core(depths, vs, notes)
    vp, vs = checked_speeds(
        vp[kept], None if vs is None else vs[kept], (vp_unit, vs_unit), place, notes
    )
    return _interpolated(depths[kept], vp, vs, reading.interpolation, notes)
