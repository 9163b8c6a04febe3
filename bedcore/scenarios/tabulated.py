"""A user's own simulator, as arrays.

It is a problem like any other. Its one parameter is the number of a sample, and its physics looks that sample up.
"""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, number
from bedcore.noise import NOISE_SHAPES, NoiseShape
from bedcore.problems.prior import Prior
from bedcore.problems.sensor import Sensor
from bedcore.problems.space import Line, Places
from bedcore.scenarios.base import Composed
from bedcore.table import MIN_SAMPLES, QuestionKind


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
    """The answers as (samples, dimensions), and their kind. Two distinct values make a yes or no."""
    target = finite_columns("target", values, samples)
    if target.shape[1] > 1:
        return target, "all"
    if len(np.unique(target)) <= 2:
        return (target == target.max()).astype(float), "yes-no"
    return target, "continuous"


@dataclass(frozen=True)
class _Arrays:
    """Equal when the content is."""

    data: Array = field(compare=False)
    """(candidates, samples), float32, centred and in units of the given noise."""
    positions: Array = field(compare=False)
    answers: Array = field(compare=False)
    """(samples, dimensions). There are no dimensions if the user gave neither parameters nor a target."""
    kind: QuestionKind
    noise_included: bool = False
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        content = hashlib.sha256(f"{self.kind} {self.data.shape} {self.answers.shape}".encode())
        for array in (self.data, self.positions, self.answers):
            content.update(np.ascontiguousarray(array).data.cast("B") if array.size else b"")
        object.__setattr__(self, "digest", content.hexdigest())


class _Columns(Line):
    """Only the listed positions have data."""

    def position(self, value: Any) -> float:
        position = number("A position", value)
        nearest = float(self.candidates[np.argmin(np.abs(self.candidates - position))])
        if not np.isclose(nearest, position):
            raise InputError(f"The table has no column at position {position:g}; the nearest is {nearest:g}.")
        return nearest


@dataclass(frozen=True)
class _LookUp(Sensor):
    arrays: _Arrays
    level: float
    shape: NoiseShape

    @property
    def physics(self) -> Hashable:
        return self.arrays.digest

    @property
    def noise_shape(self) -> NoiseShape | None:
        return None if self.arrays.noise_included else self.shape

    def forward(self, parameters: Array, places: Places) -> Array:
        rows = np.searchsorted(self.arrays.positions, places.positions)
        return self.arrays.data[np.ix_(rows, parameters[:, 0])].T[:, None]

    def noise(self, places: Places) -> Array:
        return self.level * places.noise[None]


@dataclass(frozen=True)
class Tabulated(Composed):
    """Its `noise` multiplies the given noise. The referee has no fresh samples, and uses all the given ones."""

    name = "table"
    quantities = ()
    arrays: _Arrays = field(kw_only=True, repr=False)

    @classmethod
    def of(cls, data: Any, noise: Any, positions: Any, parameters: Any, target: Any) -> Self:
        """From the arguments of `bedcore.from_arrays`, which are checked here."""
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
        return cls(arrays=_Arrays(np.ascontiguousarray(in_noise_units.T, np.float32), where, answers, kind))

    @classmethod
    def of_pairs(cls, targets: Any, data: Any) -> Self:
        """From the arguments of `bedcore.eig_from_pairs`. The data hold their noise, so there is no likelihood."""
        values = finite_columns("data", data)
        samples, count = values.shape
        if samples < MIN_SAMPLES:
            raise InputError(f"At least {MIN_SAMPLES} pairs are needed, not {samples}.")
        answers, kind = target_of(targets, samples)
        spreads = np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1)
        standardised = np.ascontiguousarray(((values - values.mean(axis=0)) / spreads).T, np.float32)
        return cls(arrays=_Arrays(standardised, np.arange(float(count)), answers, kind, noise_included=True))

    @property
    def kind(self) -> QuestionKind:
        """The target decides it."""
        return self.arrays.kind

    @property
    def data_digest(self) -> str:
        """Of the data, the noise, the positions and the answers."""
        return self.arrays.digest

    def make_prior(self) -> Prior:
        """The numbers of the samples. They are shuffled, since a user's may be sorted, and estimators split them."""
        size = self.arrays.data.shape[1]
        return Prior(self.arrays.digest, lambda count, rng: rng.permutation(size)[:count, None], size=size)

    def make_space(self) -> Line:
        """The listed positions."""
        return _Columns(self.arrays.positions, continuous=False)

    def make_sensor(self) -> Sensor:
        """It looks the data up."""
        return _LookUp(self.arrays, self.noise, NOISE_SHAPES[self.noise_shape])

    def target(self, parameters: Array) -> Array:
        """The given answers of these samples."""
        return self.arrays.answers[parameters[:, 0]]
