"""GrowClust's relocated catalogue: YR MO DY HR MI SC ID LAT LON DEPTH MAG, and 14 more."""

from bedcore.files.file import File
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.formats.base import Format
from bedcore.seismic.readers.formats.hypodd import is_date


def _recognises(file: File) -> bool:
    words = file.first_line.split()
    return len(words) == 25 and is_date(words[:4]) and words[6].isdigit()


def read(file: File) -> Sheet:
    """The eighth to the eleventh word of each line: LAT, LON, DEPTH in km, and MAG."""
    rows = ((number, line.split()[7:11]) for number, line in file.lines("events"))
    return file.table("latitude, longitude, depth (km), magnitude", rows)


FORMATS = [
    Format(
        "growclust", "events", "a GrowClust catalogue, with depths in km", _recognises, read, True
    )
]
"""Known by its 25 columns, which start with a date."""
