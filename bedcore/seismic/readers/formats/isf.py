"""The ISC's bulletins in ISF, which extends IMS1.0, by ObsPy."""

import re
from collections.abc import Iterator

from bedcore.files.file import File
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.formats import catalogues
from bedcore.seismic.readers.formats.base import Format

_MARK = re.compile(
    r"(?im)^DATA_TYPE +(?:BULLETIN|EVENT) +(?:IMS1|ISF)|^ +Date +Time +Err +RMS +Latitude "
    r"+Longitude"
)
"""The line that opens a bulletin, or the heading of an event's origins."""
_BLOCK = re.compile(r"(?i)\s*(event|date +time|magnitude +err|sta +dist|year +volume|stop)\b")
"""The first line of an event, or of one of its blocks."""
_OPENING = ["DATA_TYPE BULLETIN IMS1.0:short", "Bulletin"]
"""The only kind of bulletin that ObsPy accepts. The others have the same origins and magnitudes."""


def _origins_and_magnitudes(file: File) -> Iterator[str]:
    """Each event's lines, without its picks and references.

    Of the comments, the mark of the prime origin is kept.
    """
    block = ""
    for _, line in file.lines(None):
        if found := _BLOCK.match(line):
            block = found[1].lower().split()[0]
        opens_event = found and block == "event"
        is_remark = line.lstrip().startswith("(") and "#PRIME" not in line
        if opens_event or (block in ("date", "magnitude") and not is_remark):
            yield line


def read(file: File) -> Sheet:
    """A row for each event, from its prime origin. Where none is marked so, that is the last."""
    lines = list(_origins_and_magnitudes(file))
    events = sum(line.lower().startswith("event") for line in lines)
    catalogue = (
        catalogues.parsed(file, [*_OPENING, *lines, "STOP"], events, "IMS10BULLETIN")
        if events
        else []
    )
    for event in catalogue:
        if event.origins and not event.preferred_origin_id:
            event.preferred_origin_id = event.origins[-1].resource_id
    return catalogues.table(file, catalogue)


FORMATS = [
    Format(
        "isf",
        "events",
        "an ISF bulletin: each event's prime origin",
        lambda file: bool(_MARK.search(file.opening)),
        read,
    )
]
"""Known by its opening line, or by the heading of its origins."""
