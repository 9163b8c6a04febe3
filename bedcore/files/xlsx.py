"""A worksheet of an xlsx workbook, as lines of text.

It defines no columns, so it is then guessed at as a table.
"""

import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from bedcore.errors import InputError, choice, quoted
from bedcore.files.archives import opened_zip, pieces
from bedcore.files.file import File
from bedcore.files.sniff import UNSAVED
from bedcore.files.xml import refuse_doctype

MAX_CELLS = 2_000_000
"""Fewer than for text, since openpyxl makes a Python object of every cell."""
TOO_MANY_CELLS = f"a worksheet may hold at most {MAX_CELLS:,} cells. Save it as CSV."
"""The refusal, which is given both before and while a worksheet is parsed."""
MAX_LISTING_BYTES = 10**7
"""Of the parts that list a workbook's sheets, which are parsed whole."""
_TAGS = {
    "cells": (b"c ", b"c>", b"si>"),
    "values": (b"v>", b"v ", b"is>"),
    "formulas": (b"f>", b"f "),
}
"""How the XML elements for each of these begin, after their "<". Shared strings count as cells."""


class Worksheet(NamedTuple):
    """What is known of a worksheet before it is parsed: `tags` counts its cells, values and
    formulas.
    """

    visible: bool
    tags: Counter[str]


def _tag_opening(start: bytes, file: File) -> bytes:
    """How this member's tags begin: "<", with their namespace's prefix if any.

    Empty if it is not XML.
    """
    if not re.match(rb"\s*(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff|\0)?\s*<", start):
        return b""  # A picture, or printer settings.
    refuse_doctype(start, file.notes)
    prefixed = re.search(rb"<\w+:(?=worksheet|sst)", start[:5000])
    return prefixed[0] if prefixed else b"<"


def _tags(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, file: File) -> Counter[str]:
    """Counted in the bytes, which is far faster than parsing.

    That also proves a size that openpyxl would trust.
    """
    counts: Counter[str] = Counter()
    opening = b"<"
    for index, piece in enumerate(pieces(archive, entry)):
        if index == 0:
            opening = _tag_opening(piece, file)
        if opening:
            counts.update(
                {
                    name: sum(piece.count(opening + tag) for tag in tags)
                    for name, tags in _TAGS.items()
                }
            )
    return counts


@contextmanager
def _refusing_damage(file: File) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:  # openpyxl raises many types for a damaged workbook.
        raise file.notes.fault("this is not a readable xlsx workbook.") from None


def worksheets(file: File) -> dict[str, Worksheet]:
    """The workbook's worksheets by name, in its own order."""
    from openpyxl.reader.excel import ExcelReader  # Slow to import.

    with opened_zip(file.upload) as archive:
        entries = archive.infolist()
        tags = {entry.filename: _tags(archive, entry, file) for entry in entries}
    if any(
        counts["cells"] > MAX_CELLS
        for name, counts in tags.items()
        if "sharedstrings" in name.lower()
    ):
        raise file.notes.fault(TOO_MANY_CELLS)
    if any(
        entry.file_size > MAX_LISTING_BYTES
        for entry in entries
        if re.search(r"workbook|\[Content", entry.filename)
    ):
        raise file.notes.fault("this is not a readable xlsx workbook.")
    with _refusing_damage(file):
        # Only the first steps of `load_workbook`, which would go on to parse every string and
        # style.
        reader = ExcelReader(io.BytesIO(file.upload.content), read_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_workbook()
        return {
            sheet.name: Worksheet(sheet.state == "visible", tags.get(link.target, Counter()))
            for sheet, link in reader.parser.find_sheets()
        }


def _rows(file: File, title: str, values: bool) -> Iterator[tuple[Any, ...]]:
    import openpyxl  # Slow to import.

    sheet = openpyxl.load_workbook(
        io.BytesIO(file.upload.content), read_only=True, data_only=values
    )[title]
    sheet.reset_dimensions()
    count = 0
    for row in sheet.iter_rows():
        count += len(row) + 1  # Gaps are cells too.
        if count > MAX_CELLS:
            raise file.notes.fault(TOO_MANY_CELLS)
        yield row


def _cells(file: File, title: str, has_formulas: bool) -> list[list[Any]]:
    # A formula whose result is empty text has a stored value.
    rows = [
        ["" if cell.value is None and cell.data_type == "str" else cell.value for cell in row]
        for row in _rows(file, title, values=True)
    ]
    formulas = [
        (down, across)
        for down, row in enumerate(_rows(file, title, values=False) if has_formulas else ())
        for across, cell in enumerate(row)
        if cell.data_type == "f"
    ]
    # Programs that write formulas but cannot compute them store nothing, or 0 for every one.
    all_zero = len(formulas) > 1 and all(rows[down][across] == 0 for down, across in formulas)
    for down, across in formulas:
        if rows[down][across] is None or all_zero:
            rows[down][across] = None if file.reading.formulas else UNSAVED
            if file.reading.formulas:
                file.notes.warn("Formulas with no stored value are taken as empty cells.")
    return rows


def text(file: File) -> str:
    """The user's choice of worksheet, or else the first visible one that holds values, with tabs
    between its cells.
    """
    sheets = worksheets(file)
    notes = file.notes
    filled = [
        name for name, sheet in sheets.items() if sheet.tags["values"] or sheet.tags["formulas"]
    ]
    visible = [name for name in filled if sheets[name].visible]
    if file.reading.sheet:
        title = choice("sheet", file.reading.sheet, sheets)
    elif visible and visible[0]:
        title = visible[0]
    elif filled:
        raise notes.ask("only hidden worksheets hold values.", "sheet", *filled[:5])
    else:
        raise notes.fault("it is empty.")
    if len(sheets) > 1:
        hidden = sum(not sheet.visible for sheet in sheets.values())
        remark = f" ({hidden} hidden)" if hidden else ""
        notes.warn(f"The worksheet {quoted(title)} is read, of {len(sheets)}{remark}.")
    if sheets[title].tags["cells"] > MAX_CELLS:
        raise notes.fault(TOO_MANY_CELLS)
    with _refusing_damage(file):
        rows = _cells(file, title, bool(sheets[title].tags["formulas"]))
    return "\n".join(
        "\t".join(
            "" if cell is None else " ".join(str(cell).replace('"', "'").split()) for cell in row
        )
        for row in rows
    )
