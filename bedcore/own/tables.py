"""A user's table, as a file or in any of the forms that Python has for one.

Every column is used, or left out and listed in a note, or refused. Numbers are taken as written, in
the user's units.
"""

import difflib
import inspect
import os
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bedcore.arrays import Array
from bedcore.caveats import of_inputs
from bedcore.errors import InputError, choice, quoted
from bedcore.files.upload import Upload

if TYPE_CHECKING:
    # The readers are imported when a table is read, since they would slow the start of every
    # command.
    from bedcore.files.sheet import Sheet

OPTIONS = ("decimal", "encoding", "sheet", "formulas")
"""The reading options that apply to a table of the user's own."""
SUMMARY = re.compile(r"(?:grand |sub)?totals?|sum|summe|gesamt|mean|average|median", re.IGNORECASE)
"""What labels a row that sums up the others."""
_INDEX = re.compile(r"|Unnamed: 0")
"""The heading of the row numbers that pandas saves, and what pandas calls that column when it reads
them again.
"""


@dataclass(frozen=True)
class Asked:
    """The arguments that a problem's functions take by name. They decide which columns are used."""

    names: frozenset[str] = frozenset()
    optional: frozenset[str] = frozenset()
    """Those with a default, which would hide a misspelt heading."""
    everything: bool = True
    """Whether a function takes any keyword."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The problem's, by name."""

    @classmethod
    def by(cls, parts: Iterable[Any], units: Mapping[str, str]) -> Self:
        """From the functions among `parts`, or in dicts among them."""
        arguments: list[inspect.Parameter] = []
        for part in parts:
            for function in part.values() if isinstance(part, Mapping) else [part]:
                try:
                    arguments += inspect.signature(function).parameters.values()
                except (TypeError, ValueError):
                    # It is no function, or is refused when it is tried.
                    continue
        named = [
            each for each in arguments if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        ]
        return cls(
            names=frozenset(each.name for each in named),
            optional=frozenset(each.name for each in named if each.default is not each.empty),
            everything=any(each.kind == each.VAR_KEYWORD for each in arguments),
            units=units,
        )


EVERYTHING = Asked()
"""Every column of numbers, under its own heading."""


def _name_and_unit(heading: str) -> tuple[str, str]:
    """`Water depth (m)` and `water_depth_m` both give ("water_depth", "m")."""
    from bedcore.files.names import is_unit

    unit = ""
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", heading):
        heading, unit = bracketed.groups()
    elif (suffixed := re.fullmatch(r"(.+)[_ ](\S+)", heading)) and is_unit(suffixed[2]):
        heading, unit = suffixed.groups()
    return _plain(heading), unit.strip()


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")


def same_unit(first: str, second: str) -> bool:
    """Whether they are spellings of one unit, such as "m" and "metres".

    One that is not given agrees with any.
    """
    from bedcore.files.names import column_of

    spellings = {
        column_of(f"x ({unit})").unit or unit.casefold() for unit in (first, second) if unit
    }
    return len(spellings) < 2


