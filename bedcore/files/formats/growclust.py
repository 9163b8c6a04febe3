"""GrowClust's relocated catalogue: YR MO DY HR MI SC ID LAT LON DEPTH MAG, and 14 more."""

from bedcore.files.formats.base import File, Format
from bedcore.files.formats.hypodd import is_date
from bedcore.files.sheet import Sheet


def _recognises(file: File) -> bool:
    words = file.first_line.split()
    return len(words) == 25 and is_date(words[:4]) and words[6].isdigit()


def read(file: File) -> Sheet:
    """The eighth to the eleventh word of each line: LAT, LON, DEPTH in km, and MAG."""
    rows = ((number, line.split()[7:11]) for number, line in file.lines("events"))
    return file.table("latitude, longitude, depth (km), magnitude", rows)


FORMATS = [Format("growclust", "events", "a GrowClust catalogue, with depths in km", _recognises, read, True)]
"""Known by its 25 columns, which start with a date."""
