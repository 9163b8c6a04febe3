"""A user's own simulator, as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, number
from bedcore.noise import NOISE_SHAPES
from bedcore.scenarios.base import Scenario
from bedcore.table import MIN_SAMPLES, QuestionKind, Table


def finite_columns(name: str, values: Any, samples: int | None = None) -> Array:
    """`values` as finite floats with one row a sample."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers.") from None
    if array.ndim not in (1, 2) or not array.size:
        raise InputError(f"{name} must have one row a sample, not the shape {array.shape}.")
    if samples is not None and len(array) != samples:
        raise InputError(f"{name} has {len(array):,} rows, but {samples:,} are needed.")
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity, first in row {np.argwhere(~np.isfinite(array))[0, 0]}.")
    return array.reshape(len(array), -1)


def target_of(values: Any, samples: int) -> tuple[Array, QuestionKind]:
    target = finite_columns("target", values, samples)
    if target.shape[1] > 1:
        return target, "all"
    if len(np.unique(target)) <= 2:
        return (target == target.max()).astype(float), "yes-no"
    return target, "continuous"


@dataclass(frozen=True, eq=False)
class _Arrays:
    table: Table
    positions: Array


@dataclass(frozen=True)
class Tabulated(Scenario):
    """Its `noise` multiplies the given noise. The referee has no fresh samples, and uses all the given ones."""

    name = "table"
    quantities = ()
    arrays: _Arrays = field(kw_only=True, repr=False)

    @classmethod
    def of(cls, data: Any, noise: Any, positions: Any, parameters: Any, target: Any) -> "Tabulated":
        values = finite_columns("data", data)
        samples, count = values.shape
        if samples < MIN_SAMPLES:
            raise InputError(f"data has {samples} rows; at least {MIN_SAMPLES} prior samples are needed.")
        sd = finite_columns("noise", [noise] * count if np.ndim(noise) == 0 else noise, count)[:, 0]
        if sd.min() <= 0:
            raise InputError(f"noise must be above zero, not {sd.min():g}.")
        where = finite_columns("positions", np.arange(count) if positions is None else positions, count)[:, 0]
        if np.any(np.diff(where) <= 0):
            raise InputError("positions must ascend, with no repeats.")
        kind: QuestionKind = "all"
        answers = np.empty((samples, 0)) if parameters is None else finite_columns("parameters", parameters, samples)
        if target is not None:
            answers, kind = target_of(target, samples)
            if kind == "all":
                raise InputError("target must be one number, or a yes or no, for each sample.")
        # Centred and scaled before float32 can lose the signal. Neither changes any information.
        in_noise_units = (values - values.mean(axis=0)) / sd
        if np.abs(in_noise_units).max() > 1e12:
            raise InputError("The noise is less than 1e-12 of the spread of the data, which cannot be resolved.")
        table = Table(np.ascontiguousarray(in_noise_units.T, np.float32), np.ones(count), answers, kind)
        return cls(arrays=_Arrays(table, where))

    @property
    def candidates(self) -> Array:
        return self.arrays.positions

    @property
    def continuous(self) -> bool:
        return False

    @property
    def kind(self) -> QuestionKind:
        return self.arrays.table.kind

    @property
    def available_samples(self) -> int:
        return self.arrays.table.samples

    def position(self, value: Any) -> float:
        position = number("A position", value)
        nearest = float(self.candidates[np.argmin(np.abs(self.candidates - position))])
        if not np.isclose(nearest, position):
            raise InputError(f"The table has no column at position {position:g}; the nearest is {nearest:g}.")
        return nearest

    def parameters(self, samples: int, seed: int, fresh: bool = False) -> Array:
        raise InputError("A table of arrays has no physics to simulate a survey with.")

    def table(self, groups: Iterable[Iterable[float]], samples: int, seed: int, fresh: bool = False) -> Table:
        given = self.arrays.table
        rows = np.searchsorted(self.candidates, [position for group in groups for position in group])
        # Shuffled, since a user's samples may be sorted, and estimators split them by place.
        chosen = np.random.default_rng(seed).permutation(given.samples)[: None if fresh else samples]
        data = given.data[rows].take(chosen, axis=1)
        noise = np.full(len(rows), self.noise)
        return Table(data, noise, given.target[chosen], given.kind, NOISE_SHAPES[self.noise_shape])