@dataclass(frozen=True, eq=False)
class Table:
    """Columns under headings. They are counted from 0."""

    sheet: "Sheet"
    """The cells that came as text."""
    floats: Mapping[int, Array]
    """The columns that came as numbers."""
    caller: str
    """What takes the reading options, such as "bedcore.Sites"."""

    @property
    def headings(self) -> list[str]:
        """As the user wrote them."""
        return self.sheet.header or []

    def fault(self, cause: str) -> InputError:
        """An error to raise, with the table's name before the `cause`."""
        return self.sheet.notes.fault(cause)

    def unit(self, column: int) -> str:
        """What its heading gives, if anything."""
        return _name_and_unit(self.headings[column])[1]

    def is_numeric(self, column: int) -> bool:
        """Whether most of its cells are numbers."""
        return column in self.floats or self.sheet.is_numeric(column)

    def has_words(self, column: int) -> bool:
        """Whether any of its cells is text and no number."""
        from bedcore.files.sniff import is_number

        return any(cell and not is_number(cell) for cell in self.sheet.cells[:, column].tolist())

    def numbers(self, column: int) -> Array:
        """As finite floats. A cell that is anything else is refused by its place."""
        from bedcore.files.reading import QuestionError

        if column in self.sheet.cell_units:
            heading = quoted(self.headings[column])
            raise self.fault(
                f"the cells of {heading} hold units. Give bare numbers, and their unit in the "
                "heading."
            )
        try:
            values = self.floats[column] if column in self.floats else self.sheet.numbers(column)
        except QuestionError as question:
            raise _asked_in_python(question, self.caller) from None
        if not np.isfinite(values).all():
            row = int(np.argmin(np.isfinite(values)))
            found = "is empty or NaN" if np.isnan(values[row]) else "is infinite"
            raise self.fault(f"{self.sheet.place(row, column)} {found}, where a number is needed.")
        return values

    def words(self, column: int) -> list[str]:
        """As text, just as it was typed."""
        from bedcore.files.reading import QuestionError

        if column in self.floats:
            return ["" if np.isnan(value) else f"{value:.15g}" for value in self.floats[column]]
        try:
            return self.sheet.words(column)
        except QuestionError as question:
            raise _asked_in_python(question, self.caller) from None

    def find(self, name: str, spoken_for: Collection[str] = ()) -> int | None:
        """The column with this heading; or else the one that differs only by its capitals, its
        spaces or a unit.

        A heading that is `spoken_for` means something else, as `T` does beside `t`.
        """
        free = {
            column: heading
            for column, heading in enumerate(self.headings)
            if heading not in spoken_for
        }
        found = [column for column, heading in enumerate(self.headings) if heading == name]
        found = found or [
            column for column, heading in free.items() if _plain(heading) == _plain(name)
        ]
        found = found or [
            column for column, heading in free.items() if _name_and_unit(heading)[0] == _plain(name)
        ]
        if len(found) > 1:
            first, second = (quoted(self.headings[column]) for column in found[:2])
            raise self.fault(
                f"two columns could be {name}: {first} and {second}. Keep one, or give it another "
                "heading."
            )
        return found[0] if found else None

    def taken(self, asked: Asked) -> dict[str, int]:
        """The columns that the functions take, in the table's order, by the names that they use."""
        found = {
            name: column
            for name in sorted(asked.names)
            if (column := self.find(name, asked.names)) is not None
        }
        others = {
            column: heading
            for column, heading in enumerate(self.headings)
            if column not in found.values()
        }
        for name in sorted(asked.optional - found.keys()):
            for close in difflib.get_close_matches(
                name.casefold(), map(_plain, others.values()), 1, cutoff=0.8
            ):
                raise self.fault(
                    f"nothing takes the column {close}, and no column gives the argument {name}. "
                    "Give both one name, or leave the column out."
                )
        for column, heading in others.items():
            if asked.everything and self.is_numeric(column) and not _INDEX.fullmatch(heading):
                self.find(heading)  # Refuses one that comes twice.
                found[heading] = column
        for name, column in found.items():
            self.require_unit(column, name, asked.units.get(name, ""))
        return dict(sorted(found.items(), key=lambda pair: pair[1]))

    def require_unit(self, column: int, name: str, unit: str) -> None:
        """Refuses a column whose heading gives another unit than the problem has for that
        `name`.
        """
        if not same_unit(self.unit(column), unit):
            raise self.fault(
                f"the column {quoted(self.headings[column])} is in {self.unit(column)}, but {name} "
                f"is in {unit}. bedcore converts none of your numbers, so give both the same unit."
            )

    def notes(self, used: Collection[int]) -> tuple[str, ...]:
        """What was left out, if only the `used` columns were read."""
        notes = self.sheet.notes
        unused = [heading for column, heading in enumerate(self.headings) if column not in used]
        if listed := ", ".join(
            quoted(heading) for heading in unused if not _INDEX.fullmatch(heading)
        ):
            finding = f"No function takes these columns, so they are left out: {listed}."
            return (*notes.warnings, of_inputs(finding, source=notes.name))
        return tuple(notes.warnings)


