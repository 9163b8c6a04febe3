"""Rows as CSV that a spreadsheet opens as it was meant."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any


def _cell(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return "[" + ", ".join(f"{item:.1f}" if isinstance(item, float) else str(item) for item in value) + "]"
    # A spreadsheet would run text that starts like a formula.
    return f"'{value}" if isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@") else value


def _flat(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for name, value in row.items():
        cells |= _flat(value, f"{prefix}{name}_") if isinstance(value, dict) else {prefix + name: _cell(value)}
    return cells


def to_csv(rows: Sequence[Mapping[str, Any]]) -> bytes:
    """With a byte-order mark if it is not ASCII, since Excel needs one to read UTF-8."""
    flat, text = [_flat(row) for row in rows], io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in flat for name in row)))
    writer.writeheader()
    writer.writerows(flat)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
