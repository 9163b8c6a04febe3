"""A file's contents: by its format if that is known, and otherwise guessed at as a table."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from bedcore.errors import InputError, choice, quoted
from bedcore.files import xlsx
from bedcore.files.archives import is_zip
from bedcore.files.delimited import read_sheet
from bedcore.files.file import OPENING_BYTES, File
from bedcore.files.reading import EVERY, PARTS, Notes, Reading
from bedcore.files.sheet import Sheet
from bedcore.files.tables import table_in
from bedcore.files.upload import Upload
from bedcore.seismic.readers import kinds, members
from bedcore.seismic.readers.events import Events, read_events
from bedcore.seismic.readers.formats import FORMATS, fdsn_text
from bedcore.seismic.readers.formats.base import Format
from bedcore.seismic.readers.models import model_in
from bedcore.seismic.readers.stations import Stations, read_stations
from bedcore.seismic.readers.velocities import Model

TABLE = "table"
"""The value of the option `format` under which no known format is tried."""
_HOLDS = {"model": "a velocity model", "stations": "stations", "events": "events"}
"""Each kind of file, as a message names it."""


@dataclass(frozen=True, eq=False)
class Opened:
    """A file whose `format` and `kind` are settled.

    The `content` is still text, unless the format gives a model.
    """

    format: str
    kind: str
    content: Sheet | Model


def _recognised(file: File, kind: str | None) -> Format | None:
    """The user's choice of format, or else the first that fits, preferring this `kind`.

    None for a plain table.
    """
    reading = file.reading
    if reading.format:
        return FORMATS.get(choice("format", reading.format, [*FORMATS, TABLE]))
    as_table = reading.columns or reading.layout
    fitting = (
        each
        for each in FORMATS.values()
        if not (as_table and each.like_a_table) and each.recognises(file)
    )
    first = next(fitting, None)
    if first is None or kind in (None, first.kind):
        return first
    # A NonLinLoc control file holds both a model and stations.
    return next((each for each in fitting if each.kind == kind), first)


def _expected_kind(file: File) -> str | None:
    """From the opening of a long table, so that one with too many rows is refused before it is
    parsed.
    """
    with contextlib.suppress(InputError):
        if len(file.upload.content) > 4 * OPENING_BYTES:
            sheet = read_sheet(file.opening, file.reading, Notes(""))
            return kinds.by_header(sheet) or kinds.by_values(sheet)
    return None


def _known_by_headings(sheet: Sheet) -> str | None:
    """The name of a format whose headings the table has, as when a data centre's list was saved
    from a spreadsheet.
    """
    if sheet.reading.columns or sheet.reading.format:
        return None
    return next(
        (name for name, headed in fdsn_text.HEADED.items() if headed.fits(sheet.header or [])), None
    )


def _opened(file: File, kind: str | None) -> Opened:
    notes = file.notes
    known = _recognised(file, kind)
    sheet = None
    if known is None:
        sheet = table_in(file, kind or _expected_kind(file))
        name = _known_by_headings(sheet)
        if name is None:
            kind = kind or kinds.by_header(sheet)
            if not kind:
                kind = kinds.by_values(sheet)
                notes.assume(
                    f"With no known header, the file's kind is taken as {kind}. If it is not, give "
                    "--kind."
                )
            return Opened("xlsx" if is_zip(file.upload) else TABLE, kind, sheet)
        known = FORMATS[name]
        sheet = fdsn_text.HEADED[name].defining(sheet)
    if kind not in (None, known.kind):
        raise notes.fault(f"it holds {_HOLDS[known.kind]} ({known.name}), not {_HOLDS[kind]}.")
    notes.assume(f"It is read as {known.description}.")
    return Opened(known.name, known.kind, sheet or known.read(file))


def _is_headed(opened: Opened) -> bool:
    """Whether a format or a header says what it holds, and not only the pattern of its numbers."""
    return opened.format in FORMATS or (
        isinstance(opened.content, Sheet) and bool(kinds.by_header(opened.content))
    )


def _holds_rows(file: File) -> bool:
    """Whether a file that is not understood has lines of numbers, as a page of remarks has not."""
    with contextlib.suppress(InputError):
        text = xlsx.text(file) if is_zip(file.upload) else file.opening
        return sum(len(re.findall(r"\d[\d.]*", line)) > 1 for line in text.split("\n")) > 2
    return False


def _of_several(
    every: list[members.Member], reading: Reading, notes: Notes, kind: str | None
) -> Opened:
    """The members that hold this `kind`, as one.

    If it is not clear that they belong together, the user is asked.
    """
    opened: dict[members.Member, Opened] = {}
    for member in every:
        with contextlib.suppress(InputError):
            opened[member] = _opened(member.file, None)
    headed = [member for member in opened if _is_headed(opened[member])]
    if kind is None and opened:
        kind = opened[members.likeliest(headed or list(opened))].kind
    fitting = [member for member in headed if opened[member].kind == kind]
    unclear = [member for member in every if member not in headed and _holds_rows(member.file)]
    if fitting:
        suffixes = {member.file.upload.suffix for member in fitting}
        unclear = [member for member in unclear if member.file.upload.suffix in suffixes]
    taken = (
        [*fitting, *unclear]
        or [member for member in opened if opened[member].kind == kind]
        or headed
        or every
    )
    if others := [member for member in every if member not in taken]:
        notes.warn(
            f"These are not read, as they do not seem to hold {_HOLDS[kind or 'model']}: "
            f"{members.names_of(others)}."
        )

    sheets = [
        each.content for each in map(opened.get, taken) if each and isinstance(each.content, Sheet)
    ]
    is_joinable = (
        kind != "model" and len(sheets) == len(taken) > 1 and members.can_be_joined(sheets)
    )
    if (
        kind
        and is_joinable
        and (EVERY in (reading.member, reading.sheet) or members.are_parts_of_one(taken))
    ):
        for member in taken:
            notes.include(member.file.notes)
        return Opened(opened[taken[0]].format, kind, members.joined(sheets, taken, notes))
    one = members.likeliest(taken)
    if len(taken) > 1:
        notes.warn(f"Of {members.names_of(taken)}, only {quoted(one.name)} is read.")
        if is_joinable:
            doubt = (
                f"by their names, {members.names_of(taken)} may not be parts of one list. Choose "
                "one, or all."
            )
            notes.defer(members.which(taken, doubt, notes, EVERY))
        else:
            remedy = (
                "Choose one."
                if kind == "model"
                else "Choose one, or give them all the same columns."
            )
            notes.defer(
                members.which(
                    taken, f"{members.names_of(taken)} cannot be read as one. {remedy}", notes
                )
            )
    return _opened(replace(one.file, notes=notes), kind)


def open_file(upload: Upload, reading: Reading, notes: Notes, kind: str | None = None) -> Opened:
    """Unpacks a file and finds its format.

    Several lists in an archive or a workbook are read as one.

    `kind` is what it must hold: "model", "stations" or "events". With None, that is judged from the
    file.
    """
    if kind:
        choice("kind", kind, PARTS)
    every = members.members_of(upload, reading, notes)
    if len(every) > 1:
        return _of_several(every, reading, notes, kind)
    return _opened(replace(every[0].file, notes=notes), kind)


def model_of(opened: Opened) -> Model:
    """The 1-D or 2-D velocity model, in metres and m/s, of a file that was opened as "model"."""
    return model_in(opened.content) if isinstance(opened.content, Sheet) else opened.content


def stations_of(opened: Opened, unstated: str = "candidate", of_all: str | None = None) -> Stations:
    """The open stations of a file that was opened as "stations".

    The rest are as for `read_stations`.
    """
    assert isinstance(opened.content, Sheet)
    return read_stations(opened.content, unstated, of_all)


def events_of(opened: Opened) -> Events:
    """The located events of a file that was opened as "events"."""
    assert isinstance(opened.content, Sheet)
    return read_events(opened.content)


READERS: dict[str, Callable[[Opened], Any]] = {
    "model": model_of,
    "stations": stations_of,
    "events": events_of,
}
"""For each kind of file, the step that follows `open_file`."""
