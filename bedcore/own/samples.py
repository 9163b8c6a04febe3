"""A prior's table of samples: which of its columns are parameters, and which of those are
classes.
"""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, quoted
from bedcore.own.fitted.columns import FEW_WHOLE, kind_of
from bedcore.own.tables import Asked, Table, is_table, read_table

_WEIGHTS = re.compile(r"(?:log_?)?(?:weights?|wt)|prob(?:ability)?|multiplicity", re.IGNORECASE)
"""Headings of a column that would make some rows count for more than others."""


class Samples:
    """A table of samples for the prior, with what bedcore would otherwise have to judge.

    `classes` names the parameters that take only the values in their columns. All the others are
    smooth. With "all", the rows are the only cases. For an ambiguous file, the `options` are
    `decimal`, `encoding`, `sheet` and `formulas`.

    >>> prior = Samples({"dip": [30, 45, 60, 75], "depth": [900, 1200, 1250, 2000]}, classes="all")
    """

    def __init__(
        self, table: Any, classes: str | Iterable[str] | None = None, **options: str
    ) -> None:
        if not is_table(table):
            raise InputError(
                "Samples takes a table with named columns, or the path of a file, not "
                f"{quoted(table)}."
            )
        if isinstance(classes, str):
            classes = [name.strip() for name in classes.split(",")]
        if not (classes is None or np.iterable(classes)):
            raise InputError(
                'classes must be a list of the parameters\' names, or "all", not '
                f"{quoted(classes)}."
            )
        self._table = read_table(table, "The prior's table", "bedcore.Samples", options)
        self._classes = None if classes is None else list(classes)

    def parameters(self, asked: Asked) -> "Parameters":
        """The columns that the problem's functions take."""
        table = self._table
        taken = table.taken(asked)
        if not taken:
            raise table.fault(
                f"no function takes any of its columns: {', '.join(map(quoted, table.headings))}."
            )
        _refuse_weights(table, taken.values())
        names = tuple(taken)
        rows = np.column_stack([table.numbers(column) for column in taken.values()])
        for name in np.array(names)[np.ptp(rows, axis=0) == 0]:
            raise table.fault(
                f"{name} has one value throughout. Leave it out, and write that value into the "
                "function."
            )
        is_class = _judged(table, names, rows) if self._classes is None else self._chosen(taken)
        return Parameters(names, rows, is_class, table.notes(taken.values()))

    def _chosen(self, taken: dict[str, int]) -> Array:
        assert self._classes is not None
        if self._classes == ["all"]:
            return np.ones(len(taken), bool)
        columns = [self._table.find(str(name)) for name in self._classes]
        for name, column in zip(self._classes, columns, strict=True):
            if column not in taken.values():
                raise InputError(
                    f"classes names {quoted(name)}, but the prior's parameters are "
                    f"{', '.join(taken)}."
                )
        return np.array([column in columns for column in taken.values()])


class Parameters(NamedTuple):
    """The part of a table that is the prior."""

    names: tuple[str, ...]
    rows: Array
    """(samples, parameters)."""
    is_class: Array
    notes: tuple[str, ...]
    """What was left out."""


def _refuse_weights(table: Table, used: Iterable[int]) -> None:
    for column in set(range(len(table.headings))) - set(used):
        heading = table.headings[column]
        if (
            _WEIGHTS.fullmatch(heading)
            and table.is_numeric(column)
            and np.ptp(table.numbers(column))
        ):
            raise table.fault(
                f"the column {heading} seems to weight the rows, but all rows count alike. Draw "
                "rows by their weights first, as with pandas' sample(5000, replace=True, "
                "weights=...), and leave that column out."
            )


def _judged(table: Table, names: tuple[str, ...], rows: Array) -> Array:
    """Which columns are classes. If one may be either, the user is asked."""
    different_rows = len(np.unique(rows, axis=0))
    kinds = [kind_of(column, different_rows) for column in rows.T]
    if len(rows) <= FEW_WHOLE:
        return np.ones(len(names), bool)
    classes = [name for name, kind in zip(names, kinds, strict=True) if kind == "classes"]
    if either := [name for name, kind in zip(names, kinds, strict=True) if kind == "either"]:
        count = len(np.unique(rows[:, names.index(either[0])]))
        raise table.fault(
            f"{either[0]} takes only {count} different values. Are these classes, or rounded "
            f"measurements? Give the prior as bedcore.Samples(table, classes={classes + either}) "
            f"if they are classes, and with classes={classes} if values between them are possible "
            "too."
        )
    return np.isin(names, classes)
