"""Finding the delimiter, the header and the first data row among a table's opening lines."""

import csv
import re
from collections import Counter

from bedcore.errors import quoted
from bedcore.files import quantities
from bedcore.files.names import column_of, is_unit, loosely
from bedcore.files.reading import Notes

COMMENT = re.compile(r"""[ \t"]*(?:%|//|!|#(?!N/A|(?:DIV/0|REF|VALUE|NUM|NULL)!|NAME\?))""")
"""A spreadsheet's error, such as #N/A, is a bad cell and no comment."""
DELIMITERS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "bars", " ": "spaces"}
"""Those that are tried, with their names. Of two that fit equally well, the earlier is taken."""
_NUMBER = re.compile(
    r"[-+]?(?:(?:\d[\d.,]*\d|\d\.?|[.,]\d+|\d+\.)(?:[eEdD][-+]?\d+)?|nan|inf(?:inity)?)",
    re.IGNORECASE,
)
"""Loose on purpose: it allows either decimal mark, thousands marks and Fortran's exponent D."""
_ANY_UNIT = re.compile(r"[-$€£%]?|[(\[]\D.*[)\]]")
"""A cell in a row of units that need not be known ones: nothing, a dash, a sign, or words in
brackets.
"""
UNSAVED = "=?"
"""Stands for a spreadsheet's formula that has no stored value."""


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, with or without a unit.

    An unsaved formula counts as one.
    """
    if len(cell) >= 40 or (cell.count(",") > 1 and cell.count(".") > 1):
        return False
    return (
        bool(_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(quantities.bare(cell))) or cell == UNSAVED
    )


def split(line: str, delimiter: str) -> list[str]:
    """A line's stripped cells, respecting quotation marks.

    The `delimiter` " " stands for any run of blanks.
    """
    if delimiter == " ":
        line = re.sub(r"\s[#!].*", "", line).strip()
        line = quantities.joined(line) if re.search(r"\d [a-zNS]", line) else line
        line = line.replace("\t", " ")
    if '"' not in line:
        return (
            line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]
        )
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    ]


def _worth(cell: str) -> float:
    """How much a cell speaks for the delimiter that gave it.

    One with a tab inside is several cells.
    """
    return 1 if is_number(cell) else -0.4 - 2 * cell.count("\t")


def find_delimiter(lines: list[str]) -> str:
    """The one that gives a header as wide as the rows; or else the most numbers and the fewest
    other cells.
    """

    def score(delimiter: str) -> float:
        rows = [split(line[:2000], delimiter) for line in lines]
        rows = [row for row in rows if any(map(is_number, row))]
        if delimiter != " " and not any(len(row) > 1 for row in rows):
            return -1e9
        return sum(_worth(cell) for row in rows for cell in row if cell)

    def fits_a_header(delimiter: str) -> bool:
        rows = [split(line[:2000], delimiter) for line in lines]
        width = usual_width(rows)
        return width > 2 and any(len(row) == width and _names_columns(row) for row in rows[:20])

    # Commas within cells may yield more numbers than the true delimiter does, but they do not
    # divide the header.
    best = next(filter(fits_a_header, ";\t,|"), None) or max(DELIMITERS, key=score)
    rows = [row for line in lines if any(map(is_number, row := split(line, best)))]
    # Columns lined up by eye have varying runs of tabs, which are not empty cells.
    filled = {tuple(map(bool, row)) for row in rows}
    aligned = best == "\t" and len(filled) > 1 and len({sum(row) for row in filled}) == 1
    return " " if aligned and not any(" " in cell for row in rows for cell in row) else best


def _continues(heading: str, word: str) -> bool:
    """Whether the `word` belongs to the `heading` before it."""
    in_brackets = word[:1] in "([" or heading.count("(") > heading.count(")")
    if in_brackets or is_unit(word):
        return True
    if heading[-1] in ")]" or column_of(word).role == "vs":
        # "Vp Vs" is two columns, not their ratio.
        return False
    return bool(column_of(f"{heading} {word}").role)


def heading_cells(line: str, delimiter: str, width: int) -> list[str]:
    """A line as headings. Between spaces, a unit or a second word belongs to the name before it."""
    line = line.lstrip("#%/! ") if COMMENT.match(line) else line
    if delimiter != " ":
        return split(line, delimiter)
    merged: list[str] = []
    for word in filter(None, split(line, " ")):
        if merged and _continues(merged[-1], word):
            merged[-1] += f" {word}"
        else:
            merged.append(word)
    others = (split(line, " "), re.split(r"\s*\t\s*|\s{2,}", line.strip()), split(line, ","))
    return next((cells for cells in (merged, *others) if len(cells) == width), merged)


def usual_width(rows: list[list[str]]) -> int:
    """The commonest count of cells among the rows that hold a number; the larger in a tie, and 0
    for none.
    """
    widths = Counter(len(row) for row in rows if any(map(is_number, row)))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _names_columns(cells: list[str]) -> bool:
    """Whether a row is a header: no numbers, and two known names, or one in a row of up to two
    cells.
    """
    if all(is_unit(cell) for cell in cells if cell):
        return False
    known = sum(bool(column_of(cell).role or loosely(cell).role) for cell in cells)
    return not any(map(is_number, cells)) and known >= max(1, min(2, sum(map(bool, cells)) - 1))


def _with_unit(name: str, unit: str, notes: Notes) -> str:
    role, own = column_of(name)
    if own and column_of(f"{role} ({unit})").unit not in (None, own):
        raise notes.fault(
            f"the heading {quoted(name)} and the unit beneath it, {quoted(unit)}, disagree."
        )
    return name if own else f"{name} ({unit})"


def _with_units(
    header: list[str], row: list[str], data: list[str], by_spaces: bool, notes: Notes
) -> list[str] | None:
    """The header with the units that `row` gives beneath it. None if it is no row of units."""
    units = [cell.lstrip("#%! ") for cell in row]
    units = [cell for cell in units if cell] if by_spaces else units
    if any(map(is_number, units)) or not any(map(is_unit, units)):
        # A rule, or a dash for each unit.
        return header if set("".join(units)) <= set("-=+:") else None
    if by_spaces and len(units) != len(header):
        # Spaces leave no empty cell under a name that has no unit.
        numeric = [column for column, cell in enumerate(data) if is_number(cell)]
        if len(units) != len(numeric):
            if not all(map(is_unit, units)):
                return None
            raise notes.fault(
                "the row of units does not have one for each column. Write - where there is none."
            )
        units = [
            units[numeric.index(column)] if column in numeric else ""
            for column in range(len(header))
        ]
    pairs = zip(header, [*units, *[""] * len(header)], strict=False)
    return [
        _with_unit(name, unit.strip("()[]"), notes) if name and is_unit(unit) else name
        for name, unit in pairs
    ]


def _numbers_in_rows(
    rows: list[list[str]], comments: list[bool], notes: Notes
) -> tuple[list[int], int]:
    """How many numbers each row holds, and how many a data row does."""
    counts = [
        0 if comment else sum(map(is_number, row))
        for row, comment in zip(rows, comments, strict=True)
    ]
    if not any(counts):
        raise notes.fault("it holds no rows of numbers.")
    tally = Counter(filter(None, counts))
    return counts, max(tally, key=lambda count: (tally[count], count))


def _with_row_of_units(
    header: list[str], rows: list[list[str]], start: int, delimiter: str, notes: Notes
) -> tuple[list[str], int]:
    """The header and the first data row's index, allowing for units in the row at `start`."""
    if start + 1 < len(rows):
        with_units = _with_units(header, rows[start], rows[start + 1], delimiter == " ", notes)
        if with_units:
            return with_units, start + 1
    return header, start


