"""A user's own simulator, as arrays.

It is a problem like any other. Its one parameter is the number of a sample, and its physics looks
that sample up. If some samples share a run of the simulator, a second parameter is the number of
that run.
"""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.errors import InputError, choice, number
from bedcore.noise import NOISE_SHAPES, NoiseShape
from bedcore.own import given, runs
from bedcore.problems.prior import Prior
from bedcore.problems.sensor import Sensor
from bedcore.problems.space import Line, Places
from bedcore.scenarios.base import Composed
from bedcore.table import MIN_SAMPLES, QuestionKind

SINGLE_PRECISION_REACH = 1e4
"""Data of up to this many times their noise lose under a thousandth of it in float32."""
MOST_DATA = 100
"""Of one pair: as many as the receivers of the largest design."""


def _digest(kind: QuestionKind, data: Array, positions: Array, answers: Array) -> str:
    content = hashlib.sha256(f"{kind} {data.shape} {answers.shape}".encode())
    for array in (data, positions, answers):
        content.update(np.ascontiguousarray(array).data.cast("B") if array.size else b"")
    return content.hexdigest()


@dataclass(frozen=True)
class _Arrays:
    """Equal when the content is."""

    data: Array = field(compare=False)
    """(candidates, samples), centred and in units of the given noise."""
    positions: Array = field(compare=False)
    parameters: Array = field(compare=False)
    """(samples, dimensions). There are no dimensions if the user gave none."""
    target: Array = field(compare=False)
    """(samples, 1), or (samples, 0) if the user gave none."""
    target_kind: QuestionKind
    names: tuple[str, ...] = ()
    """Of the candidates, if they have any."""
    noise_level: float = 1.0
    """The given noise if it was one number, and else 1."""
    noise_included: bool = False
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        answers = np.hstack([self.parameters, self.target])
        object.__setattr__(
            self, "digest", _digest(self.target_kind, self.data, self.positions, answers)
        )

    @cached_property
    def reach(self) -> float:
        """The furthest that a datum lies from its mean, in units of the given noise."""
        return float(np.abs(self.data).max())

    @cached_property
    def run_of_sample(self) -> Array | None:
        """None if no two samples share a run."""
        answers = np.hstack([self.parameters, self.target])
        found = runs.copies(answers, self.data.T)
        # Noise-free data that change little from row to row are just a table in its order.
        return (
            runs.stretches(answers, self.data.T) if found is None and self.noise_included else found
        )

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """The numbers of samples, shuffled, since a user's may be sorted; and of their runs, if
        they share any.
        """
        if self.run_of_sample is None:
            return rng.permutation(self.data.shape[1])[:count, None]
        samples = runs.shuffled(self.run_of_sample, rng)[:count]
        return np.column_stack([samples, self.run_of_sample[samples]])


@dataclass(frozen=True, eq=False)
class _Columns(Line):
    """Only the listed positions have data."""

    names: tuple[str, ...]

    def position(self, value: Any) -> float:
        if isinstance(value, str) and value in self.names:
            return float(self.candidates[self.names.index(value)])
        position = number("A position", value)
        nearest = float(self.candidates[np.argmin(np.abs(self.candidates - position))])
        if not np.isclose(nearest, position):
            raise InputError(
                f"The table has no column at position {position:g}; the nearest is {nearest:g}."
            )
        return nearest

    def station(self, position: Position) -> str:
        return self.names[np.argmin(np.abs(self.candidates - position))] if self.names else ""


@dataclass(frozen=True)
class _LookUp(Sensor):
    arrays: _Arrays
    factor: float
    """On the given noise."""
    shape: NoiseShape

    @property
    def physics(self) -> Hashable:
        return self.arrays.digest, self.precision.__name__

    @property
    def precision(self) -> type[np.floating[Any]]:
        return (
            np.float32 if self.arrays.reach < SINGLE_PRECISION_REACH * self.factor else np.float64
        )

    @property
    def noise_shape(self) -> NoiseShape | None:
        return None if self.arrays.noise_included else self.shape

    def forward(self, parameters: Array, places: Places) -> Array:
        rows = np.searchsorted(self.arrays.positions, places.positions)
        return self.arrays.data[np.ix_(rows, parameters[:, 0])].T[:, None]

    def noise(self, places: Places) -> Array:
        return self.factor * places.noise[None]


