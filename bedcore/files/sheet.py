"""A table of text cells, with each row's line number for messages."""

import contextlib
import itertools
import re
from collections.abc import Callable, Collection, Sequence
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
"""What people write in a cell that has no value, in lower case."""
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"
"""A whole number with its thousands set apart, such as 1,500. The mark is filled in for %s."""
_ONLY_ONCE = "x y latitude longitude depth z elevation thickness vp vs vp/vs noise cost existing"
"""Two columns of one of these roles make a question for the user.

Of any other role, the first is taken.
"""


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table whose cells are still text.

    Its methods give a column as numbers, or say which cell is none.

    Rows and columns are counted from 0 here, and from 1 in messages.
    """

    header: list[str] | None
    cells: Array
    """(rows, columns) of strings."""
    lines: Array
    """Each row's line number in the file."""
    delimiter: str
    reading: Reading
    notes: Notes
    cell_units: dict[int, tuple[str, Array]] = field(default_factory=dict)
    """For columns whose cells each gave a unit: the SI unit that `numbers` gives, and each cell's
    factor to it.
    """
    defined: bool = False
    """Whether a format gave the header, and so says what the columns mean and which of them
    matter.
    """
    row_name: str = "line"
    """What messages call a row. XML has no useful lines, so there it is "event" or "station"."""

    def place(self, row: int, column: int) -> str:
        """Where a cell is in the user's file, such as "line 7, column 2"."""
        name = self.header[column] if self.defined and self.header else f"column {column + 1}"
        return f"{self.row_name} {self.lines[row]}, {name}"

    def first_of(self, rows: Array) -> str:
        """Where the first row of a mask is in the user's file, such as "line 7"."""
        return f"{self.row_name} {self.lines[np.argmax(rows)]}"

    def heading(self, column: int) -> str:
        """How a message names a column: as the user's file does, or by its number."""
        return quoted(self.header[column]) if self.header else str(column + 1)

    def only(self, rows: Array) -> "Sheet":
        """The same table with just these `rows`, given as a mask or as indices."""
        units = {
            column: (unit, factors[rows]) for column, (unit, factors) in self.cell_units.items()
        }
        return replace(self, cells=self.cells[rows], lines=self.lines[rows], cell_units=units)

    def unit(self, column: int, chosen: str | None = None) -> str | None:
        """A column's unit: the cells' own, or else the one that the user has `chosen`, or else the
        heading's.
        """
        return (
            self.cell_units[column][0]
            if column in self.cell_units
            else chosen or self.columns[column].unit
        )

    def spelt(self, roles: Sequence[str]) -> str:
        """The option `columns` that gives these roles to the columns of numbers, and `name` to the
        first other one.
        """
        for_numbers = iter(roles)
        for_text = iter(["name"])
        words = [
            next(for_numbers if self.is_numeric(column) else for_text, "-")
            for column in range(self.width)
        ]
        return ",".join(words)

    def _unsaved(self, row: int, column: int) -> QuestionError:
        doubt = (
            f"{self.place(row, column)} is a formula with no stored value. "
            "Open the workbook in a spreadsheet program and save it, or do without such cells."
        )
        return self.notes.ask(doubt, "formulas", "skip")

    def words(self, column: int) -> list[str]:
        """A column as text.

        If it holds a formula with no stored value, the user is asked what to do.
        """
        if sniff.UNSAVED in (words := self.cells[:, column].tolist()):
            raise self._unsaved(words.index(sniff.UNSAVED), column)
        return words

    @property
    def width(self) -> int:
        """The number of columns."""
        return int(self.cells.shape[1])

    def is_numeric(self, column: int) -> bool:
        """Whether at least half of a column's filled cells are numbers, in the opening rows."""
        filled = [cell for cell in self.cells[:OPENING, column].tolist() if cell]
        return 2 * sum(map(sniff.is_number, filled)) >= max(len(filled), 1)

    @cached_property
    def _decimal_comma(self) -> bool:
        """Whether the table writes one and a half as 1,5.

        If that cannot be told, the user is asked.
        """
        if self.reading.decimal:
            return self.reading.decimal == "comma"
        commas, points = self._numbers_with(","), self._numbers_with(".")
        if any(cell.rfind(".") > cell.rfind(",") or cell.count(",") > 1 for cell in commas):
            return False  # As in 1,500.5 or 1,500,000.
        # Semicolons come with decimal commas, so there it is 1.500 that is in doubt, and elsewhere
        # 1,500.
        if self.delimiter == ";":
            mark = r"\."
            doubtful = [] if commas else points
        else:
            mark, doubtful = ",", commas
        if doubtful and all(re.fullmatch(_GROUPED % mark, cell) for cell in doubtful):
            degrees = [
                index
                for index, each in enumerate(self.columns)
                if each.role in ("latitude", "longitude")
            ]
            if set(doubtful) & set(self.cells[:OPENING, degrees].ravel().tolist()):
                # They have no thousands.
                return mark == ","
            row, column = np.argwhere(self.cells == doubtful[0])[0]
            doubt = (
                f"{self.place(row, column)}: {doubtful[0]} may have a decimal mark or a thousands "
                "mark."
            )
            raise self.notes.ask(doubt, "decimal", "comma", "point")
        if not commas:
            return False
        self.notes.assume("Commas in numbers are decimal marks.")
        return True

    def _numbers_with(self, mark: str) -> list[str]:
        """The numbers among the first few thousand cells that hold this mark."""
        marked = self.cells[np.strings.find(self.cells, mark) >= 0]
        return [cell for cell in marked[:5000].tolist() if sniff.is_number(cell)]

    def _lenient(self, cell: str) -> float:
        """A number that may have thousands marks, a comment after it, or Fortran's exponent D.

        Raises ValueError.
        """
        thousands, mark = (r"[. ']", ",") if self._decimal_comma else (r"[, ']", ".")
        cell = cell.partition("#")[0].strip().lower().replace("d", "e")
        if re.fullmatch(_GROUPED % thousands + rf"(?:[{mark}]\d*)?", cell):
            cell = re.sub(thousands, "", cell)
        elif self._decimal_comma and "." in cell:
            raise ValueError
        return float(cell.replace(mark, "."))

    def _bare_numbers(self, columns: int | slice, rows: slice, blank: bool) -> Array:
        """Without the cells' own units.

        All are converted at once if possible, and otherwise one by one.
        """
        cells = self.cells[rows, columns]
        cells = np.where(cells == "", "nan", cells) if blank else cells
        plain = not (self._decimal_comma and (np.strings.find(cells, ".") >= 0).any())
        try:
            if plain and not (np.strings.find(cells, "_") >= 0).any():
                return (
                    np.strings.replace(cells, ",", ".") if self._decimal_comma else cells
                ).astype(float)
        except ValueError:
            pass
        values = np.empty(cells.shape)
        for place, cell in np.ndenumerate(cells):
            try:
                values[place] = (
                    np.nan
                    if blank and cell.lower() in BLANKS
                    else self._lenient(cell.replace("_", "?"))
                )
            except ValueError:
                row = (rows.start or 0) + place[0]
                column = columns if isinstance(columns, int) else (columns.start or 0) + place[1]
                if cell == sniff.UNSAVED:
                    raise self._unsaved(row, column) from None
                found = f"holds {quoted(cell)}, which is not a number" if cell else "is empty"
                raise self.notes.fault(f"{self.place(row, column)} {found}.") from None
        return values

    def numbers(
        self, columns: int | slice, rows: slice = slice(None), blank: bool = False
    ) -> Array:
        """Floats: (rows) for one column, and (rows, columns) for a slice.

        An empty cell is NaN if `blank` allows it.

        Cells that gave their own unit are converted to SI. A cell that is no number is refused by
        its place.
        """
        values = self._bare_numbers(columns, rows, blank)
        chosen = [columns] if isinstance(columns, int) else range(self.width)[columns]
        for column in self.cell_units.keys() & chosen:
            # A view, so that `values` changes with it.
            own = values.reshape(len(values), -1)[:, chosen.index(column)]
            _, all_factors = self.cell_units[column]
            factors = all_factors[rows]
            unknown = np.isnan(factors) & (np.abs(own) > 0)
            if unknown.any():
                place = self.place((rows.start or 0) + int(np.argmax(unknown)), column)
                raise self.notes.fault(f"{place} has no unit, and the other cells' units differ.")
            own *= np.nan_to_num(factors)
        return values

    def readable(self, column: int) -> Array:
        """Floats, with NaN for whatever is no number. For a column that nothing depends on."""
        words = self.cells[:, column].tolist()
        values = {}
        for word in set(words):
            with contextlib.suppress(ValueError):
                values[word] = float(word.replace(",", "."))
        return np.array([values.get(word, np.nan) for word in words])

    def finite(self, column: int, blank: bool = False) -> Array:
        """A column as `numbers` gives it, but refusing infinite and absurdly large ones, and NaN
        unless `blank`.
        """
        values = self.numbers(column, blank=blank)
        self.require(
            (np.abs(values) < 1e12) | (blank & np.isnan(values)), column, "is not a usable number"
        )
        return values

    def optional(self, column: int, marks: Collection[float] = ()) -> Array:
        """As `finite`, for a column that a row can do without.

        Words and the `marks` for no value are NaN.
        """
        # As in 2 200.
        joined = [re.sub(r"[ ']", "", cell) for cell in self.cells[:, column].tolist()]
        usable = np.array([sniff.is_number(cell) and cell != sniff.UNSAVED for cell in joined])
        values = np.full(len(usable), np.nan)
        values[usable] = self.only(usable).finite(column, blank=True)
        is_mark = np.isin(values, list(marks))
        words = is_mark | (~usable & ~np.isin(np.strings.lower(self.cells[:, column]), BLANKS))
        if words.any():
            row = int(np.argmax(words))
            self.notes.warn(
                f"Cells that hold no value are taken as empty, from {self.place(row, column)}: "
                f"{quoted(self.cells[row, column])}."
            )
        return np.where(is_mark, np.nan, values)

    def require(self, good: Array, column: int, otherwise: str) -> None:
        """Refuses the first row that is not `good`.

        The message quotes its cell, and ends with `otherwise`.
        """
        if not good.all():
            row = int(np.argmin(good))
            cell = quoted(self.cells[row, column])
            raise self.notes.fault(f"{self.place(row, column)}: {cell} {otherwise}.")

    @cached_property
    def columns(self) -> list[Column]:
        """Each column's role and unit: by the user's choice, or else by the header."""
        named = [column_of(heading) for heading in self.header or [""] * self.width]
        for index, heading in enumerate(self.header or []):
            if named[index].role:
                continue
            # A loose match never competes with a column that has the role already.
            loose = loosely(heading)
            if loose.role and loose.role not in {each.role for each in named}:
                named[index] = loose
        if not self.reading.columns:
            return named
        chosen = [word.strip() for word in self.reading.columns.split(",")]
        if len(chosen) > self.width:
            raise self.notes.fault(
                f"the option columns names {len(chosen)} columns, but there are {self.width}."
            )
        known = [*ROLES, "-"]
        roles = [column_of(word).role or choice("column", word, known) for word in chosen]
        pairs = itertools.zip_longest(roles, named)
        return [Column(None if role == "-" else role, column.unit) for role, column in pairs]

    def roles(self, wanted: str) -> dict[str, int]:
        """The column of each role in `wanted` that the table has."""
        found: dict[str, int] = {}
        for index, (role, _) in enumerate(self.columns):
            if role not in wanted.split():
                continue
            if role not in found:
                found[role] = index
            elif role in _ONLY_ONCE.split():
                doubt = f"columns {found[role] + 1} and {index + 1} both look like {role}."
                raise self.notes.ask(doubt, "columns", hint="what each column holds")
        return found

    def note_unused(
        self, used: Collection[int], may_matter: Callable[[str], bool] = lambda heading: True
    ) -> None:
        """Lists the other columns, and warns of those that hold numbers under a heading that
        `may_matter`.
        """
        if self.defined or not self.header:
            return
        unused = [column for column in range(self.width) if column not in used]
        doubtful = [
            column
            for column in unused
            if self._is_unexplained(column) and may_matter(self.header[column])
        ]
        if harmless := [column for column in unused if column not in doubtful]:
            self.notes.assume(f"Not used: {self._headings(harmless)}.")
        if doubtful:
            self.notes.warn(
                f"These columns of numbers are not used: {self._headings(doubtful)}.",
                "The reading option columns can say what one holds.",
            )

    def _is_unexplained(self, column: int) -> bool:
        """Whether it holds numbers that are not known to be of no use, by their heading or by the
        user's choice.
        """
        is_known = self.reading.columns or self.columns[column].role in ("name", "start", "other")
        return not is_known and self.is_numeric(column)

    def _headings(self, columns: list[int]) -> str:
        listed = ", ".join(map(self.heading, columns[:12]))
        return listed if len(columns) <= 12 else f"{listed} and {len(columns) - 12} more"