def find_own_header(
    rows: list[list[str]],
    headings: list[list[str]],
    comments: list[bool],
    delimiter: str,
    notes: Notes,
) -> tuple[list[str], int]:
    """As `find_header`, for names that may be any words: the line above the data that best matches
    its columns.
    """
    counts, usual = _numbers_in_rows(rows, comments, notes)
    first = counts.index(usual)
    width = sum(map(bool, rows[first]))
    # NumPy's savetxt writes its header as it was given, which may be with spaces though the rows
    # have commas.
    headings = [
        row[0].split() if comment and len(row) == 1 < width else row
        for row, comment in zip(headings, comments, strict=True)
    ]
    names = [[cell for cell in row if cell.strip("-=+:")] for row in headings[:first]]

    def is_possible(index: int) -> bool:
        if comments[index]:
            return len(names[index]) == width and not any(map(is_number, names[index]))
        return 2 * counts[index] < len(names[index]) >= usual - 1

    def rank(index: int) -> tuple[bool, bool, int, int, int]:
        is_units = all(map(is_unit, names[index]))
        lacking = max(width - len(names[index]), 0)
        return not comments[index], not is_units, -lacking, -counts[index], index

    best = max(filter(is_possible, range(first)), key=rank, default=None)
    if best is None:
        raise notes.fault("its columns have no headings. Name each in a line above the numbers.")
    header = headings[best]
    beneath = rows[best + 1]
    if delimiter != " " and all(map(_ANY_UNIT.fullmatch, beneath)):
        units = [cell.strip("()[]-") for cell in beneath] + [""] * len(header)
        return [
            f"{name} ({unit})" if unit else name for name, unit in zip(header, units, strict=False)
        ], best + 2
    return _with_row_of_units(header, rows, best + 1, delimiter, notes)


def find_header(
    rows: list[list[str]],
    headings: list[list[str]],
    comments: list[bool],
    delimiter: str,
    notes: Notes,
) -> tuple[list[str] | None, int]:
    """The header, if any, and the index of the first data row.

    `headings` are the same rows split as names.
    """
    counts, usual = _numbers_in_rows(rows, comments, notes)
    width = usual_width([row for row, count in zip(rows, counts, strict=True) if count == usual])
    first = counts.index(usual)
    named = [index for index in range(len(rows)) if _names_columns(headings[index])]
    # A title may look like data. A header of known names settles it, if little comes before.
    early = [
        index
        for index in named
        if index < first or (not comments[index] and sum(map(bool, counts[:index])) <= 2)
    ]
    early = [index for index in early if not comments[index] or len(headings[index]) == width]
    if early:
        last = max(early, key=lambda index: (not comments[index], index))
        return _with_row_of_units(headings[last], rows, last + 1, delimiter, notes)
    # A first row with one bad cell is still data, and must be refused, never skipped.
    while first and counts[first - 1] and len(rows[first - 1]) >= width - 1:
        row = rows[first - 1]
        if not (is_number(row[0]) or 2 * counts[first - 1] >= max(usual, len(row))):
            break
        first -= 1
    # A line of words just above the data, with one for each column, is a header of unknown names.
    above = first - 1
    is_words = first > 0 and not comments[above] and not counts[above]
    if is_words and len(headings[above]) == width and all(headings[above][1:]):
        return headings[above], first
    return None, first
