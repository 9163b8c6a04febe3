"""What the repeated values in a column mean: classes, a spike, or rounding."""

from typing import Literal

import numpy as np

from bedcore.arrays import Array

HANDFUL, FEW_WHOLE = 6, 12
"""Up to so many values of any kind, or so many consecutive whole numbers, are classes."""
FEWEST_STEPS = 10
"""A measurement that was rounded takes at least this many evenly spaced values."""
MANY_VALUES = 50
"""A column with this many is a measurement, however they are spaced."""
SPIKE = 0.05
"""The share of the rows from which one value is kept exact.

Smoothing a smaller one hardly moves an EIG.
"""


def _step(values: Array) -> float:
    """That of the even grid which the different `values`, ascending, mostly fill.

    Zero if there is none.
    """
    gaps = np.diff(values)
    steps = gaps / gaps.min()
    is_on_grid = np.abs(steps - steps.round()).max() < 0.05
    return float(gaps.min()) if is_on_grid and np.median(steps) < 2.5 else 0.0


def kind_of(column: Array, different_rows: int) -> Literal["classes", "smooth", "either"]:
    """Whether a parameter takes only the values in its column, or those between them too."""
    values, counts = np.unique(column, return_counts=True)
    if len(values) <= HANDFUL:
        return "classes"
    step = _step(values)
    if len(values) >= MANY_VALUES or np.median(counts) == 1:
        return "smooth"
    if not np.ptp(counts):  # Chance never gives equal counts, so they were listed on purpose.
        return "classes"
    if step == 1 and not (values % 1).any():
        return "classes" if len(values) <= FEW_WHOLE else "either"
    if step:
        return "smooth" if len(values) >= FEWEST_STEPS else "either"
    return "classes" if len(values) <= FEW_WHOLE < different_rows else "either"


def spikes_in(column: Array) -> Array:
    """The values of a measurement that far more rows have than have their neighbours."""
    values, counts = np.unique(column, return_counts=True)
    spikes = []
    for index in np.flatnonzero(counts >= max(SPIKE * len(column), 5)):
        neighbours = np.concatenate([counts[:index][-2:], counts[index + 1 :][:2]])
        rows = np.flatnonzero(column == values[index])
        is_stuck_chain = np.ptp(rows) < len(rows) < 2 * SPIKE * len(column)
        if counts[index] > 4 * neighbours.max(initial=0) and not is_stuck_chain:
            spikes.append(values[index])
    return np.array(spikes)


def _widths(column: Array) -> Array:
    """For each row, the width of the interval that its value stands for."""
    values, which, counts = np.unique(column, return_inverse=True, return_counts=True)
    if len(values) < MANY_VALUES and (step := _step(values)):
        return np.full(len(column), step)
    ascending = np.concatenate([[-np.inf], np.sort(column), [np.inf]])
    last = np.cumsum(counts)
    # Tied rows spread as far as half as many other rows lie on one side. After rounding, that is
    # one step.
    reach = np.maximum(counts // 2, 1)
    below = values - ascending[np.maximum(last - counts + 1 - reach, 0)]
    above = ascending[np.minimum(last + reach, len(column) + 1)] - values
    least = np.diff(values).min()
    widths = np.where(counts > 1, np.minimum(below, above), least)
    return np.where(np.isfinite(widths), widths, least)[which]


def unrounded(rows: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The `rows` spread evenly over what was rounded to them, within their range; and a label for
    each.

    Copies of one sample, as a Markov chain makes, stay alike and share a label. Rows that are equal
    only because every column was rounded do not.
    """
    different, labels = np.unique(rows, axis=0, return_inverse=True)
    labels = labels.ravel()
    if all(_step(np.unique(column)) for column in rows.T):
        order = np.argsort(labels, kind="stable")
        different = rows[order]
        labels = np.argsort(order)
    widths = np.column_stack([_widths(column) for column in different.T])
    spread = different + widths * rng.uniform(-0.5, 0.5, different.shape)
    low, high = rows.min(axis=0), rows.max(axis=0)
    reflected = np.where(
        spread < low, 2 * low - spread, np.where(spread > high, 2 * high - spread, spread)
    )
    return reflected[labels], labels
