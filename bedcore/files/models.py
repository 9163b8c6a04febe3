"""Telling the kinds of velocity file apart."""

import numpy as np

from bedcore.files import gridded
from bedcore.files.layered import LAYER_LINE, read_layers, read_nonlinloc
from bedcore.files.reading import Notes, Reading
from bedcore.files.segy import byte_order
from bedcore.files.sheet import Sheet, read_sheet
from bedcore.files.sniff import is_number
from bedcore.files.text import decode
from bedcore.files.upload import Upload, opened_zip
from bedcore.files.velocities import Layers, Nodes

Model = Layers | Nodes
MAX_CONTROL_FILE = 10**7
"""Bytes. Larger text is not searched for LAYER lines."""


def model_or_sheet(upload: Upload, reading: Reading, notes: Notes) -> Model | Sheet:
    """A model, if the file's format can hold nothing else. Otherwise its table."""
    content = upload.content
    if content[:2] == b"PK":
        with opened_zip(upload) as archive:
            holds_arrays = any(name.endswith(".npy") for name in archive.namelist())
        return gridded.from_numpy(upload, reading, notes) if holds_arrays else read_sheet(upload, reading, notes)
    if content[:6] == b"\x93NUMPY":
        return gridded.from_numpy(upload, reading, notes)
    if byte_order(content) or upload.suffix in (".segy", ".sgy"):
        return gridded.from_segy(upload, reading, notes)
    if len(content) < MAX_CONTROL_FILE and content[:4] != b"\xd0\xcf\x11\xe0":
        text = decode(content, reading.encoding, notes)
        # A table's rows may be labelled "Layer 1", but then hold fewer numbers than a LAYER line.
        if any(
            len(text[match.end() : match.end() + 200].split("\n")[0].split()) >= 5
            for match in LAYER_LINE.finditer(text)
        ):
            return read_nonlinloc(text, notes)
    return read_sheet(upload, reading, notes)


def layout_of(sheet: Sheet) -> str:
    roles = {column.role for column in sheet.columns}
    if sheet.reading.layout or "vp" in roles:
        return sheet.reading.layout or ("xzv" if "x" in roles else "1-d")
    if sheet.width < 3 or not all(map(sheet.is_numeric, range(min(sheet.width, 8)))) or len(sheet.cells) < 2:
        return "1-d"
    if not is_number(sheet.cells[0, 0]):
        return "grid-with-axes"
    first, second = sheet.numbers(0), sheet.numbers(1)
    counts = len(np.unique(first)), len(np.unique(second))
    if sheet.width <= 4 and min(counts) > 1 and max(counts) <= len(first) / 2:
        return "xzv"

    def is_axis(values: np.ndarray) -> bool:
        return bool((np.diff(values) > 0).all() or (np.diff(values) < 0).all())

    # A velocity is never zero, so a zero in the corner pads a grid's axes.
    top = sheet.numbers(slice(None), slice(1), blank=True)[0]
    if (
        sheet.width > 3
        and not top[0] > 0
        and is_axis(top[1:])
        and is_axis(first[1:])
        and (sheet.width > 6 or top[1] <= 0)
    ):
        return "grid-with-axes"
    if sheet.width > 6:
        return "grid"
    if first.min() <= 0 or first.max() > 4 * first.min():
        return "1-d"
    raise sheet.notes.ask("with no header, this may be a 1-D table or a narrow grid.", "layout", "1-d or grid")


def model_in(sheet: Sheet) -> Model:
    layout = layout_of(sheet)
    if layout == "1-d":
        return read_layers(sheet)
    return gridded.from_rows(sheet) if layout == "xzv" else gridded.from_grid(sheet, layout == "grid-with-axes")


def read_model(upload: Upload, reading: Reading, notes: Notes) -> Model:
    found = model_or_sheet(upload, reading, notes)
    return model_in(found) if isinstance(found, Sheet) else found
