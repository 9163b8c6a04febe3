"""Rows as CSV that a spreadsheet opens as it was meant."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any


def _cell(value: Any, decimals: int) -> Any:
    if isinstance(value, tuple | list):
        return "[" + ", ".join(f"{item:.{decimals}f}" if isinstance(item, float) else str(item) for item in value) + "]"
    # A spreadsheet would run text that starts like a formula.
    return f"'{value}" if isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@") else value


def _flat(row: Mapping[str, Any], decimals: int, prefix: str = "") -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for name, value in row.items():
        cells |= (
            _flat(value, decimals, f"{prefix}{name}_")
            if isinstance(value, dict)
            else {prefix + name: _cell(value, decimals)}
        )
    return cells


def to_csv(rows: Sequence[Mapping[str, Any]], decimals: int = 1) -> bytes:
    """`decimals` are those of positions in a list.

    With a byte-order mark if it is not ASCII, since Excel needs one to read UTF-8.
    """
    flat, text = [_flat(row, decimals) for row in rows], io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in flat for name in row)))
    writer.writeheader()
    writer.writerows(flat)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
