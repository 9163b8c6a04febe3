"""A table of text cells from a CSV, text or xlsx file, with each row's line number for messages."""

import csv
import io
import itertools
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import openpyxl
import pandas as pd

from bedcore.arrays import Array
from bedcore.errors import InputError, choice, quoted
from bedcore.files import sniff
from bedcore.files.names import ROLES, Column, column_of
from bedcore.files.reading import Notes, Reading
from bedcore.files.text import decode
from bedcore.files.upload import Upload, opened_zip

MAX_CELLS, MAX_XLSX_CELLS = 12_000_000, 2_000_000
OPENING = 300
"""Lines in which the header is looked for."""
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"


@dataclass(frozen=True, eq=False)
class Sheet:
    header: list[str] | None
    cells: Array
    """(rows, columns) of strings."""
    lines: Array
    delimiter: str
    reading: Reading
    notes: Notes

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    def is_numeric(self, column: int) -> bool:
        filled = [cell for cell in self.cells[:OPENING, column].tolist() if cell]
        return 2 * sum(map(sniff.is_number, filled)) >= max(len(filled), 1)

    @cached_property
    def _decimal_comma(self) -> bool:
        if self.reading.decimal:
            return self.reading.decimal == "comma"
        commas, points = (
            list(filter(sniff.is_number, self.cells[np.strings.find(self.cells, mark) >= 0][:5000].tolist()))
            for mark in ",."
        )
        if any(cell.rfind(".") > cell.rfind(",") or cell.count(",") > 1 for cell in commas):
            return False
        # Semicolons come with decimal commas, so there it is 1.500 that is in doubt, and elsewhere 1,500.
        mark, doubtful = (r"\.", [] if commas else points) if self.delimiter == ";" else (",", commas)
        if doubtful and all(re.fullmatch(_GROUPED % mark, cell) for cell in doubtful):
            doubt = f"{doubtful[0]} may have a decimal mark or a thousands mark."
            raise self.notes.ask(doubt, "decimal", "comma or point")
        if not commas:
            return False
        self.notes.assume("Commas in numbers are decimal marks.")
        return True

    def _lenient(self, cell: str) -> float:
        thousands, mark = (r"[. ']", ",") if self._decimal_comma else (r"[, ']", ".")
        cell = cell.partition("#")[0].strip().lower().replace("d", "e")
        if re.fullmatch(_GROUPED % thousands + rf"(?:[{mark}]\d*)?", cell):
            cell = re.sub(thousands, "", cell)
        elif self._decimal_comma and "." in cell:
            raise ValueError
        return float(cell.replace(mark, "."))

    def numbers(self, columns: int | slice, rows: slice = slice(None), blank: bool = False) -> Array:
        """Floats. An empty cell is NaN if `blank` allows it."""
        cells = self.cells[rows, columns]
        plain = not (self._decimal_comma and (np.strings.find(cells, ".") >= 0).any())
        try:
            if plain and not (np.strings.find(cells, "_") >= 0).any():
                return (np.strings.replace(cells, ",", ".") if self._decimal_comma else cells).astype(float)
        except ValueError:
            pass
        values = np.empty(cells.shape)
        for place, cell in np.ndenumerate(cells):
            try:
                values[place] = (
                    np.nan
                    if blank and cell.lower() in ("", "-", "na", "n/a")
                    else self._lenient(cell.replace("_", "?"))
                )
            except ValueError:
                column = columns if isinstance(columns, int) else (columns.start or 0) + place[1]
                found = f"holds {quoted(cell)}, which is not a number" if cell else "is empty"
                raise self.notes.fault(f"line {self.lines[rows][place[0]]}, column {column + 1} {found}.") from None
        return values

    def finite(self, column: int, blank: bool = False) -> Array:
        values = self.numbers(column, blank=blank)
        self.require((np.abs(values) < 1e12) | (blank & np.isnan(values)), column, "is not a usable number")
        return values

    def require(self, good: Array, column: int, otherwise: str) -> None:
        if not good.all():
            row = int(np.argmin(good))
            cell = quoted(self.cells[row, column])
            raise self.notes.fault(f"line {self.lines[row]}, column {column + 1}: {cell} {otherwise}.")

    @cached_property
    def columns(self) -> list[Column]:
        """By the user's choice, or else by the header."""
        named = [column_of(heading) for heading in self.header or [""] * self.width]
        if not self.reading.columns:
            return named
        chosen = [word.strip() for word in self.reading.columns.split(",")]
        if len(chosen) > self.width:
            raise self.notes.fault(f"the option columns names {len(chosen)} columns, but there are {self.width}.")
        known = [*ROLES, "-"]
        roles = [column_of(word).role or choice("column", word, known) for word in chosen]
        pairs = itertools.zip_longest(roles, named)
        return [Column(None if role == "-" else role, column.unit) for role, column in pairs]

    def roles(self, wanted: str) -> dict[str, int]:
        """The column of each role in `wanted` that the table has."""
        found: dict[str, int] = {}
        for index, (role, _) in enumerate(self.columns):
            if role in wanted.split() and found.setdefault(role, index) != index and role not in ("name", "status"):
                doubt = f"columns {found[role] + 1} and {index + 1} both look like {role}."
                raise self.notes.ask(doubt, "columns", "what each column holds")
        unused = [name for index, name in enumerate(self.header or []) if index not in found.values()]
        if found and unused:
            self.notes.assume(f"Not used: {', '.join(map(quoted, unused[:12]))}.")
        return found


