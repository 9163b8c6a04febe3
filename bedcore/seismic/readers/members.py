"""The files of an archive and the worksheets of a workbook, and how several tables of one kind
become one.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, count_of, quoted
from bedcore.files import xlsx
from bedcore.files.archives import every_file, zip_names
from bedcore.files.file import File
from bedcore.files.reading import EVERY, Notes, QuestionError, Reading
from bedcore.files.sheet import Sheet
from bedcore.files.upload import Upload

_DOCUMENT = re.compile(
    r"(?i)(?:^|/)(?:read_?me|licen[cs]e|citation|credit|copying)[^/]*$|\.(?:md|pdf|html?|png|jpg|docx?)$"
)
"""The paths of what comes with data, and holds none."""
_QUALIFIED = re.compile(
    r"(?i)(?<![a-z])(?:candidate|plan(?:ned|s?\b)|propos|possible|potential|closed|removed|rejected|blast|quarr|backup"
    r"|reloc|original|draft|(?:new|old|raw|copy|final|v\d+)(?![a-z]))"
)
"""In the name of a list that is another version or another sort, and no further part of the
same.
"""
_NEEDED = (
    "x",
    "y",
    "latitude",
    "longitude",
    "depth",
    "z",
    "elevation",
    "name",
    "status",
    "existing",
)
"""The roles in which tables must agree to be joined.

