"""hypoDD's station lists, and its catalogues: event.dat, phase.dat, .loc and .reloc.

Depths are km.
"""

import re

from bedcore.files.file import File
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.formats.base import Format, floats

_CATALOGUE = "latitude, longitude, depth (km), magnitude, event"
"""The columns that are taken from each of its catalogues."""
_EVENT = re.compile(
    r"\s*(?:1[89]|20)\d\d[01]\d[0-3]\d\s+\d{1,8}(?:\s+-?\d+\.\d*){3}(?:\s+\S+){5,6}\s*$"
)
"""A line of event.dat: YYYYMMDD, the time, three decimals for the hypocentre, and five or six more
words.
"""
_PHASE = re.compile(r"\s*#\s*(?:1[89]|20)\d\d(?:\s+\d\d?){4}(?:\s+\S+){9}\s*$")
"""An event's line in a phase file: #, the year, month, day, hour and minute, and nine more
words.
"""
_STATION = re.compile(
    r"\s*[A-Za-z0-9][\w.-]{0,11}\s+(-?\d\d?\.\d{2,})\s+(-?\d{1,3}\.\d{2,})(?:\s+-?[\d.]+)?\s*$"
)
"""A code, latitude and longitude with at least two decimals, and perhaps an elevation."""


def is_date(words: list[str]) -> bool:
    """Year, month, day and hour."""
    limits = ((1800, 2200), (1, 12), (1, 31), (0, 24))
    return len(words) == 4 and all(
        word.isascii() and word.isdigit() and low <= int(word) <= high
        for word, (low, high) in zip(words, limits, strict=True)
    )


def _is_relocated(file: File) -> bool:
    """ID LAT LON DEPTH X Y Z EX EY EZ YR MO DY HR MI SC MAG, and more."""
    words = file.first_line.split()
    return len(words) in (18, 24) and words[0].isdigit() and is_date(words[10:14])


def read_relocated(file: File) -> Sheet:
    """A .loc or .reloc file: ID LAT LON DEPTH, with MAG six words after the year."""

    def cells(words: list[str]) -> list[str]:
        # Fortran's columns run together when one overflows, so the magnitude is counted from the
        # year.
        year = next((at for at in range(10, 4, -1) if is_date(words[at : at + 4])), len(words))
        return [*words[1:4], "".join(words[year + 6 : year + 7]), words[0]]

    return file.table(
        _CATALOGUE, ((number, cells(line.split())) for number, line in file.lines("events"))
    )


def read_events(file: File) -> Sheet:
    """DATE TIME LAT LON DEPTH MAG EH EV RMS ID."""
    rows = ((number, line.split()) for number, line in file.lines("events"))
    return file.table(_CATALOGUE, ((number, [*words[2:6], words[-1]]) for number, words in rows))


def read_phases(file: File) -> Sheet:
    """`# YR MO DY HR MN SC LAT LON DEPTH MAG EH EZ RMS ID`, each followed by its picks."""
    lines = ((number, line.strip()) for number, line in file.lines(None, comments=True))
    rows = ((number, line[1:].split()) for number, line in lines if line[0] == "#")
    return file.table(_CATALOGUE, ((number, [*words[6:10], *words[-1:]]) for number, words in rows))


def _is_station_list(file: File) -> bool:
    """CODE LAT LON [ELEV] has no mark of its own, so it takes hypoDD's name for the file too."""
    named = re.search(
        r"(?:sta(?:tions?)?|stlist)\w*\.(?:dat|sel|dd)$|hypodd", file.upload.name, re.IGNORECASE
    )
    rows = [_STATION.match(line) for line in file.first_lines]
    headed = re.search(r"(?im)^\s*#.*\b(?:lon|x\b)", file.opening[:2000])
    return bool(named and rows and not headed) and all(
        row and abs(float(row[1])) <= 90 for row in rows
    )


def read_stations(file: File) -> Sheet:
    """CODE LAT LON [ELEV]. Elevations are metres, unless they are so small that they may be km."""
    rows = [(number, [*line.split(), ""][:4]) for number, line in file.lines("stations")]
    # hypoDD's elevations are metres, but some of its offshoots' are km.
    heights = floats([row[3] for _, row in rows if row[3:] and row[3]])
    doubtful = (
        heights
        and max(map(abs, heights)) <= 9
        and not all(height.is_integer() for height in heights)
    )
    return file.table(f"station, latitude, longitude, elevation{'' if doubtful else ' (m)'}", rows)


FORMATS = [
    Format(
        "hypodd-reloc",
        "events",
        "hypoDD's locations, with depths in km",
        _is_relocated,
        read_relocated,
        True,
    ),
    Format(
        "hypodd-events",
        "events",
        "hypoDD's event.dat, with depths in km",
        lambda file: bool(_EVENT.match(file.first_line)),
        read_events,
        like_a_table=True,
    ),
    Format(
        "hypodd-phases",
        "events",
        "hypoDD's phase file, with depths in km",
        lambda file: bool(_PHASE.match(file.opening[:500].lstrip().partition("\n")[0])),
        read_phases,
    ),
    Format(
        "hypodd-stations",
        "stations",
        "a hypoDD station list: code, latitude, longitude, and perhaps elevation",
        _is_station_list,
        read_stations,
        like_a_table=True,
    ),
]
"""The station list is tried last, as it has no mark of its own."""