def _xlsx_lines(upload: Upload, reading: Reading, notes: Notes) -> Iterator[str]:
    with opened_zip(upload), warnings.catch_warnings(action="ignore"):
        try:
            book = openpyxl.load_workbook(io.BytesIO(upload.content), read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            title = choice("sheet", reading.sheet, sheets) if reading.sheet else None
            title = title or next((name for name, sheet in sheets.items() if any(sheet.iter_rows(max_row=50))), "")
            if len(sheets) > 1:
                notes.assume(f"The worksheet {quoted(title)} is read, of {len(sheets)}.")
            sheets[title].reset_dimensions()
            count = 0
            for row in sheets[title].iter_rows(values_only=True):
                if (count := count + len(row) + 1) > MAX_XLSX_CELLS:
                    raise notes.fault(f"a worksheet may hold at most {MAX_XLSX_CELLS:,} cells. Save it as CSV.")
                yield "\t".join("" if cell is None else " ".join(str(cell).replace('"', "'").split()) for cell in row)
        except InputError:
            raise
        except Exception:  # openpyxl raises many types for a damaged workbook.
            raise notes.fault("this is not a readable xlsx workbook, or it is empty.") from None


def _parse(lines: list[str], numbers: Array, delimiter: str, notes: Notes) -> Array:
    if delimiter == " ":
        lines = [re.sub(r"\s[#!].*", "", line) if "#" in line or "!" in line else line for line in lines]
    counts = (
        len(sniff.split(line, delimiter)) if '"' in line or delimiter == " " else line.count(delimiter) + 1
        for line in lines
    )
    widths = np.fromiter(counts, int, len(lines))
    if len(lines) * widths.max() > MAX_CELLS:
        raise notes.fault(f"a table may hold at most {MAX_CELLS:,} cells. Save a large model as .npz or SEG-Y.")
    if delimiter == " " and np.ptp(widths):  # A gap would shift the later columns unseen.
        odd = int(np.argmax(widths != np.bincount(widths).argmax()))
        if not (odd == 0 and widths[0] == widths[1] - 1 > 3 and not np.ptp(widths[1:])):  # A grid's row of x.
            raise notes.fault(f"line {numbers[odd]} has {widths[odd]} columns, unlike the other lines.")
        lines = ['"" ' + lines[0], *lines[1:]]
    cells = np.empty((len(lines), widths.max()), np.dtypes.StringDType())
    size = max(1, 200_000 // widths.max())  # In pieces, so that few cells are Python strings at once.
    for start in range(0, len(lines), size):
        piece = lines[start : start + size]
        try:
            frame = pd.read_csv(
                io.StringIO("\n".join(piece)),
                sep=r"\s+" if delimiter == " " else delimiter,
                names=range(widths.max()),
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
            )
            cells[start : start + size] = frame.to_numpy().reshape(len(piece), widths.max())
        except ValueError:
            raise notes.fault(f"a quotation mark at or after line {numbers[start]} is never closed.") from None
    return np.strings.strip(cells)


def read_sheet(upload: Upload, reading: Reading, notes: Notes) -> Sheet:
    workbook = upload.content[:2] == b"PK"
    if upload.content[:4] == b"\xd0\xcf\x11\xe0":
        raise notes.fault("this is an old .xls workbook. Save it as .xlsx or CSV.")
    text = (
        "\n".join(_xlsx_lines(upload, reading, notes)) if workbook else decode(upload.content, reading.encoding, notes)
    )
    if max(map(text.count, "\n,;")) > MAX_CELLS:
        raise notes.fault(f"a table may hold at most {MAX_CELLS:,} cells. Save a large model as .npz or SEG-Y.")
    lines = text.split("\n")
    del text
    numbers = np.flatnonzero([bool(line.strip(' \t,;|"')) for line in lines])
    lines = [lines[index] for index in numbers]
    comments = np.array([bool(sniff.COMMENT.match(line)) for line in lines], bool)
    if comments.all():
        raise notes.fault("it is empty, or holds only comments.")
    end = int(np.argmin(comments)) + OPENING
    opening, commented = lines[:end], comments[:end].tolist()
    try:
        plain = [line for line, comment in zip(opening, commented, strict=True) if not comment]
        delimiter = "\t" if workbook else sniff.find_delimiter(plain)
        rows = [sniff.split(line, delimiter)[:50] for line in opening]
        width = sniff.usual_width([sniff.split(line, delimiter) for line in plain])
        headings = [
            sniff.heading_cells(line[:2000], delimiter, width) if not any(map(sniff.is_number, row)) else row
            for line, row in zip(opening, rows, strict=True)
        ]
        header, start = sniff.find_header(rows, headings, commented, notes)
        kept = start + np.flatnonzero(~comments[start:])
        if not len(kept):
            raise notes.fault("it holds no rows of numbers.")
        cells = _parse([lines[index] for index in kept], numbers[kept] + 1, delimiter, notes)
    except csv.Error:
        raise notes.fault("it cannot be read as a table: a quoted cell is too long.") from None
    if (titles := start - sum(commented[:start]) - bool(header)) > 0:
        notes.assume(f"{titles} line(s) above line {numbers[start] + 1} are taken as a title or units, not as data.")
    if (among_data := kept[0] + np.flatnonzero(comments[kept[0] :])).size:
        notes.assume(
            f"{len(among_data)} comment line(s) among the rows are skipped, from line {numbers[among_data[0]] + 1}."
        )
    header = header and [*header, *[""] * (cells.shape[1] - len(header))]
    used = (cells != "").any(axis=0)
    if header and any(unnamed := [not name and filled for name, filled in zip(header, used, strict=False)][1:]):
        row = int(np.argmax(cells[:, unnamed.index(True) + 1] != ""))
        if not reading.columns and (delimiter in ", " or row):
            raise notes.fault(f"line {numbers[kept[row]] + 1} has more columns than the header names.")
    if header and delimiter == " " and len(header) > cells.shape[1] and not reading.columns:
        raise notes.ask("the header names more columns than the rows hold.", "columns", "what each column holds")
    header = header and [name for name, filled in zip(header, used, strict=False) if filled]
    return Sheet(header, cells if used.all() else cells[:, used], numbers[kept] + 1, delimiter, reading, notes)
