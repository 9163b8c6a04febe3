"""A table of text cells, with each row's line number for messages."""

import contextlib
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import choice, quoted
from bedcore.files import sniff
from bedcore.files.names import ROLES, Column, column_of, loosely
from bedcore.files.reading import Notes, QuestionError, Reading

OPENING = 300
"""Lines in which the header is looked for."""
BLANKS = ("", "-", "--", "na", "n/a", "null", "none")
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"
_MAY_REPEAT = ("name", "status", "network", "channel", "start", "end", "magnitude")


@dataclass(frozen=True, eq=False)
class Sheet:
    header: list[str] | None
    cells: Array
    """(rows, columns) of strings."""
    lines: Array
    delimiter: str
    reading: Reading
    notes: Notes
    cell_units: dict[int, tuple[str, Array]] = field(default_factory=dict)
    """For columns whose cells each gave a unit: the SI unit that `numbers` gives, and each cell's factor to it."""
    defined: bool = False
    """Whether a format gave the header, so that the columns are not the file's own."""
    row_name: str = "line"

    def place(self, row: int, column: int) -> str:
        name = self.header[column] if self.defined and self.header else f"column {column + 1}"
        return f"{self.row_name} {self.lines[row]}, {name}"

    def only(self, rows: Array) -> "Sheet":
        units = {column: (unit, factors[rows]) for column, (unit, factors) in self.cell_units.items()}
        return replace(self, cells=self.cells[rows], lines=self.lines[rows], cell_units=units)

    def unit(self, column: int, chosen: str | None = None) -> str | None:
        """The cells' own, or else the user's, or else the heading's."""
        return self.cell_units[column][0] if column in self.cell_units else chosen or self.columns[column].unit

    def spelt(self, roles: Sequence[str]) -> str:
        """The option `columns` that gives these roles to the columns of numbers, and `name` to the first other one."""
        left, others = iter(roles), iter(["name"])
        return ",".join(next(left if self.is_numeric(column) else others, "-") for column in range(self.width))

    def _unsaved(self, row: int, column: int) -> QuestionError:
        doubt = (
            f"{self.place(row, column)} is a formula with no stored value. "
            "Open the workbook in a spreadsheet program and save it, or do without such cells."
        )
        return self.notes.ask(doubt, "formulas", "skip")

    def words(self, column: int) -> list[str]:
        if sniff.UNSAVED in (words := self.cells[:, column].tolist()):
            raise self._unsaved(words.index(sniff.UNSAVED), column)
        return words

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
            degrees = [index for index, each in enumerate(self.columns) if each.role in ("latitude", "longitude")]
            if set(doubtful) & set(self.cells[:OPENING, degrees].ravel().tolist()):  # They have no thousands.
                return mark == ","
            doubt = f"{doubtful[0]} may have a decimal mark or a thousands mark."
            raise self.notes.ask(doubt, "decimal", "comma", "point")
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

    def _bare_numbers(self, columns: int | slice, rows: slice, blank: bool) -> Array:
        cells = self.cells[rows, columns]
        cells = np.where(cells == "", "nan", cells) if blank else cells
        plain = not (self._decimal_comma and (np.strings.find(cells, ".") >= 0).any())
        try:
            if plain and not (np.strings.find(cells, "_") >= 0).any():
                return (np.strings.replace(cells, ",", ".") if self._decimal_comma else cells).astype(float)
        except ValueError:
            pass
        values = np.empty(cells.shape)
        for place, cell in np.ndenumerate(cells):
            try:
                values[place] = np.nan if blank and cell.lower() in BLANKS else self._lenient(cell.replace("_", "?"))
            except ValueError:
                row = (rows.start or 0) + place[0]
                column = columns if isinstance(columns, int) else (columns.start or 0) + place[1]
                if cell == sniff.UNSAVED:
                    raise self._unsaved(row, column) from None
                found = f"holds {quoted(cell)}, which is not a number" if cell else "is empty"
                raise self.notes.fault(f"{self.place(row, column)} {found}.") from None
        return values

    def numbers(self, columns: int | slice, rows: slice = slice(None), blank: bool = False) -> Array:
        """Floats. An empty cell is NaN if `blank` allows it."""
        values = self._bare_numbers(columns, rows, blank)
        chosen = [columns] if isinstance(columns, int) else range(self.width)[columns]
        for column in self.cell_units.keys() & chosen if self.cell_units else ():
            own, factors = values.reshape(len(values), -1)[:, chosen.index(column)], self.cell_units[column][1][rows]
            if (unknown := np.isnan(factors) & (np.abs(own) > 0)).any():
                place = self.place((rows.start or 0) + int(np.argmax(unknown)), column)
                raise self.notes.fault(f"{place} has no unit, and the other cells' units differ.")
            own *= np.nan_to_num(factors)
        return values

    def readable(self, column: int) -> Array:
        """Floats, with NaN for whatever is no number. For a column that nothing depends on."""
        words, values = self.cells[:, column].tolist(), {}
        for word in set(words):
            with contextlib.suppress(ValueError):
                values[word] = float(word.replace(",", "."))
        return np.array([values.get(word, np.nan) for word in words])

    def finite(self, column: int, blank: bool = False) -> Array:
        values = self.numbers(column, blank=blank)
        self.require((np.abs(values) < 1e12) | (blank & np.isnan(values)), column, "is not a usable number")
        return values

    def require(self, good: Array, column: int, otherwise: str) -> None:
        if not good.all():
            row = int(np.argmin(good))
            cell = quoted(self.cells[row, column])
            raise self.notes.fault(f"{self.place(row, column)}: {cell} {otherwise}.")

    @cached_property
    def columns(self) -> list[Column]:
        """By the user's choice, or else by the header."""
        named = [column_of(heading) for heading in self.header or [""] * self.width]
        for index, heading in enumerate(self.header or []):
            if not named[index].role and (loose := loosely(heading)).role not in {each.role for each in named}:
                named[index] = loose if loose.role else named[index]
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
            if role in wanted.split() and found.setdefault(role, index) != index and role not in _MAY_REPEAT:
                doubt = f"columns {found[role] + 1} and {index + 1} both look like {role}."
                raise self.notes.ask(doubt, "columns", hint="what each column holds")
        unused = [name for index, name in enumerate(self.header or []) if index not in found.values()]
        if found and unused and not self.defined:
            self.notes.assume(f"Not used: {', '.join(map(quoted, unused[:12]))}.")
        return found
