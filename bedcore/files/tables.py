"""A plain table, from delimited text or a workbook."""

import re

from bedcore.files import xlsx, xml
from bedcore.files.archives import is_zip
from bedcore.files.delimited import read_sheet
from bedcore.files.file import File
from bedcore.files.sheet import Sheet


def table_in(file: File, kind: str | None) -> Sheet:
    """The cells of a file that is of no known format. The `kind` limits its rows."""
    if is_zip(file.upload):
        return read_sheet(xlsx.text(file), file.reading, file.notes, kind, "\t")
    if file.upload.content[:4] == b"\xd0\xcf\x11\xe0":
        raise file.notes.fault("this is an old .xls workbook. Save it as .xlsx or CSV.")
    if root := xml.root_of(file):
        raise file.notes.fault(
            f"it is XML or a web page ({root[:40]}), but neither StationXML nor QuakeML."
        )
    if re.match(r'\s*\{\s*"', file.opening):
        raise file.notes.fault(
            "it is JSON, which is read only for polygons. Give this as a table, such as CSV."
        )
    return read_sheet(file.text(kind), file.reading, file.notes, kind)
