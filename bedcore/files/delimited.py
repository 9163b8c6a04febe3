"""Text that is no known format, guessed at as a table."""

import csv
import io
import itertools
import re

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import count_of
from bedcore.files import quantities, sniff
from bedcore.files.names import column_of
from bedcore.files.reading import MAX_ROWS, Notes, Reading
from bedcore.files.sheet import OPENING, Sheet

MAX_CELLS = 12_000_000
"""Each cell is held as text of at least 16 bytes, so this keeps a table to a few hundred
megabytes.
"""
TOO_MANY_CELLS = (
    f"a table may hold at most {MAX_CELLS:,} cells. Save a large model as .npz or SEG-Y."
)
"""The refusal, which is given both before and after the lines are split."""
OWN = "own"
"""The kind of table whose headings are the user's own words.

It must have them, and keeps its empty columns.
"""
MAX_BREAKS = 50
"""In one quoted cell. Beyond that, its quotation mark was more likely never closed."""
_OPENS = re.compile(r"""(?:^|[,;\t| ])"(?:[^",;\t|]|"")(?:[^"]|"")*$|[,;\t|]"$""")
"""A line that ends inside a quoted cell."""
_CLOSES = re.compile(r"""(?:[^"]|"")*"(?:[,;\t| ]|$)""")
"""A line that starts with the rest of such a cell."""


def _join_quoted(lines: list[str], notes: Notes) -> None:
    """A row with line breaks inside quotes moves onto its first line.

    The others stay, empty, for the numbering.
    """
    odd = [index for index, line in enumerate(lines) if line.count('"') % 2]
    taken = -1
    for first, last in itertools.pairwise(odd):
        if (
            first <= taken
            or last - first > MAX_BREAKS
            or sniff.COMMENT.match(lines[first].replace('"', "x"))
        ):
            continue
        if _OPENS.search(lines[first][-2000:]) and _CLOSES.match(lines[last][:2000]):
            row = " ".join(lines[first : last + 1])
            lines[first : last + 1] = [row] + [""] * (last - first)
            taken = last
            notes.assume("Line breaks inside quotation marks belong to their cell.")


