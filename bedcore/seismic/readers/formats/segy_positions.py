"""Where a SEG-Y file's traces lie, from their headers."""

from collections.abc import Iterator

import numpy as np
import segyio

from bedcore.arrays import Array
from bedcore.errors import whole
from bedcore.files.file import File
from bedcore.files.reading import Notes

Trace = segyio.TraceField
"""The fields of a trace's header, by name."""
COORDINATES = {
    "CDP": (Trace.CDP_X, Trace.CDP_Y),
    "source": (Trace.SourceX, Trace.SourceY),
    "group": (Trace.GroupX, Trace.GroupY),
}
"""The pairs of fields that may hold a trace's x and y, in the order in which they are tried."""
LINE_NUMBERS = ((Trace.INLINE_3D, Trace.CROSSLINE_3D), (Trace.FieldRecord, Trace.CDP))
"""Where the standard puts them, and where older files do."""
ANGLES = {2: "arc-seconds", 3: "degrees", 4: "degrees, minutes and seconds"}
"""The codes of bytes 89-90."""


def scaled(values: Array, scalars: Array | int) -> Array:
    """Header `values` with SEG-Y's scalar applied: a positive one multiplies, a negative one
    divides, and 0 is 1.
    """
    return np.where(scalars > 0, values * scalars, values / np.maximum(-scalars, 1))


def _pair(segy: segyio.SegyFile, fields: tuple[int, int], traces: slice = slice(None)) -> Array:
    return np.array([segy.attributes(field)[traces] for field in fields], float)


def _line_ends(segy: segyio.SegyFile) -> Iterator[Array]:
    """By each header that shows more than one line: for every step between traces, whether it
    starts a new one.
    """
    for fields in LINE_NUMBERS:
        slow, fast = sorted(
            _pair(segy, fields), key=lambda numbers: np.count_nonzero(np.diff(numbers))
        )
        lines, across = len(np.unique(slow)), len(np.unique(fast))
        # A line cut diagonally through a survey changes both numbers too, but covers no area.
        if min(lines, across) > 1 and len(np.unique(slow + 1j * fast)) > lines + across:
            yield np.diff(slow) != 0
    for fields in COORDINATES.values():
        points = _pair(segy, fields)
        steps = np.diff(points)
        # A crooked line is never much longer than the area that it crosses.
        if np.hypot(*steps).sum() > 2.5 * np.hypot(*np.ptp(points, axis=1)):
            usual = steps[:, :1]
            yield np.minimum(
                np.hypot(*(steps - usual)), np.hypot(*(steps + usual))
            ) > 0.5 * np.hypot(*usual)


def one_line(segy: segyio.SegyFile, file: File) -> slice:
    """The traces of the section: all, or of a cube, the line that the user chose."""
    ends = next((each for each in _line_ends(segy) if 0 < each.sum() < len(each) / 2), None)
    if ends is None:
        return slice(None)
    starts = [0, *(1 + np.flatnonzero(ends)).tolist(), segy.tracecount]
    count = len(starts) - 1
    cube = f"a 3-D cube of {count:,} lines of up to {np.diff(starts).max():,} traces"
    if file.reading.line is None:
        doubt = f"it is {cube}, and a section is one line."
        raise file.notes.ask(doubt, "line", str((count + 1) // 2), hint=f"any from 1 to {count}")
    line = whole("line", file.reading.line, 1, count)
    if starts[line] - starts[line - 1] < 2:
        raise file.notes.fault(f"line {line} of the cube has only one trace.")
    file.notes.assume(f"It is {cube}. The section is line {line}, in the file's order.")
    return slice(starts[line - 1], starts[line])


def _metres_along(points: Array, code: int) -> Array | None:
    """None if they cannot be longitudes and latitudes, so that the code is wrong."""
    import pyproj  # Slow to import.

    if code == 4:  # DDDMMSS.
        size = np.abs(points)
        points = np.sign(points) * (size // 10_000 + size // 100 % 100 / 60 + size % 100 / 3600)
    east, north = points / 3600 if code == 2 else points
    if np.abs(east).max() > 360 or np.abs(north).max() > 90:
        return None
    return np.append(0, np.cumsum(pyproj.Geod(ellps="WGS84").line_lengths(east, north)))


def positions(
    segy: segyio.SegyFile, traces: slice, depth_step: float | None, unit: str, notes: Notes
) -> tuple[Array | None, str]:
    """Each trace's x, if the headers give one, and its unit."""
    header = segy.header[traces.start or 0]
    scalar = header[Trace.SourceGroupScalar]
    code = header[Trace.CoordinateUnits]
    for name, fields in COORDINATES.items():
        x, y = points = _pair(segy, fields, traces)
        counts_traces = not scalar and np.all(np.diff(x) == 1) and depth_step != 1
        if name == "CDP" and not np.ptp(x) and np.all(np.diff(y) == 1):
            continue  # Crossline numbers, in files from before these bytes held coordinates.
        steps = np.hypot(np.diff(x), np.diff(y))
        turns_back = not np.ptp(y) and abs(np.sign(np.diff(x)).sum()) != len(steps)
        if counts_traces or turns_back or not np.all(steps > 0):
            continue
        if code in ANGLES and (along := _metres_along(scaled(points, scalar), code)) is not None:
            notes.assume(
                f"Trace positions are in {ANGLES[code]}, and x is the distance from the first "
                "trace."
            )
            x, unit = along, "m"
        else:
            if np.ptp(y):
                x = np.concatenate([[0], np.cumsum(steps)])
                notes.assume(
                    "The line runs obliquely on the map, so x is the distance from its first trace."
                )
            x = scaled(x, scalar)
            if abs(scalar) <= 1 and depth_step and np.median(steps) >= 500 * depth_step:
                x = x / 1000
                notes.warn(
                    "Trace positions are taken as millimetres: otherwise, cells would be 500 times "
                    "too wide."
                )
        notes.assume(
            f"Traces are {abs(x[-1] - x[0]) / len(steps):.4g} {unit} apart, from the {name} "
            "coordinates."
        )
        return x, unit
    return None, unit
