"""What is written for other programs: CSV that a spreadsheet opens as it was meant, and a site's
name.
"""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

BURIAL_IN_NAME = re.compile(r"\(sensor (-?\d+\.?\d*) m below ground\)$")
"""Finds what `name_with_burial` added."""


def name_with_burial(name: str, burial: float) -> str:
    """FDSN station text has no column for a sensor's `burial`, in metres, so the site's name
    carries it.
    """
    return f"{name} (sensor {burial:g} m below ground)" if burial else name


def _cell(value: Any, decimals: int) -> Any:
    if isinstance(value, tuple | list):
        return (
            "["
            + ", ".join(
                f"{item:.{decimals}f}" if isinstance(item, float) else str(item) for item in value
            )
            + "]"
        )
    # A spreadsheet would run text that starts like a formula.
    return (
        f"'{value}"
        if isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@")
        else value
    )


def _flat(row: Mapping[str, Any], decimals: int, prefix: str = "") -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for name, value in row.items():
        if isinstance(value, dict):
            cells |= _flat(value, decimals, f"{prefix}{name}_")
        else:
            cells[prefix + name] = _cell(value, decimals)
    return cells


def to_csv(rows: Sequence[Mapping[str, Any]], decimals: int = 1) -> bytes:
    """A column for each key that any row has. A nested dict gives the columns `outer_inner`.

    `decimals` are those of positions in a list. Text that is not ASCII gets a byte-order mark,
    since Excel needs one to read UTF-8.
    """
    flat = [_flat(row, decimals) for row in rows]
    headings = list(dict.fromkeys(name for row in flat for name in row))
    text = io.StringIO()
    writer = csv.DictWriter(text, headings)
    writer.writeheader()
    writer.writerows(flat)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
