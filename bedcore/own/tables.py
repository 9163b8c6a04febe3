"""A user's table, in any of the forms that Python has for one."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, quoted


def is_table(value: Any) -> bool:
    """Whether it is a DataFrame, a dict of columns, a list of dicts or an array with named fields."""
    is_records = isinstance(value, list) and bool(value) and isinstance(value[0], Mapping)
    has_fields = bool(getattr(getattr(value, "dtype", None), "names", None))
    return isinstance(value, Mapping) or hasattr(value, "columns") or is_records or has_fields


def columns_of(table: Any, what: str) -> dict[str, Array]:
    """By heading, from a table or the path of a CSV file. `what` names it in messages."""
    import pandas  # It would add a fifth to the start of every command.

    try:
        if isinstance(table, str | os.PathLike):
            # Opened here, since pandas would also fetch an address.
            with open(table, encoding="utf-8-sig") as file:  # noqa: PTH123
                table = pandas.read_csv(file, skipinitialspace=True, dtype={"name": str})
        frame = pandas.DataFrame(table)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{what} is no table that can be read: {' '.join(str(error).split())}") from None
    if frame.empty:
        raise InputError(f"{what} is a table with no rows.")
    if len(set(headings := [str(name).strip() for name in frame.columns])) < len(headings):
        raise InputError(f"{what} has two columns with the same heading.")
    columns = {heading: frame.iloc[:, index] for index, heading in enumerate(headings)}
    return {heading: (each.fillna("") if heading == "name" else each).to_numpy() for heading, each in columns.items()}


def numbers_in(columns: Mapping[str, Any], heading: str, what: str) -> Array:
    """That column, as finite floats."""
    import pandas

    cells = np.asarray(columns[heading])
    values = np.asarray(pandas.to_numeric(cells, errors="coerce"), float)
    if not np.isfinite(values).all():
        row = int(np.argmin(np.isfinite(values)))
        raise InputError(f"{what}: {heading} is {quoted(cells[row])} in row {row + 1}, where a number is needed.")
    return values
