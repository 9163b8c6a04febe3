"""A file's contents: by its format if that is known, and otherwise guessed at as a table."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bedcore.errors import InputError, choice
from bedcore.files import kinds
from bedcore.files.archives import is_zip, unpack
from bedcore.files.delimited import read_sheet
from bedcore.files.events import Events, read_events
from bedcore.files.formats import FORMATS, fdsn_text, xlsx, xml
from bedcore.files.formats.base import OPENING_BYTES, File, Format
from bedcore.files.models import model_in
from bedcore.files.reading import PARTS, Notes, Reading
from bedcore.files.sheet import Sheet
from bedcore.files.stations import Stations, read_stations
from bedcore.files.upload import Upload
from bedcore.files.velocities import Model

TABLE = "table"
_HOLDS = {"model": "a velocity model", "stations": "stations", "events": "events"}


@dataclass(frozen=True, eq=False)
class Opened:
    format: str
    kind: str
    content: Sheet | Model


def _recognised(file: File, kind: str | None) -> Format | None:
    reading = file.reading
    if reading.format:
        return FORMATS.get(choice("format", reading.format, [*FORMATS, TABLE]))
    as_table = reading.columns or reading.layout
    fitting = (each for each in FORMATS.values() if not (as_table and each.like_a_table) and each.recognises(file))
    first = next(fitting, None)
    # A NonLinLoc control file holds both a model and stations.
    return first if not first or kind in (None, first.kind) else next((e for e in fitting if e.kind == kind), first)


def _expected_kind(file: File) -> str | None:
    """From the opening of a long table, so that one with too many rows is refused before it is parsed."""
    with contextlib.suppress(InputError):
        if len(file.upload.content) > 4 * OPENING_BYTES:
            sheet = read_sheet(file.opening, file.reading, Notes(""))
            return kinds.by_header(sheet) or kinds.by_values(sheet)
    return None


def _table(file: File, kind: str | None) -> Sheet:
    if is_zip(file.upload):
        return read_sheet(xlsx.text(file), file.reading, file.notes, kind, "\t")
    if file.upload.content[:4] == b"\xd0\xcf\x11\xe0":
        raise file.notes.fault("this is an old .xls workbook. Save it as .xlsx or CSV.")
    if root := xml.root_of(file):
        raise file.notes.fault(f"it is XML or a web page ({root[:40]}), but neither StationXML nor QuakeML.")
    kind = kind or _expected_kind(file)
    return read_sheet(file.text(kind), file.reading, file.notes, kind)


def open_file(upload: Upload, reading: Reading, notes: Notes, kind: str | None = None) -> Opened:
    file = File(unpack(upload), reading, notes)
    known, sheet = _recognised(file, kind and choice("kind", kind, PARTS)), None
    if known is None:
        sheet = _table(file, kind)
        named = () if reading.columns or reading.format else fdsn_text.HEADED.items()
        if name := next((name for name, headed in named if headed.fits(sheet.header or [])), None):
            known, sheet = FORMATS[name], fdsn_text.HEADED[name].defining(sheet)
        else:
            if not (kind := kind or kinds.by_header(sheet)):
                kind = kinds.by_values(sheet)
                notes.assume(f"With no known header, the file's kind is taken as {kind}. If it is not, give --kind.")
            return Opened("xlsx" if is_zip(file.upload) else TABLE, kind, sheet)
    if kind not in (None, known.kind):
        raise notes.fault(f"it holds {_HOLDS[known.kind]} ({known.name}), not {_HOLDS[kind]}.")
    notes.assume(f"It is read as {known.description}.")
    return Opened(known.name, known.kind, sheet or known.read(file))


def model_of(opened: Opened) -> Model:
    return model_in(opened.content) if isinstance(opened.content, Sheet) else opened.content


def stations_of(opened: Opened, unstated: str = "candidate") -> Stations:
    assert isinstance(opened.content, Sheet)
    return read_stations(opened.content, unstated)


def events_of(opened: Opened) -> Events:
    assert isinstance(opened.content, Sheet)
    return read_events(opened.content)


READERS: dict[str, Callable[[Opened], Any]] = {"model": model_of, "stations": stations_of, "events": events_of}
