"""Pyrocko's list of stations: NET.STA.LOC LAT LON ELEVATION DEPTH and a description, each followed
by its channels.
"""

import re
from collections.abc import Iterator

from bedcore.files.file import File, Row
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.formats.base import Format, floats

_CODES = re.compile(r"([\w-]*)\.([\w-]+)\.[\w-]*")
"""Network, station and location. The first and the last may be empty."""


def _is_station(words: list[str]) -> bool:
    numbers = floats(words[1:5])
    return (
        len(numbers) == 4
        and bool(_CODES.fullmatch(words[0]))
        and abs(numbers[0]) <= 90
        and abs(numbers[1]) <= 360
    )


def _is_channel(words: list[str]) -> bool:
    """A name, azimuth, dip and gain."""
    return len(words) == 4 and "." not in words[0]


def _recognises(file: File) -> bool:
    lines = [line.split() for line in file.first_lines]
    return (
        bool(lines)
        and _is_station(lines[0])
        and all(_is_station(each) or _is_channel(each) for each in lines)
    )


def _rows(file: File) -> Iterator[Row]:
    for number, line in file.lines("stations"):
        words = line.split()
        if not _is_channel(words):
            codes = _CODES.fullmatch(words[0])
            yield number, (*codes.groups(), "", *words[1:5]) if codes else ()


def read(file: File) -> Sheet:
    """A row for each location. The elevation is the ground's, and the depth counts down from it."""
    return file.table(
        "network, station, channel, latitude, longitude, elevation (m), burial (m)", _rows(file)
    )


FORMATS = [
    Format(
        "pyrocko-stations", "stations", "Pyrocko's station list, in metres", _recognises, read, True
    )
]
"""Known by the two dots in each station's code."""
