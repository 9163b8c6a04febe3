"""1-D velocity models in tables of depth and velocity."""

import numpy as np

from bedcore.arrays import Array
from bedcore.files.reading import LENGTHS, SPEEDS, Notes
from bedcore.files.sheet import Sheet
from bedcore.files.velocities import Layers, checked_speeds, speed_unit

MAX_LAYERS = 200_000
SHALLOWEST_CORE = 1e6
"""Metres. The cores of the Moon and Mars lie deeper too."""


def _depth_unit(depths: Array, fastest: float, speeds_in: str, notes: Notes) -> str:
    """From the size of the depths, and whether rock that slow could lie so many kilometres down."""
    span = np.abs(depths).max()
    could_be_km = fastest >= np.interp(span, [8, 8.01, 50, 100], [0, 4000, 6000, 7500])
    if speeds_in == "km/s":
        unit = ("km" if could_be_km else None) if span <= 100 else "m" if fastest < 7500 else None
        unit = (
            "km"
            if 100 < span <= (6400 if fastest > 9000 else 800 * (fastest >= 7500))
            else "m"
            if span > 6400
            else unit
        )
    elif speeds_in == "ft/s":
        unit = "ft"
    else:
        unit = "km" if span <= 8 else "m" if span > 800 or not could_be_km else None
    if unit is None:
        raise notes.ask(f"depths reach {span:g}, which may be metres or kilometres.", "length_unit", "m", "km")
    notes.assume(f"Depths are in {unit}, judging by their size and the velocities.")
    return unit


def _order(sheet: Sheet, numeric: list[int]) -> list[str]:
    """Of unnamed columns. Depths start near zero and grow manyfold, as no velocity does."""
    first, second, *others = (sheet.numbers(column, blank=True) for column in numeric[:3])
    if len(first) > 1 and first.min() > 0:
        for depths, order in ((second, ["vp", "depth", "vs"]), *((each, ["vp", "vs", "depth"]) for each in others)):
            if (np.diff(depths) >= 0).all() and depths[0] <= 0 < depths[-1]:
                return order
        if first.max() < 2.5 * first.min() and second.max() > 6 * second.min():
            answers = (sheet.spelt(order.split()) for order in ("depth vp", "vp depth", "vp thickness"))
            raise sheet.notes.ask("with no header, the velocities may come first.", "columns", *answers)
    return ["depth", "vp", "vs"]


def _above_the_core(depths: Array, vs: Array | None, notes: Notes) -> slice:
    """The rows to keep. No local event's S wave would reach a fluid core, or could cross it."""
    fluid = [] if vs is None else np.flatnonzero((vs == 0) & np.logical_or.accumulate(vs > 0)).tolist()
    if not fluid or depths[fluid[0]] < SHALLOWEST_CORE:
        return slice(None)
    notes.assume(f"The model is cut above its fluid core, at {depths[fluid[0]] / 1000:,.0f} km.")
    return slice(fluid[0])


def _roles(sheet: Sheet) -> dict[str, int]:
    roles = sheet.roles("depth z elevation thickness vp vs vp/vs")
    numeric = [column for column in range(sheet.width) if sheet.is_numeric(column)]
    if "vp" in roles and len(roles.keys() - {"vp", "vs", "vp/vs"}):
        return roles
    if roles or len(numeric) < 2:
        raise sheet.notes.ask(
            "a 1-D model needs a column of depths and one of Vp.", "columns", hint="depth,vp or the like"
        )
    order = _order(sheet, numeric)
    roles = dict(zip(order, numeric, strict=False))
    if "vs" in roles:
        vp, third = sheet.numbers(roles["vp"]), sheet.numbers(roles["vs"])
        # Densities and Vp/Vs ratios can pass for Vs, but do not keep in step with Vp.
        ratios = third[(third > 0) & (vp > 0)] / vp[(third > 0) & (vp > 0)]
        if len(ratios) and not (np.median(ratios) > 0.25 and ratios.max() < 0.71):
            raise sheet.notes.ask(
                f"column {roles['vs'] + 1} has no name and may not be Vs.",
                "columns",
                sheet.spelt(order),
                sheet.spelt([role.replace("vs", "-") for role in order]),
            )
    sheet.notes.assume(f"With no known header, the columns of numbers are taken as {', '.join(roles)}.")
    return roles


def read_layers(sheet: Sheet) -> Layers:
    reading, notes, roles = sheet.reading, sheet.notes, _roles(sheet)
    if len(sheet.cells) > MAX_LAYERS:
        raise notes.fault(f"a 1-D model may have at most {MAX_LAYERS:,} rows.")
    axis = next(role for role in ("depth", "z", "elevation", "thickness") if role in roles)
    depths, vp, lines = sheet.finite(roles[axis]), sheet.numbers(roles["vp"]), sheet.lines
    vs = sheet.numbers(roles["vs"]) if "vs" in roles else None
    if vs is None and "vp/vs" in roles:
        sheet.require((ratio := sheet.finite(roles["vp/vs"])) > 1, roles["vp/vs"], "is not a Vp/Vs above 1")
        vs = vp / ratio
    unit = sheet.unit(roles[axis], reading.depth_unit or reading.length_unit)
    stated = sheet.unit(roles["vp"], reading.speed_unit)
    speeds_in = speed_unit(vp, stated, lambda index: f"line {lines[index[0]]}", notes, feet=unit == "ft")
    if axis == "thickness":
        sheet.require(np.append(depths[:-1] > 0, True), roles[axis], "is not a thickness above zero")
        depths = np.cumsum(depths) - depths
        notes.assume("Layers of these thicknesses are stacked from depth 0.")
    # Velocity grows downwards, which tells an axis that counts up from one that counts down.
    upwards = depths.max() <= 0 < vp[np.argmin(depths)] - vp[np.argmax(depths)]
    if (reading.vertical or ("elevation" if upwards else axis)) == "elevation":
        depths = 0 - depths
        notes.assume("The vertical axis counts upwards, and is turned into depth.")
    if depths[0] > depths[-1]:
        depths, vp, vs, lines = depths[::-1], vp[::-1], None if vs is None else vs[::-1], lines[::-1]
    if (np.diff(depths) < 0).any():
        raise notes.fault(
            f"line {lines[1 + np.argmax(np.diff(depths) < 0)]} is out of order: depths must not turn back."
        )
    if unit not in LENGTHS:
        unit = _depth_unit(depths, vp.max() * SPEEDS[speeds_in], speeds_in, notes)
    depths = depths * LENGTHS[unit]
    sheet.require(np.abs(depths) < 7e6, roles[axis], "lies beyond the Earth")
    kept = _above_the_core(depths, vs, notes)
    depths, vp, vs = depths[kept], vp[kept], None if vs is None else vs[kept]
    vs_unit = sheet.unit(roles["vs"], reading.speed_unit) if "vs" in roles else None
    vp, vs = checked_speeds(vp, vs, (speeds_in, vs_unit), lambda index: f"line {lines[index[0]]}", notes)
    thickness = np.diff(depths)
    interpolation = reading.interpolation or ("linear" if (thickness == 0).any() else "layers")
    notes.assume(
        "Velocity changes linearly between the listed depths."
        if interpolation == "linear"
        else "Each row is the top of a layer of constant velocity."
    )

    def with_gradient(speed: Array) -> Array:
        sloped = (thickness > 0) & (interpolation == "linear") & (True if vs is None else vs[:-1] > 0)
        return np.array([speed, np.append(np.where(sloped, np.diff(speed) / np.maximum(thickness, 1e-9), 0), 0)])

    return Layers(depths, with_gradient(vp), None if vs is None else with_gradient(vs))
