"""A result as people read it.

It is plain data: it computes nothing, and does not know which scenario it is of.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from html import unescape
from typing import Self

from bedcore.caveats import Caveat
from bedcore.report.charts.figure import Figure

Marked = str
"""Text that is escaped as HTML, and whose key figures stand in <b> tags. It holds no other tag."""


def unmarked(text: Marked) -> str:
    """As plain text."""
    return unescape(re.sub(r"</?b>", "", text)).replace("\u00a0", " ")


@dataclass(frozen=True)
class Table:
    """Rows of text, each by the headings of the columns.

    It may have none, and be only its `lead`.
    """

    title: str
    rows: Sequence[Mapping[str, str]]
    lead: Marked = ""
    """What is said before it."""
    note: Marked = ""
    """What is said after it."""
    technical: str = ""
    """What is said of its column of nats."""
    bold: Sequence[tuple[int, str]] = ()
    """The row and the heading of each cell that stands out."""

    @property
    def headings(self) -> list[str]:
        """Those of any row."""
        return list(dict.fromkeys(heading for row in self.rows for heading in row))

    def without_nats(self) -> Self:
        """For a reader who is no specialist."""
        rows = [
            {heading: cell for heading, cell in row.items() if not heading.startswith("EIG")}
            for row in self.rows
        ]
        return replace(self, rows=rows, technical="")


@dataclass(frozen=True)
class Report:
    """In the order in which it is read."""

    question: str
    headline: Marked
    details: Sequence[Marked] = ()
    """Paragraphs. The first belongs beside the headline, however little room there is."""
    warnings: Sequence[Caveat] = ()
    """Those that bear on the answer come first."""
    tables: Sequence[Table] = ()
    figures: Sequence[Figure] = ()
    """The first is the one that shows the answer."""
    assumptions: Sequence[str] = ()
    technical: str = ""
    """For specialists: the nats, and what the search cost."""