def _asked_in_python(question: Any, caller: str) -> InputError:
    """The reader's question, with its answers as keywords."""
    if question.key not in OPTIONS:
        return InputError(question.doubt)
    ways = " or ".join(f'{question.key}="{answer}"' for answer in question.answers)
    return InputError(
        f"{question.doubt} To choose, give the table as {caller}(table, ...) with {ways}."
    )


def is_table(value: Any) -> bool:
    """Whether it is a file's path, a DataFrame, a dict of columns, a list of dicts or an array with
    named fields.
    """
    is_records = isinstance(value, list) and bool(value) and isinstance(value[0], Mapping)
    has_fields = bool(getattr(getattr(value, "dtype", None), "names", None))
    return (
        isinstance(value, Mapping | str | os.PathLike)
        or hasattr(value, "columns")
        or is_records
        or has_fields
    )


def _in_file(path: str | os.PathLike[str], caller: str, reading: Any) -> Table:
    from bedcore.files.archives import every_file
    from bedcore.files.delimited import OWN
    from bedcore.files.file import File
    from bedcore.files.reading import Notes, QuestionError
    from bedcore.files.tables import table_in

    upload = Upload.read(path)
    notes = Notes(upload.name)
    files = every_file(upload)
    if len(files) != 1:
        raise notes.fault(
            f"this archive holds {len(files)} files. Unpack it, and give the table that you mean."
        )
    try:
        sheet = table_in(File(files[0], reading, notes), OWN)
    except QuestionError as question:
        raise _asked_in_python(question, caller) from None
    return Table(replace(sheet, defined=True), {}, caller)


def _in_memory(given: Any, what: str, caller: str, reading: Any) -> Table:
    import pandas

    from bedcore.files.reading import Notes
    from bedcore.files.sheet import Sheet

    try:
        frame = pandas.DataFrame(given, copy=True).infer_objects()
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{what} is no table that can be read: {' '.join(str(error).split())}"
        ) from None
    if frame.empty:
        raise InputError(f"{what} is a table with no rows.")
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif pandas.api.types.is_string_dtype(frame.index) and "name" not in frame.columns:
        frame = frame.reset_index(names="name")
    headings = [str(heading).strip() for heading in frame.columns]
    cells = np.empty(frame.shape, np.dtypes.StringDType())
    floats = {}
    for column, (_, values) in enumerate(frame.items()):
        if values.dtype.kind == "m":
            floats[column] = values.dt.total_seconds().to_numpy(float, na_value=np.nan)
            headings[column] += " (s)"
        elif values.dtype.kind in "fiub":
            floats[column] = values.to_numpy(float, na_value=np.nan)
        else:
            cells[:, column] = [
                str(cell).strip() for cell in values.astype(object).where(values.notna(), "")
            ]
    rows = np.arange(1, len(frame) + 1)
    return Table(
        Sheet(headings, cells, rows, ",", reading, Notes(what), defined=True, row_name="row"),
        floats,
        caller,
    )


def _without_summary(table: Table) -> Table:
    """Spreadsheets often end in rows such as "Total"."""
    sheet = table.sheet
    count = len(sheet.cells)
    while count > 1:
        label = next(filter(None, sheet.cells[count - 1].tolist()), "")
        if not SUMMARY.fullmatch(label.rstrip(":")):
            break
        count -= 1
        sheet.notes.warn(f"The row {quoted(label)} sums up the others, so it is left out.")
    floats = {column: values[:count] for column, values in table.floats.items()}
    return replace(table, sheet=sheet.only(np.arange(count)), floats=floats)


def read_table(given: Any, what: str, caller: str, options: Mapping[str, Any]) -> Table:
    """From anything that `is_table`.

    Messages call it `what`, unless it is a file. `options` are among `OPTIONS`.
    """
    from bedcore.files.reading import Reading

    for key in options:
        choice("reading option", key, OPTIONS)
    reading = Reading(**options)
    if isinstance(given, str | os.PathLike):
        return _without_summary(_in_file(given, caller, reading))
    if of_files := sorted(options.keys() - {"decimal"}):
        raise InputError(f"{what} is no file, so it has no use for {of_files[0]}. Leave that out.")
    return _without_summary(_in_memory(given, what, caller, reading))
