"""What `Sites` is given, in any of its forms, as a table whose columns of position, name and cost
are known.
"""

import unicodedata
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from bedcore.errors import InputError, quoted
from bedcore.own.tables import Table, is_table, read_table, same_unit


class SiteList(NamedTuple):
    """A table, and its `columns` for x and for any of y, name and cost."""

    table: Table
    columns: dict[str, int]

    @property
    def axes(self) -> list[int]:
        """The column of x, and any of y."""
        return [self.columns[axis] for axis in "xy" if axis in self.columns]

    @property
    def unit(self) -> str:
        """That of the positions, if a heading gives one."""
        return next(filter(None, map(self.table.unit, self.axes)), "")

    @property
    def names(self) -> list[str]:
        """Empty for a site that has none."""
        if "name" not in self.columns:
            return [""] * len(self.table.sheet.cells)
        return list(map(as_name, self.table.words(self.columns["name"])))


def as_name(text: str) -> str:
    """With each accent joined to its letter, since systems store them in two ways."""
    return unicodedata.normalize("NFC", text.strip())


def _is_by_name(places: Mapping[Any, Any]) -> bool:
    """Whether a dict gives places by their names, and not columns by their headings.

    A site may be called X.
    """
    if "x" in places:
        return False
    is_place = [np.ndim(each) == 0 or len(each) <= 2 for each in places.values()]
    has_names = "name" in [str(key).casefold() for key in places]
    return any(is_place) and not has_names


def _as_columns(places: Any) -> Any:
    """Lists of places become tables.

    Their values keep their type, so that a duration is still known for one.
    """
    names = {}
    if isinstance(places, Mapping) and _is_by_name(places):
        names = {"name": list(map(str, places))}
        places = list(places.values())
    if is_table(places):
        return places
    try:
        values = np.asanyarray(places if isinstance(places, np.ndarray) else list(places))
    except (TypeError, ValueError):
        values = np.empty(0)
    if not values.size or not values.ndim or values.shape[1:] not in ((), (1,), (2,)):
        raise InputError(
            "Sites takes a list of numbers, a list of (x, y) pairs, or a table, not "
            f"{quoted(places)}."
        )
    return dict(zip("xy", values.reshape(len(values), -1).T, strict=False)) | names


def _by_meaning(table: Table, role: str, fits: Callable[[int], bool]) -> int | None:
    """The only column whose heading is another word for that role, such as `easting` for x or
    `station` for name.
    """
    fitting = [
        column
        for column, meaning in enumerate(table.sheet.columns)
        if meaning.role == role and fits(column)
    ]
    return fitting[0] if len(fitting) == 1 else None


def site_list(places: Any, options: Mapping[str, Any]) -> SiteList:
    """From what `Sites` takes."""
    table = read_table(_as_columns(places), "Sites", "bedcore.Sites", options)
    found = {name: table.find(name) for name in ("x", "y", "name", "cost")}
    if found["x"] is None:
        found["x"] = _by_meaning(table, "x", table.is_numeric)
        if found["y"] is None:
            found["y"] = _by_meaning(table, "y", table.is_numeric)
    if found["x"] is None:
        raise table.fault(
            "a table of sites needs a column x, but this has "
            f"{', '.join(map(quoted, table.headings))}."
        )
    if found["name"] is None:
        found["name"] = _by_meaning(table, "name", table.has_words)
    if found["name"] is None and not table.headings[0] and table.has_words(0):
        # The index of a DataFrame.
        found["name"] = 0
    sites = SiteList(table, {name: column for name, column in found.items() if column is not None})
    if not same_unit(sites.unit, table.unit(sites.axes[-1])):
        raise table.fault(
            f"x is in {sites.unit}, and y in {table.unit(sites.axes[-1])}. Give both in one unit."
        )
    return sites