@dataclass(frozen=True)
class Tabulated(Composed):
    """The referee has no fresh samples, and uses all the given ones.

    Its `noise` is the sd of every datum; or, if each column was given its own, a factor on those.
    Its `question` is `all`, or `target` if one was given.
    """

    name = "table"
    quantities = ()
    arrays: _Arrays = field(kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if (noise := number("noise", self.noise)) <= 0:
            raise InputError(f"noise must be above zero, not {noise:g}.")
        level = self.arrays.noise_level
        object.__setattr__(self, "noise", number("noise", noise, 1e-9 * level, 1e9 * level))
        if self.arrays.reach > 1e12 * self.noise_factor:
            raise InputError(
                "The noise is less than 1e-12 of the spread of the data, which cannot be resolved."
            )
        choice("noise shape", self.noise_shape, NOISE_SHAPES)
        choice("question", self.question, ["all", "target"] if self.arrays.target.size else ["all"])

    @classmethod
    def of(cls, data: Any, noise: Any, positions: Any, parameters: Any, target: Any) -> Self:
        """From the arguments of `bedcore.from_arrays`, which are checked here."""
        values = given.noise_free_data(data)
        samples, count = values.shape
        if samples < MIN_SAMPLES:
            raise InputError(
                f"data has {samples} rows; at least {MIN_SAMPLES} prior samples are needed."
            )
        given.require_aligned(data, "index", parameters=parameters, target=target)
        given.require_aligned(data, "columns", noise=noise, positions=positions)
        sds, level = given.noise_of(noise, count)
        where = given.positions_of(positions, data, count)
        models = answers = np.empty((samples, 0))
        kind: QuestionKind = "all"
        if parameters is not None:
            models = given.answer_columns("parameters", parameters, samples)
        if target is not None:
            answers, kind = given.target_of("target", target, samples)
            if kind == "all":
                raise InputError(
                    "target must be one real number, class, or yes or no for each sample. To ask "
                    "about several, add noise to the data and use eig_from_pairs."
                )
        # Neither centring nor scaling changes any information.
        in_noise_units = (values - values.mean(axis=0)) / sds
        order = where.argsort()
        labels = given.names_of(data)
        names = tuple(labels[column] for column in order) if labels else ()
        arrays = _Arrays(in_noise_units.T[order], where[order], models, answers, kind, names, level)
        return cls(level, "all" if target is None else "target", arrays=arrays)

    @classmethod
    def of_pairs(cls, targets: Any, data: Any) -> Self:
        """From the arguments of `bedcore.eig_from_pairs`.

        The data hold their noise, so there is no likelihood.
        """
        values = given.real_columns("data", data)
        samples, count = values.shape
        if samples < MIN_SAMPLES:
            raise InputError(f"At least {MIN_SAMPLES} pairs are needed, not {samples}.")
        if count > MOST_DATA:
            raise InputError(
                f"Each row of data holds {count:,} numbers, and at most {MOST_DATA} can be learned "
                "from. Pass summaries, such as their principal components: the result is still a "
                "lower bound."
            )
        given.require_aligned(data, "index", targets=targets)
        answers, kind = given.target_of("targets", targets, samples)
        standardised = np.array([given.evened(column) for column in values.T])
        no_parameters = np.empty((samples, 0))
        arrays = _Arrays(
            standardised, np.arange(float(count)), no_parameters, answers, kind, noise_included=True
        )
        return cls(question="target", arrays=arrays)

    @property
    def noise_factor(self) -> float:
        """Its noise, as a multiple of the given one."""
        return self.noise / self.arrays.noise_level

    @property
    def kind(self) -> QuestionKind:
        """The target decides it, unless the question is about all the parameters."""
        return "all" if self.question == "all" else self.arrays.target_kind

    @property
    def _answers(self) -> Array:
        return self.arrays.parameters if self.question == "all" else self.arrays.target

    @property
    def data_digest(self) -> str:
        """Of the data in single precision, the noise, the positions and the answers.

        Stored studies hold it.
        """
        return _digest(
            self.kind, self.arrays.data.astype(np.float32), self.arrays.positions, self._answers
        )

    @property
    def identity(self) -> dict[str, Any]:
        """With the noise that the arrays came with."""
        return super().identity | {"noise_level": self.arrays.noise_level}

    def make_prior(self) -> Prior:
        """The given samples, each as likely as the next."""
        return Prior(self.arrays.digest, self.arrays.sample, size=self.arrays.data.shape[1])

    def make_space(self) -> Line:
        """The listed positions."""
        return _Columns(self.arrays.positions, continuous=False, names=self.arrays.names)

    def make_sensor(self) -> Sensor:
        """It looks the data up."""
        return _LookUp(self.arrays, self.noise_factor, NOISE_SHAPES[self.noise_shape])

    def target(self, parameters: Array) -> Array:
        """The given answers of these samples."""
        return self._answers[parameters[:, 0]]
