"""The text of FDSN web services, and the USGS's CSV.

They are known by their headings, also once saved from a spreadsheet. ObsPy would read only the form
with bars.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from bedcore.files.file import File, Row
from bedcore.files.sheet import Sheet
from bedcore.files.writing import BURIAL_IN_NAME
from bedcore.seismic.readers.formats.base import Format

_STATION = {name: name for name in ("network", "station", "latitude", "longitude")} | {
    "elevation": "elevation (m)"
}
"""The headings that station lists and channel lists share, and what they mean."""
_EPOCH = {"starttime": "start", "endtime": "end"}
"""Those for the time during which a row holds."""
_EPICENTRE = {"latitude": "latitude", "longitude": "longitude"}
"""Those that both catalogues share. They head their depths differently."""


def _key(heading: str) -> str:
    # As SCEDC spells it.
    return re.sub(r"[^a-z]", "", heading.lower()).replace("longtitude", "longitude")


def _with_burial(sheet: Sheet) -> Sheet:
    """With the burials that `name_with_burial` wrote in place of the sites' names."""
    if not sheet.header or "site name" not in sheet.header:
        return sheet
    column = sheet.header.index("site name")
    found = [BURIAL_IN_NAME.search(name) for name in sheet.cells[:, column].tolist()]
    if not any(found):
        return sheet
    cells = sheet.cells.copy()
    cells[:, column] = [match[1] if match else "0" for match in found]
    return replace(
        sheet,
        cells=cells,
        header=["burial (m)" if each == "site name" else each for each in sheet.header],
    )


@dataclass(frozen=True)
class Headed:
    """A format that is known by its headings, whatever their order, case and punctuation."""

    description: str
    marks: str
    """The headings that it must have."""
    columns: dict[str, str]
    """Its headings, and what they mean."""
    kind: str
    defaults: dict[str, str] = field(default_factory=dict)
    """The reading options that the format implies. The user's own override them."""

    def fits(self, header: list[str]) -> bool:
        """Whether the `header` has all of the `marks`."""
        return set(self.marks.split()) <= set(map(_key, header))

    def recognises(self, file: File) -> bool:
        """Whether a line near the top has the `marks`, between bars."""
        return any(self.fits(line.split("|")) for line in file.opening[:5000].split("\n"))

    def read(self, file: File) -> Sheet:
        """The form with bars between its cells, in which a quotation mark means nothing."""
        lines = file.lines(self.kind, comments=True)
        if not (header := next((line for _, line in lines if self.fits(line.split("|"))), None)):
            raise file.notes.fault(
                f"it needs the headings {self.marks.replace(' ', ', ')}, between bars."
            )
        keys = list(map(_key, header.split("|")))
        places = {meaning: keys.index(key) for key, meaning in self.columns.items() if key in keys}

        def rows() -> Iterator[Row]:
            for number, line in lines:
                if line.strip("|- \t") and not line.lstrip().startswith("#") and line != header:
                    cells = line.split("|")
                    # A bar in a description moves the dates, which come last.
                    if len(cells) > len(keys) and keys[-1] == "endtime":
                        del cells[len(keys) - 2 : -2]
                    if len(cells) == len(keys) - 1:  # An empty last cell may lack its bar.
                        cells.append("")
                    yield (
                        number,
                        [
                            cells[place].strip('" ')
                            for place in places.values()
                            if place < len(cells)
                        ],
                    )

        return _with_burial(file.table(", ".join(places), rows(), **self.defaults))

    def defining(self, sheet: Sheet) -> Sheet:
        """A table that has these headings, with the meanings that they have here."""
        header = [self.columns.get(_key(heading), heading) for heading in sheet.header or []]
        reading = sheet.reading.of(self.defaults | sheet.reading.choices)
        return _with_burial(replace(sheet, header=header, reading=reading, defined=True))


HEADED = {
    "fdsn-channels": Headed(
        "FDSN channel text, in metres",
        "network station channel latitude longitude elevation depth azimuth dip",
        _STATION | {"channel": "channel", "depth": "depth (m)"} | _EPOCH,
        "stations",
        {"elevation_of": "sensor"},
    ),
    "fdsn-stations": Headed(
        "FDSN station text, in metres",
        "network station latitude longitude elevation sitename",
        _STATION | {"sitename": "site name"} | _EPOCH,
        "stations",
    ),
    "fdsn-events": Headed(
        "FDSN event text, with depths in km",
        "eventid time latitude longitude depthkm",
        _EPICENTRE
        | {"depthkm": "depth (km)", "magnitude": "magnitude"}
        | dict.fromkeys(("eventtype", "et"), "event type"),
        "events",
    ),
    "usgs-csv": Headed(
        "a USGS catalogue, with depths in km",
        "time latitude longitude depth mag magtype nst",
        _EPICENTRE
        | {"depth": "depth (km)", "mag": "magnitude", "type": "event type", "status": "status"},
        "events",
    ),
}
"""By name. Channel lists come first, as they are the more particular."""
FORMATS = [
    Format(name, each.kind, each.description, each.recognises, each.read, like_a_table=True)
    for name, each in HEADED.items()
]
"""The same four, as they are tried on a file that has not been split into cells yet."""