def _cell_units(header: list[str] | None, cells: Array) -> dict[int, tuple[str, Array]]:
    """Takes the units off the cells that have them."""
    found = {}
    if not any(map(quantities.SUFFIX.search, cells[: 1 + 3000 // cells.shape[1]].ravel().tolist())):
        return {}
    for column in range(cells.shape[1]):
        role, unit = column_of(header[column] if header else "")
        opening = cells[:3000, column].tolist()
        has_units = any(sniff.is_number(cell) and quantities.bare(cell) != cell for cell in opening)
        if (
            has_units
            and role not in ("name", "network")
            and (taken := quantities.taken_off(cells[:, column], unit))
        ):
            cells[:, column], si_unit, factors = taken
            found[column] = (si_unit, factors)
    return found


def _parse(lines: list[str], numbers: Array, delimiter: str, notes: Notes) -> Array:
    """The stripped cells (lines, columns).

    `numbers` are the lines' own in the file, for messages.
    """
    import pandas as pd  # Slow to import, and a file that is too large is refused without it.

    if delimiter == " ":
        lines = [
            re.sub(r"\s[#!].*", "", line) if "#" in line or "!" in line else line for line in lines
        ]
        if any(quantities.joined(line[:2000]) != line[:2000] for line in lines[:OPENING]):
            lines = list(map(quantities.joined, lines))
    counts = (
        len(sniff.split(line, delimiter))
        if '"' in line or delimiter == " "
        else line.count(delimiter) + 1
        for line in lines
    )
    widths = np.fromiter(counts, int, len(lines))
    if len(lines) * widths.max() > MAX_CELLS:
        raise notes.fault(TOO_MANY_CELLS)
    if delimiter == " " and np.ptp(widths):  # A gap would shift the later columns unseen.
        odd = int(np.argmax(widths != np.bincount(widths).argmax()))
        # A grid's first row holds x, and has no cell above the column of depths.
        lacks_corner = odd == 0 and widths[0] == widths[1] - 1 > 3 and not np.ptp(widths[1:])
        if not lacks_corner:
            raise notes.fault(
                f"line {numbers[odd]} has {widths[odd]} columns, unlike the other lines."
            )
        lines = ['"" ' + lines[0], *lines[1:]]
    cells = np.empty((len(lines), widths.max()), np.dtypes.StringDType())
    # In pieces, so that few cells are Python strings at once.
    size = max(1, 200_000 // widths.max())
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
            raise notes.fault(
                f"a quotation mark at or after line {numbers[start]} is never closed."
            ) from None
    return np.strings.strip(cells)


def _layout(
    lines: list[str], comments: Array, delimiter: str, notes: Notes, kind: str | None
) -> tuple[str, list[str] | None, int]:
    """From the opening lines: the delimiter, unless it is given; the header, if any; and the first
    data row's index.
    """
    end = int(np.argmin(comments)) + OPENING
    opening = lines[:end]
    commented = comments[:end].tolist()
    plain = [line for line, comment in zip(opening, commented, strict=True) if not comment]
    delimiter = delimiter or sniff.find_delimiter(plain)
    rows = [sniff.split(line, delimiter)[:50] for line in opening]
    width = sniff.usual_width([sniff.split(line, delimiter) for line in plain])
    headings = [
        row
        if any(map(sniff.is_number, row))
        else sniff.heading_cells(line[:2000], delimiter, width)
        for line, row in zip(opening, rows, strict=True)
    ]
    find_header = sniff.find_own_header if kind == OWN else sniff.find_header
    header, start = find_header(rows, headings, commented, delimiter, notes)
    return delimiter, header, start


def _check_header(
    header: list[str], cells: Array, numbers: Array, delimiter: str, notes: Notes
) -> None:
    """Refuses a header that does not line up with the cells.

    Only the first column, an index, may have no name.
    """
    filled = cells != ""
    unnamed = [
        column
        for column in range(1, cells.shape[1])
        if not header[column] and filled[:, column].any()
    ]
    if unnamed:
        row = int(np.argmax(filled[:, unnamed[0]]))
        # A comma or a space may have split a number. Other delimiters are suspect only if the first
        # row lacks the cell.
        if delimiter in ", " or row:
            raise notes.fault(f"line {numbers[row]} has more columns than the header names.")
    if delimiter == " " and len(header) > cells.shape[1]:
        raise notes.ask(
            "the header names more columns than the rows hold.",
            "columns",
            hint="what each column holds",
        )


def read_sheet(
    text: str, reading: Reading, notes: Notes, kind: str | None = None, delimiter: str = ""
) -> Sheet:
    """The table in this text, without its titles, comments and empty columns.

    `kind` is what the table is expected to hold, which limits its rows. With no `delimiter`, one is
    looked for.
    """
    if max(map(text.count, "\n,;")) > MAX_CELLS:
        raise notes.fault(TOO_MANY_CELLS)
    lines = text.split("\n")
    if '"' in text:
        _join_quoted(lines, notes)
    del text
    not_empty = np.flatnonzero([bool(line.strip(' \t,;|"`')) for line in lines])
    lines = [lines[index] for index in not_empty]
    numbers = not_empty + 1
    comments = np.array([bool(sniff.COMMENT.match(line)) for line in lines], bool)
    if comments.all():
        raise notes.fault("it is empty, or holds only comments.")

    try:
        delimiter, header, start = _layout(lines, comments, delimiter, notes, kind)
        kept = start + np.flatnonzero(~comments[start:])
        if not len(kept):
            raise notes.fault("it holds no rows of numbers.")
        if kind in MAX_ROWS and len(kept) > MAX_ROWS[kind]:
            raise notes.too_many(kind)
        cells = _parse([lines[index] for index in kept], numbers[kept], delimiter, notes)
    except csv.Error:
        raise notes.fault("it cannot be read as a table: a quoted cell is too long.") from None

    titles = np.count_nonzero(~comments[:start]) - bool(header)
    if titles > 0:
        above = count_of(titles, "line")
        notes.assume(
            f"Taken as a title or units, not as data: {above} above line {numbers[start]}."
        )
    among_data = kept[0] + np.flatnonzero(comments[kept[0] :])
    if len(among_data):
        skipped = count_of(
            len(among_data), "comment line among the rows is", "comment lines among the rows are"
        )
        notes.warn(f"{skipped} skipped, from line {numbers[among_data[0]]}.")

    used = (cells != "").any(axis=0)
    if header:
        header = header + [""] * (cells.shape[1] - len(header))
        if not reading.columns:
            _check_header(header, cells, numbers[kept], delimiter, notes)
        if kind == OWN:
            for column in np.flatnonzero(used[1:] & (np.array(header[1 : len(used)]) == "")) + 1:
                raise notes.fault(
                    f"column {column + 1} has no heading. Give it one, or leave it out."
                )
            cells = np.hstack(
                [cells, np.empty((len(cells), len(header) - cells.shape[1]), cells.dtype)]
            )
            used = (cells != "").any(axis=0) | (np.array(header) != "")
        header = [name for name, filled in zip(header, used, strict=False) if filled]
    if not used.all():
        cells = cells[:, used]
    return Sheet(
        header, cells, numbers[kept], delimiter, reading, notes, _cell_units(header, cells)
    )
