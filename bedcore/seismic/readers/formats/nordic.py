"""SEISAN's Nordic format, by ObsPy.

A line's type stands in its column 80, and empty lines part the events.
"""

import itertools
import re

from bedcore.files.file import File
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.formats import catalogues
from bedcore.seismic.readers.formats.base import Format

_ORIGIN = re.compile(r" \d{4} [ \d]\d[ \d]\d[ F][ \d]{4} [ \d.]{4}.[LRD ].[-+ \d.]{20}.{36}[1 ]")
"""A line of type 1, padded to 80 columns: the time, the class of distance, the type, and the
hypocentre.
"""


def _recognises(file: File) -> bool:
    line = file.first_line.rstrip()
    return (
        len(line) <= 80
        and (len(line) == 80 or line[21:22].isalpha())
        and bool(_ORIGIN.match(line.ljust(80)))
    )


def _events(lines: list[str]) -> list[list[str]]:
    """Each event's first origin, and the line of type H that gives it more digits, if there
    is one.
    """
    blocks = [
        list(block)
        for filled, block in itertools.groupby(lines, lambda line: bool(line.strip()))
        if filled
    ]
    if len(blocks) == 1 and all(map(_ORIGIN.match, blocks[0])):
        # A compact file has only origins, one for each event.
        blocks = [[line] for line in blocks[0]]
    events = []
    for first, *others in blocks:
        # The format lets a first line leave its type out, and ObsPy does not.
        origin = f"{first[:79]}1"
        more_digits = [line for line in others if line[79] == "H"]
        events.append([origin, *more_digits[:1]])
    return events


def read(file: File) -> Sheet:
    """A row for each event. Picks are cut out unparsed, as no location needs them."""
    events = _events([line.rstrip().ljust(80) for line in file.text(None).split("\n")])
    lines = [line for event in events for line in (*event, "")]
    return catalogues.table(file, catalogues.parsed(file, lines, len(events), "NORDIC"))


FORMATS = [
    Format("nordic", "events", "a Nordic catalogue: each event's first origin", _recognises, read)
]
"""Known by the columns of its first line."""
