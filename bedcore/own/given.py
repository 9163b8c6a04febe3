"""The arrays that a user gives to `from_arrays` and `eig_from_pairs`.

Every part of them is used, or refused.
"""

import datetime
from typing import Any

import numpy as np
from scipy import special

from bedcore.arrays import Array
from bedcore.errors import InputError, number, quoted
from bedcore.table import QuestionKind

CROWDED = 0.25
"""Standard deviations that hold a quarter of the data, below which they are crowded.

A Gaussian's take 0.64.
"""


def _first(mask: Array) -> str:
    """Where the first True is, in words."""
    row, column = np.argwhere(mask)[0]
    return f"row {row}" if mask.shape[1] == 1 else f"row {row}, column {column}"


def _cells(name: str, values: Any, samples: int | None) -> Array:
    """(rows, columns), of whatever type they are."""
    try:
        masked = np.ma.array(values)
    except (TypeError, ValueError, RuntimeError):
        raise InputError(f"{name} must be an array of numbers, with rows of one length.") from None
    if masked.dtype.names:
        raise InputError(f"{name} has named fields. Pass a plain array of numbers, or a DataFrame.")
    if masked.ndim not in (1, 2) or not masked.size:
        raise InputError(f"{name} must be a list or a table, not of the shape {masked.shape}.")
    if samples is not None and len(masked) != samples:
        raise InputError(f"{name} has {len(masked):,} rows, but {samples:,} are needed.")
    mask = np.ma.getmaskarray(masked).reshape(len(masked), -1)
    if mask.any():
        raise InputError(
            f"{name} has masked values, first in {_first(mask)}. Fill them in, or leave their rows "
            "out."
        )
    cells = np.asarray(masked).reshape(mask.shape)
    is_time = cells.dtype.kind in "mM"
    if is_time or any(isinstance(cell, datetime.date | datetime.timedelta) for cell in cells[0]):
        raise InputError(
            f"{name} holds dates or durations. Give them as numbers, such as seconds since the "
            "start."
        )
    return cells


def _numbers(name: str, cells: Array) -> Array:
    """Finite floats. They are complex only if some imaginary part is not zero."""
    try:
        array = cells.astype(float if cells.dtype.kind in "biuf" else complex, copy=False)
    except (TypeError, ValueError, OverflowError):
        is_bad = ~np.vectorize(_is_number)(cells)
        raise InputError(
            f"{name} must hold numbers, but {_first(is_bad)} is {quoted(cells[is_bad][0])}."
        ) from None
    if not np.isfinite(array).all():
        where = _first(~np.isfinite(array))
        raise InputError(
            f"{name} holds NaN or infinity, first in {where}. Mend such values, or leave them out."
        )
    return array if np.iscomplexobj(array) and array.imag.any() else array.real


def _is_number(cell: Any) -> bool:
    try:
        complex(cell)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def real_columns(name: str, values: Any, samples: int | None = None) -> Array:
    """Finite floats, one row a sample.

    Complex numbers become two columns, and True and False 1 and 0.
    """
    return _split(_numbers(name, _cells(name, values, samples)))


def _split(array: Array) -> Array:
    return np.hstack([array.real, array.imag]) if np.iscomplexobj(array) else array.copy()


def evened(values: Array) -> Array:
    """One column, standardised.

    If its values crowd into a small part of their range, their ranks are.

    Either keeps the information. But a network cannot tell apart data that differ by a millionth of
    their spread.
    """
    if values.min() == values.max():
        return np.zeros(len(values))
    scaled = values / np.abs(values).max()  # Its square cannot overflow.
    ordered = np.sort(scaled)
    quarter = len(values) // 4
    if np.min(ordered[quarter:] - ordered[:-quarter]) < CROWDED * scaled.std():
        _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
        scaled = special.ndtri((counts.cumsum() - counts / 2) / len(values))[which]
    return (scaled - scaled.mean()) / scaled.std()


def noise_free_data(values: Any) -> Array:
    """(samples, candidates): one real number for each."""
    data = _numbers("data", _cells("data", values, None))
    if np.iscomplexobj(data):
        raise InputError(
            "data is complex, but a table holds one real number at each place. Pass what is "
            "measured, such as abs(data). To measure both parts, return them as two channels from "
            "the function of bedcore.problem."
        )
    return data


