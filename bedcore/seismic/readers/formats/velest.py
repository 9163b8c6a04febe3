"""VELEST's models, station lists and .cnv catalogues."""

import itertools
import re
from collections.abc import Iterator

import numpy as np

from bedcore.files.file import File, Row
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.formats.base import Format, floats, signed

_DEGREES = r"(\d{1,2}\.\d+)([NS]) *(\d{1,3}\.\d+)([EW])"
"""Such as 46.2000N122.1900W.

Fortran's columns may touch, so the hemispheres' letters are what tells them apart.
"""
_STATION = re.compile(
    rf" *(\S{{1,8}}?) *{_DEGREES} *(-?\d+(?:\.\d*)?)(?: +\d+ +\d+|\s*$| +\d{{4}})"
)
"""A station's line: its code, its degrees and its elevation in metres."""
_EVENT = re.compile(
    rf"[ \d]{{6,8}} [ \d]{{4}} +[\d.]+ +{_DEGREES} *(-?\d+\.\d\d\d?) *(-?\d+\.\d+)?"
)
"""An event's line: the date, hour and minute, seconds, its degrees, its depth in km, and perhaps a
magnitude.
"""
_COUNT = re.compile(r"\s*(\d{1,3})(?:\s+[^-\d.\s].*)?\s*$")
"""The line that gives the number of layers, perhaps with a remark after it."""


def _is_model(file: File) -> bool:
    """A title, which may be empty, a count, and rows of velocity, depth and damping."""
    lines = file.opening[:5000].split("\n")[1:3]
    return (
        len(lines) == 2 and bool(_COUNT.match(lines[0])) and len(floats(lines[1].split()[:3])) == 3
    )


def _layers(lines: Iterator[tuple[int, str]], file: File) -> list[tuple[float, float, int]]:
    """The next block's depths, velocities and line numbers. Empty at the end of the file."""
    number, line = next(lines, (0, ""))
    if not number:
        return []
    if not (count := _COUNT.match(line)):
        raise file.notes.fault(
            f"line {number} should be a count of layers. Is the count above it too small?"
        )
    layers: list[tuple[float, float, int]] = []
    for number, line in itertools.islice(lines, int(count[1])):
        if len(row := floats(line.split()[:2])) < 2 or (layers and not row[1] > layers[-1][0]):
            raise file.notes.fault(f"line {number} needs a velocity, and a depth below the last.")
        layers.append((row[1], row[0], number))
    if len(layers) < int(count[1]):
        raise file.notes.fault(f"it announces {count[1]} layers, but has {len(layers)}.")
    return layers


def read_model(file: File) -> Sheet:
    """The P layers, and then perhaps S layers with tops of their own."""
    lines = ((number, line) for number, line in file.lines("model") if number > 1)
    blocks = [np.array(block).T for block in (_layers(lines, file), _layers(lines, file)) if block]
    rows: list[Row] = []
    for top in sorted({top for block in blocks for top in block[0]}):
        layers = [
            block[:, max(np.searchsorted(block[0], top, side="right") - 1, 0)] for block in blocks
        ]
        # Messages name the layer that starts here.
        _, _, line = max(layers, key=lambda layer: layer[0])
        speeds = [speed for _, speed, _ in layers]
        rows.append((int(line), (top, *speeds)))
    header = "depth (km), vp (km/s), vs (km/s)" if len(blocks) > 1 else "depth (km), vp (km/s)"
    return file.table(header, rows, interpolation="layers")


def _is_station_list(file: File) -> bool:
    first = file.first_line
    if re.match(r"\s*\(a\d.*a1.*a1", first, re.IGNORECASE):
        return True
    return bool(_STATION.match(first)) and len(floats(first.split()[-5:])) == 5


def read_stations(file: File) -> Sheet:
    """Code, position and elevation.

    The Fortran format on the first line, and stations' delays, are not used.
    """

    def cells(line: str) -> tuple[str, ...]:
        found = _STATION.match(line)
        return (
            (found[1], signed(*found.group(2, 3)), signed(*found.group(4, 5)), found[6])
            if found
            else ()
        )

    rows = (
        (number, cells(line))
        for number, line in file.lines("stations")
        if not line.lstrip().startswith("(")
    )
    return file.table("station, latitude, longitude, elevation (m)", rows)


def read_events(file: File) -> Sheet:
    """Each event's first line. Its picks follow it, and have no hemispheres."""

    def cells(line: str) -> tuple[str, ...]:
        found = _EVENT.match(line)
        return (
            (signed(*found.group(1, 2)), signed(*found.group(3, 4)), found[5], found[6])
            if found
            else ()
        )

    rows = ((number, cells(line)) for number, line in file.lines(None) if re.search(_DEGREES, line))
    return file.table("latitude, longitude, depth (km), magnitude", rows)


FORMATS = [
    Format(
        "velest-model",
        "model",
        "a VELEST model, in km and km/s",
        _is_model,
        read_model,
        like_a_table=True,
    ),
    Format(
        "velest-stations",
        "stations",
        "a VELEST station list, in metres",
        _is_station_list,
        read_stations,
    ),
    Format(
        "velest-events",
        "events",
        "a VELEST catalogue, with depths in km",
        lambda file: bool(_EVENT.match(file.first_line)),
        read_events,
    ),
]
"""Each is known by the shape of its first lines, whatever the file's name."""
