"""An unpacked file, as its reader sees it."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bedcore.errors import InputError
from bedcore.files.reading import MAX_ROWS, Notes, Reading
from bedcore.files.sheet import Sheet
from bedcore.files.text import decode
from bedcore.files.upload import Upload

OPENING_BYTES = 2**19
"""How much of a file is decoded to recognise it.

Half a megabyte gets past a control file's long comments.
"""
Row = tuple[int, Sequence[object]]
"""A line's number, and its cells."""


@dataclass(frozen=True)
class File:
    """An unpacked file, with the user's options for it and the notes that its reader adds to."""

    upload: Upload
    reading: Reading
    notes: Notes

    @cached_property
    def opening(self) -> str:
        """The first whole lines, which are all that is read to recognise a format.

        Empty if it is not text.
        """
        content = self.upload.content[:OPENING_BYTES]
        is_cut = len(self.upload.content) > OPENING_BYTES
        if is_cut and b"\0" not in content:
            # Cut at a line's end, lest half a character pass for another encoding.
            content = content[: content.rfind(b"\n") + 1] or content
        try:
            text = decode(content, self.reading.encoding, Notes(""))
        except InputError:
            return ""
        if not is_cut:
            return text
        whole_lines, _, _ = text.rpartition("\n")
        return whole_lines or text

    @cached_property
    def first_lines(self) -> list[str]:
        """Up to 20 that are neither empty nor comments."""
        lines = (line[:500] for line in self.opening.split("\n"))
        return [line for line in lines if line.strip() and not line.lstrip().startswith("#")][:20]

    @property
    def first_line(self) -> str:
        """The first that is neither empty nor a comment, or "" if there is none."""
        return self.first_lines[0] if self.first_lines else ""

    def text(self, kind: str | None) -> str:
        """The whole file, decoded.

        It is refused first if it has far more lines than this `kind` may have rows.
        """
        content = self.upload.content
        # Before anything is decoded, with room for empty lines. The rows are counted exactly later.
        if max(content.count(b"\n"), content.count(b"\r")) > 3 * MAX_ROWS.get(
            kind or "", MAX_ROWS["events"] * 4
        ):
            raise (
                self.notes.too_many(kind)
                if kind in MAX_ROWS
                else self.notes.fault("it has too many lines.")
            )
        return decode(content, self.reading.encoding, self.notes)

    def lines(self, kind: str | None, comments: bool = False) -> Iterator[tuple[int, str]]:
        """Those that are not empty, with their numbers.

        `kind` limits their count: None where most are picks.
        """
        for number, line in enumerate(self.text(kind).split("\n"), start=1):
            if line.strip() and (comments or not line.lstrip().startswith("#")):
                yield number, line

    def by_obspy(
        self, reader: Callable[..., Any], content: bytes, subject: str, **options: str
    ) -> Any:
        """What one of ObsPy's readers makes of the `content`.

        If it fails, the `subject` is said to be damaged.
        """
        try:
            with warnings.catch_warnings(action="ignore"):
                # It would take a name for an address to fetch.
                return reader(io.BytesIO(content), **options)
        except Exception as error:  # ObsPy raises many types, and plain Exception too.
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            raise self.notes.fault(
                f"{subject} is damaged, or lacks what the format requires ({cause})."
            ) from None

    def table(
        self, header: str, rows: Iterable[Row], row_name: str = "line", **defaults: str
    ) -> Sheet:
        """The rows under headings that state their meaning and units.

        `defaults` yield to the user's options.
        """
        headings = header.split(", ")
        numbers = []
        cells = []
        for number, row in rows:
            if len(row) != len(headings):
                raise self.notes.fault(
                    f"{row_name} {number} is cut short, or is not of this file's format."
                )
            numbers.append(number)
            cells += ["" if cell is None else str(cell) for cell in row]
        if not numbers:
            raise self.notes.fault("it holds no rows of numbers.")
        table = np.strings.strip(np.array(cells, np.dtypes.StringDType())).reshape(len(numbers), -1)
        reading = Reading.of(defaults | replace(self.reading, columns=None, layout=None).choices)
        return Sheet(
            headings,
            table,
            np.array(numbers),
            " ",
            reading,
            self.notes,
            defined=True,
            row_name=row_name,
        )