An empty cell there would change what a row means.
"""


class Member(NamedTuple):
    """One file of an upload, or one `worksheet` of such a file. The `file` has notes of its own."""

    file: File
    path: str
    worksheet: str = ""

    @property
    def name(self) -> str:
        """As messages give it."""
        return self.worksheet or self.path


def filled_worksheets(file: File) -> list[str]:
    """The names of the visible worksheets that hold values. Empty if the file is no workbook."""
    if "[Content_Types].xml" not in zip_names(file.upload):
        return []
    sheets = xlsx.worksheets(file)
    return [
        name
        for name, each in sheets.items()
        if each.visible and (each.tags["values"] or each.tags["formulas"])
    ]


def files_in(upload: Upload, reading: Reading, notes: Notes) -> list[Upload]:
    """The user's choice of an archive's files, or else all that may hold data.

    Any other file stands alone.
    """
    files = every_file(upload)
    if not files:
        raise InputError(f"{upload.name} is an empty archive.")
    if reading.member in (None, EVERY):
        return [file for file in files if not _DOCUMENT.search(file.name)] or files
    exact = [file for file in files if file.name == reading.member]
    named = exact or [file for file in files if PurePosixPath(file.name).name == reading.member]
    if not named:
        raise notes.ask(
            f"it holds no file {quoted(reading.member)}.",
            "member",
            *(file.name for file in files[:8]),
        )
    return named


def members_of(upload: Upload, reading: Reading, notes: Notes) -> list[Member]:
    """Each file or worksheet that the `reading` does not rule out."""
    members = []
    for each in files_in(upload, reading, notes):
        plain = Upload(PurePosixPath(each.name).name, each.content) if "/" in each.name else each
        file = File(
            plain, replace(reading, sheet=None) if reading.sheet == EVERY else reading, notes
        )
        worksheets = [] if file.reading.sheet else filled_worksheets(file)
        for worksheet in worksheets if len(worksheets) > 1 else [""]:
            own = replace(file.reading, sheet=worksheet) if worksheet else file.reading
            members.append(
                Member(File(plain, own, Notes(notes.name, notes.part)), each.name, worksheet)
            )
    return members


def likeliest(members: Sequence[Member]) -> Member:
    """The largest file, and of its worksheets the first."""
    return max(members, key=lambda member: len(member.file.upload.content))


def option_for(members: Sequence[Member]) -> str:
    """The reading option that chooses among them."""
    return "member" if len({member.path for member in members}) > 1 else "sheet"


def which(members: Sequence[Member], doubt: str, notes: Notes, *further: str) -> QuestionError:
    """A question whose answers are these members, and the `further` ones."""
    option = option_for(members)
    names = dict.fromkeys(
        member.path if option == "member" else member.worksheet for member in members
    )
    return notes.ask(doubt, option, *list(names)[:8], *further)


def names_of(members: Sequence[Member]) -> str:
    """The first few, for a message."""
    names = ", ".join(quoted(member.name) for member in members[:5])
    return names if len(members) <= 5 else f"{names} and {len(members) - 5} more"


def are_parts_of_one(members: Sequence[Member]) -> bool:
    """Whether their names allow it, as 2021.csv and 2022.csv do. existing.csv and planned.csv do
    not.
    """
    qualities = {tuple(_QUALIFIED.findall(member.name.lower())) for member in members}
    return len(qualities) == 1 and len({member.file.upload.suffix for member in members}) == 1


def _keys(sheet: Sheet) -> list[tuple[Any, ...]]:
    """What each column is known by in another table: its role and unit, or else its heading."""
    keys = []
    seen = Counter[tuple[Any, ...]]()
    for column, heading in zip(sheet.columns, sheet.header or [""] * sheet.width, strict=True):
        key = tuple(column) if column.role else (None, heading.lower())
        keys.append((*key, seen[key]))
        seen[key] += 1
    return keys


def can_be_joined(sheets: Sequence[Sheet]) -> bool:
    """Whether they place their rows by the same columns, in the same units.

    Their order and the others may differ.
    """

    def layout(sheet: Sheet) -> tuple[Any, ...]:
        keys = _keys(sheet)
        in_order = sheet.header is None or sheet.reading.columns
        needed = tuple(keys) if in_order else frozenset(key for key in keys if key[0] in _NEEDED)
        cell_units = frozenset(
            (keys[column], unit) for column, (unit, _) in sheet.cell_units.items()
        )
        return needed, cell_units, replace(sheet.reading, sheet=None)

    return len(set(map(layout, sheets))) == 1


def joined(sheets: Sequence[Sheet], members: Sequence[Member], notes: Notes) -> Sheet:
    """One table of all their rows, each of which still names its own line.

    A row that two of them share counts once.
    """
    headings: dict[tuple[Any, ...], str] = {}
    for sheet in sheets:
        for key, heading in zip(_keys(sheet), sheet.header or [""] * sheet.width, strict=True):
            headings.setdefault(key, heading)
    keys = list(headings)
    blocks, lines = [], []
    for sheet, member in zip(sheets, members, strict=True):
        block = np.full((len(sheet.cells), len(keys)), "", sheet.cells.dtype)
        block[:, [keys.index(key) for key in _keys(sheet)]] = sheet.cells
        blocks.append(block)
        of_member = f" of {quoted(member.name)}"
        lines += [f"{line}{of_member}" for line in sheet.lines.tolist()]
    cell_units = {}
    for column, (unit, _) in sheets[0].cell_units.items():
        factors = [sheet.cell_units[_keys(sheet).index(keys[column])][1] for sheet in sheets]
        cell_units[column] = (unit, np.concatenate(factors))
    header = list(headings.values()) if sheets[0].header else None
    whole = replace(
        sheets[0],
        header=header,
        cells=np.vstack(blocks),
        lines=np.array(lines, object),
        notes=notes,
        cell_units=cell_units,
    )
    notes.assume(f"Its {len(sheets)} lists are read as one: {names_of(members)}.")
    is_new = _first_seen(blocks)
    if not is_new.all():
        repeated = count_of(np.count_nonzero(~is_new), "row is", "rows are")
        notes.assume(f"{repeated} in more than one list, and counted once.")
    return whole.only(is_new)


def _first_seen(blocks: Sequence[Array]) -> Array:
    """A mask over the rows of all the `blocks` of cells: those that no earlier block has."""
    seen: set[str] = set()
    is_new = []
    for block in blocks:
        rows = ["\t".join(row.tolist()) for row in block]
        is_new += [row not in seen for row in rows]
        seen.update(rows)
    return np.array(is_new)
