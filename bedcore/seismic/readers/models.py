"""Telling the layouts of a model's table apart."""

import numpy as np

from bedcore.files.sheet import Sheet
from bedcore.files.sniff import is_number
from bedcore.seismic.readers import gridded
from bedcore.seismic.readers.layered import read_layers
from bedcore.seismic.readers.velocities import Model


def layout_of(sheet: Sheet) -> str:
    """One of the values of the reading option `layout`: the user's, or else by the header, or else
    by the numbers.

    "1-d" has a depth in each row, and "xzv" a node. "grid" and "grid-with-axes" have a velocity in
    each cell.
    """
    roles = {column.role for column in sheet.columns}
    if sheet.reading.layout:
        return sheet.reading.layout
    if "vp" in roles:
        return "xzv" if "x" in roles else "1-d"
    if (
        sheet.width < 3
        or not all(map(sheet.is_numeric, range(min(sheet.width, 8))))
        or len(sheet.cells) < 2
    ):
        return "1-d"
    if not is_number(sheet.cells[0, 0]):
        return "grid-with-axes"
    first, second = sheet.numbers(0), sheet.numbers(1)
    counts = len(np.unique(first)), len(np.unique(second))
    if sheet.width <= 4 and min(counts) > 1 and max(counts) <= len(first) / 2:
        return "xzv"  # Both coordinates repeat, as those of a grid's nodes do.
    # A velocity is never zero, so a zero in the corner pads a grid's axes.
    top = sheet.numbers(slice(None), slice(1), blank=True)[0]
    has_axes = not top[0] > 0 and gridded.is_axis(top[1:]) and gridded.is_axis(first[1:])
    if has_axes and sheet.width > 3 and (sheet.width > 6 or top[1] <= 0):
        return "grid-with-axes"
    if sheet.width > 6:
        return "grid"
    # Depths reach zero or grow manyfold, as the velocities of a grid would not.
    least = min(first.min(), second.min(), sheet.numbers(2, slice(1), blank=True)[0])
    if least <= 0 or first.max() > 4 * first.min():
        return "1-d"
    raise sheet.notes.ask(
        "with no header, this may be a 1-D table or a narrow grid.", "layout", "1-d", "grid"
    )


def model_in(sheet: Sheet) -> Model:
    """The velocity model in a table of any layout, in metres and m/s."""
    layout = layout_of(sheet)
    mapped = [
        index for index, (role, _) in enumerate(sheet.columns) if role in ("latitude", "longitude")
    ]
    if layout == "1-d" and any(len(set(sheet.words(column))) > 1 for column in mapped):
        raise sheet.notes.fault(
            "its rows lie at different places on a map. A model must be a 1-D profile or a section."
        )
    if layout == "1-d":
        return read_layers(sheet)
    return (
        gridded.from_rows(sheet)
        if layout == "xzv"
        else gridded.from_grid(sheet, layout == "grid-with-axes")
    )