def answer_columns(name: str, values: Any, samples: int) -> Array:
    """As `real_columns`, but a column of text holds the names of classes, which are numbered."""
    cells = _cells(name, values, samples)
    if cells.dtype.kind in "OUST":
        cells = cells.astype(object)
        for column in cells.T:
            is_text = all(isinstance(cell, str | bytes) for cell in column)
            if is_text and not all(map(_is_number, column)):
                column[:] = np.unique(column, return_inverse=True)[1]
    return _split(_numbers(name, cells))


def target_of(name: str, values: Any, samples: int) -> tuple[Array, QuestionKind]:
    """The answers as (samples, dimensions), and their kind.

    Two distinct values make a yes or no.
    """
    target = answer_columns(name, values, samples)
    if target.shape[1] > 1:
        return target, "all"
    if len(np.unique(target)) <= 2:
        return (target == target.max()).astype(float), "yes-no"
    return target, "continuous"


def _for_each_column(name: str, values: Any, count: int, otherwise: str) -> Array:
    """(count,), from a list, or from a table of one row or one column.

    `otherwise` is advice about any other table.
    """
    cells = _cells(name, values, None)
    if min(cells.shape) > 1:
        raise InputError(
            f"{name} must hold one number for each column of data, not {cells.shape}. {otherwise}"
        )
    if cells.size != count:
        raise InputError(
            f"{name} holds {cells.size:,} numbers, but data has {count:,} columns, and each needs "
            "one."
        )
    array = _numbers(name, cells.reshape(-1, 1))[:, 0]
    if cells.dtype == bool or np.iscomplexobj(array):
        raise InputError(f"{name} must hold real numbers, not such as {quoted(cells.flat[0])}.")
    return array


def noise_of(noise: Any, count: int) -> tuple[Array, float]:
    """The sd of each of `count` columns; and the one number that was given for them all, or
    else 1.
    """
    if np.iterable(noise) and not isinstance(noise, str):
        advice = (
            "For independent errors, pass their sds: np.sqrt(np.diag(covariance)). If errors are "
            "correlated, or differ between samples, add them to the data and use eig_from_pairs."
        )
        level = 1.0
        sds = _for_each_column("noise", noise, count, advice)
    else:
        level = number("noise", noise.item() if isinstance(noise, np.generic) else noise)
        sds = np.full(count, level)
    if sds.min() <= 0:
        raise InputError(f"noise must be above zero, not {sds.min():g}.")
    return sds, level


def column_labels(data: Any) -> list[str]:
    """A DataFrame's. An array has none."""
    return [str(label) for label in getattr(data, "columns", ())]


def names_of(data: Any) -> list[str]:
    """The labels of a DataFrame's columns, unless they are numbers."""
    labels = column_labels(data)
    return [] if all(map(_is_number, labels)) else labels


def positions_of(positions: Any, data: Any, count: int) -> Array:
    """Of the `count` columns of `data`.

    Unless they are given, they are its labels, or else the columns' numbers.
    """
    name = "positions"
    if positions is None:
        if names_of(data) or not column_labels(data):
            return np.arange(float(count))
        name = "The heading of data"
        positions = column_labels(data)
    advice = (
        "For places on a map, leave positions out: a design then gives the numbers of its columns."
    )
    where = _for_each_column(name, positions, count, advice)
    distinct, repeats = np.unique(where, return_counts=True)
    if repeats.max() > 1:
        raise InputError(
            f"{name} repeats {distinct[repeats.argmax()]:g}. Give each column a position of its "
            "own."
        )
    return where


def require_aligned(data: Any, axis: str, **others: Any) -> None:
    """Refuses pandas objects that list the labels of the data's `axis`, "index" or "columns", in
    another order.
    """
    labels = getattr(data, axis, None)
    for name, other in others.items():
        own = getattr(other, "index", None)
        if (
            np.iterable(labels)
            and np.iterable(own)
            and list(labels) != list(own)
            and set(labels) == set(own)
        ):
            raise InputError(
                f"{name} has the labels of data.{axis} in another order. To match them by label, "
                f"pass {name}.loc[data.{axis}]; to match them as they stand, {name}.to_numpy()."
            )
