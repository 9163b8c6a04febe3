"""1-D velocity models: tables of depth and velocity, and NonLinLoc LAYER lines."""

import re

import numpy as np

from bedcore.arrays import Array
from bedcore.files.reading import FAR, LENGTHS, Notes
from bedcore.files.sheet import Sheet
from bedcore.files.velocities import Layers, checked_speeds, speed_unit

MAX_LAYERS = 200_000
LAYER_LINE = re.compile(r"^[ \t]*LAYER[ \t]+(?=[-+.\d])", re.IGNORECASE | re.MULTILINE)


def read_nonlinloc(text: str, notes: Notes) -> Layers:
    """`LAYER depth Vp gradient Vs gradient [density gradient]`, in km, km/s and 1/s."""
    rows, lines = [], []
    for number, line in enumerate(text.split("\n"), start=1):
        words = line.partition("#")[0].replace(",", ".").split()
        if words and words[0].upper() == "LAYER":
            try:
                depth, *speeds = (float(words[index]) for index in range(1, 6))
            except (ValueError, IndexError):
                raise notes.fault(
                    f"line {number} needs five numbers after LAYER: depth, Vp, its gradient, Vs, its gradient."
                ) from None
            rows.append((1000 * depth, *speeds))
            lines.append(number)
    tops, vp, vp_gradient, vs, vs_gradient = table = np.array(rows).T
    if not (good := (np.abs(table) < FAR).all(axis=0) & np.append(True, np.diff(tops) > 0)).all():
        raise notes.fault(f"line {lines[np.argmin(good)]}: a LAYER needs finite numbers, and must lie below the last.")
    notes.assume("NonLinLoc LAYER lines are in km and km/s, with their gradients. Other lines are not used.")
    speed_unit(vp, "km/s", lambda index: f"line {lines[index[0]]}", notes)
    thickness = np.append(np.diff(tops), 0) / 1000
    bottom = (vp + vp_gradient * thickness, vs + vs_gradient * thickness)
    vp, top_vs = checked_speeds(vp, vs, ("km/s", None), lambda index: f"line {lines[index[0]]}", notes)
    checked_speeds(*bottom, ("km/s", None), lambda index: f"the bottom of the layer on line {lines[index[0]]}", notes)
    return Layers(tops, np.array([vp, vp_gradient]), np.array([top_vs, vs_gradient]))


def _depth_unit(depths: Array, fastest: float, speeds_in: str, notes: Notes) -> str:
    """From the size of the depths, and whether rock that slow could lie so many kilometres down."""
    span = np.abs(depths).max()
    could_be_km = fastest >= np.interp(span, [8, 8.01, 50, 100], [0, 4000, 6000, 7500])
    if speeds_in == "km/s":
        unit = ("km" if could_be_km else None) if span <= 100 else "m" if fastest < 7500 else None
        unit = "km" if fastest >= 7500 and 100 < span <= 800 else "m" if span > 6400 else unit
    elif speeds_in == "ft/s":
        unit = "ft"
    else:
        unit = "km" if span <= 8 else "m" if span > 800 or not could_be_km else None
    if unit is None:
        raise notes.ask(f"depths reach {span:g}, which may be metres or kilometres.", "length_unit", "m or km")
    notes.assume(f"Depths are in {unit}, judging by their size and the velocities.")
    return unit


def _roles(sheet: Sheet) -> dict[str, int]:
    roles = sheet.roles("depth z elevation thickness vp vs vp/vs")
    numeric = [column for column in range(sheet.width) if sheet.is_numeric(column)]
    if "vp" in roles and len(roles.keys() - {"vp", "vs", "vp/vs"}):
        return roles
    if roles or len(numeric) < 2:
        raise sheet.notes.ask("a 1-D model needs a column of depths and one of Vp.", "columns", "depth,vp or the like")
    roles = dict(zip(("depth", "vp", "vs"), numeric, strict=False))
    if "vs" in roles:
        vp, third = sheet.numbers(roles["vp"]), sheet.numbers(roles["vs"])
        # Densities and Vp/Vs ratios can pass for Vs, but do not keep in step with Vp.
        ratios = third[(third > 0) & (vp > 0)] / vp[(third > 0) & (vp > 0)]
        if len(ratios) and not (np.median(ratios) > 0.25 and ratios.max() < 0.71):
            raise sheet.notes.ask(
                "the third column has no name and may not be Vs.", "columns", "depth,vp,vs or depth,vp,-"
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
    stated = reading.speed_unit or sheet.columns[roles["vp"]].unit
    speeds_in = speed_unit(vp, stated, lambda index: f"line {lines[index[0]]}", notes)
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
    vs_unit = None if reading.speed_unit or "vs" not in roles else sheet.columns[roles["vs"]].unit
    vp, vs = checked_speeds(vp, vs, (speeds_in, vs_unit), lambda index: f"line {lines[index[0]]}", notes)
    unit = reading.depth_unit or reading.length_unit or sheet.columns[roles[axis]].unit
    depths = depths * LENGTHS[unit if unit in LENGTHS else _depth_unit(depths, vp.max(), speeds_in, notes)]
    sheet.require(np.abs(depths) < 7e6, roles[axis], "lies beyond the Earth")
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
