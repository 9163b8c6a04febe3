"""ZMAP: LON LAT YEAR MONTH DAY MAG DEPTH HOUR MINUTE, and perhaps the second and errors.

Depths are km.

ObsPy reads only the form with tabs, and would take minutes over the large catalogues that are kept
in this format.
"""

from bedcore.files.file import File
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.formats.base import Format, floats

_LIMITS = (
    (-180, 360),
    (-90, 90),
    (1000, 2200),
    (0, 12),
    (0, 31),
    (-10, 10),
    (-10, 800),
    (0, 24),
    (0, 60),
)
"""Of each of the nine columns."""


def _words(line: str) -> list[str]:
    """Between tabs a cell may be empty."""
    return (
        [word.strip() or "nan" for word in line.split("\t")]
        if line.count("\t") >= 8
        else line.split()
    )


def _fits(line: str) -> bool:
    values = floats(_words(line))
    if not 9 <= len(values) <= 13:
        return False
    within = not any(
        value < low or value > high for value, (low, high) in zip(values, _LIMITS, strict=False)
    )
    return within and values[3].is_integer() and values[4].is_integer()


def _recognises(file: File) -> bool:
    return bool(file.first_lines) and all(map(_fits, file.first_lines))


def read(file: File) -> Sheet:
    """The first, second, sixth and seventh word of each line."""
    lines = ((number, _words(line)) for number, line in file.lines("events"))
    rows = ((number, [*words[:2], *words[5:7]]) for number, words in lines)
    return file.table("longitude, latitude, magnitude, depth (km)", rows)


FORMATS = [
    Format(
        "zmap",
        "events",
        "a ZMAP catalogue, with depths in km",
        _recognises,
        read,
        like_a_table=True,
    )
]
"""Known by the ranges of its columns."""
