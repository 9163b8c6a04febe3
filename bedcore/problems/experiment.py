"""A problem set up at listed places, with samples of its prior.

It is all that an estimator sees.
"""

import hashlib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, Position
from bedcore.errors import InputError
from bedcore.noise import GAUSSIAN, NoiseShape
from bedcore.problems.detection import draws
from bedcore.problems.problem import Problem
from bedcore.problems.question import Question
from bedcore.problems.sensor import Sensor
from bedcore.problems.space import Places
from bedcore.runtime import clock
from bedcore.runtime.memo import Memo
from bedcore.table import Table

MAX_CELLS = 60_000_000
"""Samples times positions in one table: 240 MB."""
MOST_ADDED_SAMPLES, MOST_ADDED_CELLS = 2**19, 2**24
"""The limits of a table that grows unasked. It then takes about a second, and 64 MB."""
DIFFERENCE_STEP = 0.01
"""Of a parameter's prior spread, each way.

Much less would drown in the rounding of float32 travel times.
"""
KEPT_DERIVATIVES = 4_000_000
"""The most that are kept in one piece, for a sensor with no table: 32 MB."""
FEW_ROWS = 16
"""Up to this many are probably one design and not a search, so the other candidates are not worked
out for them.
"""
Rows = Array | list[int]
"""Indices into an experiment's places."""
_physics = Memo(megabytes=130)


def require_table_fits(samples: int, positions: int) -> None:
    """Refuses to hold the data of too many samples at once."""
    if samples * positions > MAX_CELLS:
        raise InputError(
            f"{samples:,} samples at {positions} positions are too many: "
            f"the limit here is {MAX_CELLS // positions:,} samples."
        )


def require_finite(data: Array) -> None:
    """Refuses data that hold NaN or infinity."""
    if not np.isfinite(data).all():
        raise InputError(
            "These settings give data that are not finite. Bring them closer to real rocks."
        )


def cache_sized(samples: int, places: int) -> list[slice]:
    """Runs of samples whose data fit the CPU's cache, where NumPy physics is several times
    faster.
    """
    if not places:
        return []
    size = max(256, 2**15 // places)
    return [slice(start, start + size) for start in range(0, samples, size)]


def tabulate(sensor: Sensor, parameters: Array, places: Places) -> Array:
    """The noise-free data of a sensor's first channel, (places, samples)."""
    data = np.empty((len(places), len(parameters)), sensor.precision)
    with progress.timed():
        for run in progress.each(cache_sized(len(parameters), len(places)), "Simulating data"):
            data[:, run] = sensor.forward(parameters[run], places)[:, 0].T
    require_finite(data)
    return data


@dataclass(frozen=True, eq=False)
class Experiment:
    """Each of its places is a possible receiver, and is called a row. A design is a list of rows.

    Data have the shape (samples, channels, rows).
    """

    problem: Problem
    places: Places
    parameters: Array
    """Samples of the prior, (samples, parameters)."""
    seed: int
    fresh: bool
    """Whether it is the referee's, whose random numbers no search has seen."""
    table: Table | None
    """For a plain sensor, the data of every sample at every row.

    It is the cache that makes whole curves fast.
    """
    tally: list[int] = field(default_factory=list)
    """The runs of the physics that were made besides the table.

    One run is one sample at one place.
    """
    differenced: set[Hashable] = field(default_factory=set)
    """The keys of the kept derivatives that the `tally` holds."""

    @classmethod
    def of(
        cls,
        problem: Problem,
        groups: Iterable[Iterable[Position]],
        samples: int,
        seed: int,
        fresh: bool = False,
    ) -> Self:
        """With the places of all positions in `groups`, in order.

        Each group's part of a table is cached by itself.
        """
        parts = [problem.space.places(group) for group in groups]
        places = Places.joined(parts)
        if problem.sensor.is_plain:
            require_table_fits(samples, len(places))
        experiment = cls(
            problem, places, problem.prior.samples(samples, seed, fresh), seed, fresh, None
        )
        if not problem.sensor.is_plain:
            return experiment
        return experiment._with_table(experiment._cached_data([len(part) for part in parts]))

    @classmethod
    def on_samples(cls, problem: Problem, positions: Array, parameters: Array) -> Self:
        """For a plain sensor, with other `parameters` in place of the prior's, such as a
        posterior's. Not cached.
        """
        experiment = cls(problem, problem.space.places(positions), parameters, 0, False, None)
        return experiment._with_table(tabulate(problem.sensor, parameters, experiment.places))

    def most_samples(self, rows: int) -> int:
        """To which a table of so many `rows` may grow, when its own samples prove too few."""
        return self.problem.prior.size or min(MOST_ADDED_SAMPLES, MOST_ADDED_CELLS // rows)

    def with_samples(self, samples: int, groups: Sequence[Rows]) -> Self:
        """For a plain sensor: another count of samples, at the rows of these `groups` alone, in
        order.
        """
        places = Places.joined([self.places[rows] for rows in groups])
        parameters = self.problem.prior.samples(samples, self.seed, self.fresh)
        self.tally.append(samples * len(places))
        larger = replace(self, places=places, parameters=parameters, table=None)
        return larger._with_table(larger._cached_data([len(rows) for rows in groups]))

    def _cached_data(self, sizes: list[int]) -> Array:
        def rows_of(places: Places) -> Array:
            key = (
                self.problem.prior,
                self.sensor.physics,
                self.samples,
                self.seed,
                self.fresh,
                places.key,
            )
            return _physics.get(key, lambda: tabulate(self.sensor, self.parameters, places))

        ends = np.cumsum(sizes)
        parts = [
            rows_of(self.places[end - size : end])
            for size, end in zip(sizes, ends, strict=True)
            if size
        ]
        return (
            parts[0]
            if len(parts) == 1
            else np.concatenate([np.empty((0, self.samples), np.float32), *parts])
        )

    def _with_table(self, data: Array) -> Self:
        answers = self.question.answer(self.parameters)
        table = Table(
            data,
            self.sensor.noise(self.places)[0],
            answers,
            self.question.kind,
            self.noise_shape,
            log_prior=self.problem.prior.log_density if answers is self.parameters else None,
            noise_included=self.sensor.noise_shape is None,
        )
        return replace(self, table=table)

    def noisier(self, factors: Array | float) -> Self:
        """A copy with each row's noise multiplied by its factor."""
        places = replace(self.places, noise=self.places.noise * factors)
        table = self.table and replace(self.table, noise=self.table.noise * factors)
        return replace(self, places=places, table=table)

    @property
    def sensor(self) -> Sensor:
        """What a receiver records, and with what errors."""
        return self.problem.sensor

    @property
    def question(self) -> Question:
        """What the survey is meant to learn."""
        return self.problem.question

    @property
    def noise_shape(self) -> NoiseShape:
        """The sensor's.

        Data that hold their noise already are given none, so any shape will do for them.
        """
        return self.sensor.noise_shape or GAUSSIAN

    @property
    def samples(self) -> int:
        """How many samples of the prior it has."""
        return len(self.parameters)

    @property
    def rows(self) -> list[int]:
        """All of them, in order."""
        return list(range(len(self.places)))

    @property
    def refinable(self) -> bool:
        """Whether samples besides its own can be drawn and weighted with confidence."""
        if self.problem.prior.size:
            return False
        density = self.problem.prior.density()
        return density.log_density is not None and not density.poorly_fitted

    @property
    def extra_evaluations(self) -> int:
        """The sum of the `tally`."""
        return sum(self.tally)

    def noise(self, rows: Rows) -> Array:
        """(channels, rows): the standard deviation of each datum's own error."""
        if self.table:
            return self.table.noise[None, rows]
        return self.sensor.noise(self.places[rows])

    def predict(self, parameters: Array, rows: Rows) -> Array:
        """Runs the physics, for any `parameters`. It gives NaN where it has no answer."""
        self.tally.append(len(parameters) * len(rows))
        if not len(rows):
            return np.empty((len(parameters), len(self.sensor.channels), 0))
        with np.errstate(all="ignore"):
            return self.sensor.forward(parameters, self.places[rows])

    def model_errors(self, parameters: Array, data: Array, rows: Rows) -> Array:
        """The standard deviation of the model error of these noise-free `data`, in their shape."""
        error = self.sensor.model_error
        return error.sd(parameters, data, self.places[rows]) if error else np.zeros(data.shape)

    def chances(self, parameters: Array, rows: Rows) -> Array:
        """That each datum is recorded, (samples, channels or 1, rows)."""
        detection = self.sensor.detection
        return (
            detection(parameters, self.places[rows])
            if detection
            else np.ones((len(parameters), 1, len(rows)))
        )

    def channels_apart(self, rows: Rows) -> Array | None:
        """The sensor's mask, for these rows."""
        return self.sensor.channels_apart(self.places[rows])

    def recorded(self, parameters: Array, rows: Rows) -> Array:
        """Whether each datum is recorded in a survey of these `parameters`.

        A chance is settled by a seeded draw.
        """
        shape = (len(parameters), len(self.sensor.channels), len(rows))
        if self.sensor.detection is None:
            return np.ones(shape, bool)
        positions = self.places.positions[rows]
        luck = draws(parameters, positions, self.seed)
        if (apart := self.channels_apart(rows)) is not None:
            luck = luck.repeat(shape[1], axis=1)
            for channel in range(1, shape[1]):  # No user's seed is this large.
                luck[:, channel, apart] = draws(
                    parameters, positions[apart], self.seed + channel * 2**32
                )[:, 0]
        return np.broadcast_to(self.chances(parameters, rows) > luck, shape)

    def linearised(self, parameters: Array, rows: Rows) -> tuple[Array, Array]:
        """The data, and their Jacobian (samples, channels, parameters, rows): exact, or by central
        differences.
        """
        if self.sensor.linearise:
            self.tally.append(len(parameters) * len(rows))
            return self.sensor.linearise(parameters, self.places[rows])
        # Like the table, they are worked out for all candidates at once and kept, since a search
        # comes back for more.
        if self.table:
            with clock.paused():
                return self._kept_differences(parameters, rows, len(self.places))
        count = min(len(self.places), len(self.problem.space.candidates))
        size = len(parameters) * (parameters.shape[1] + 1) * len(self.sensor.channels) * count
        if size > KEPT_DERIVATIVES or np.max(rows, initial=0) >= count:
            return self._differences(parameters, rows)
        if (
            len(rows) <= FEW_ROWS
            and _physics.peek(self._differences_key(parameters, count)) is None
        ):
            return self._differences(parameters, rows)
        return self._kept_differences(parameters, rows, count)

    def _differences_key(self, parameters: Array, count: int) -> Hashable:
        points = hashlib.sha1(parameters.tobytes(), usedforsecurity=False).digest()
        places = self.places[:count].key
        return (
            self.problem.prior,
            self.sensor.physics,
            self.samples,
            self.seed,
            self.fresh,
            places,
            points,
        )

    def _kept_differences(self, parameters: Array, rows: Rows, count: int) -> tuple[Array, Array]:
        """For these `rows`, out of the cached ones of the first `count` places."""
        everywhere = partial(replace(self, tally=[])._differences, parameters, np.arange(count))
        key = self._differences_key(parameters, count)
        if key not in self.differenced:
            # Counted even if they were kept, so that earlier work changes no count.
            self.differenced.add(key)
            self.tally.append(len(parameters) * count * (2 * parameters.shape[1] + 1))
        data, jacobian = _physics.get(key, everywhere)
        return data.take(rows, axis=-1), jacobian.take(rows, axis=-1)

    def spreads(self, parameters: Array) -> Array:
        """In their shape: each parameter's prior spread.

        One that spans orders of magnitude has a local one.
        """
        prior = self.problem.prior
        if (stretches := prior.stretches(parameters)) is None:
            return np.broadcast_to(self.parameters.std(axis=0), parameters.shape)
        return stretches * np.sqrt(prior.density().moments[1].diagonal())

    def _differences(self, parameters: Array, rows: Rows) -> tuple[Array, Array]:
        """The steps stay within the range of the samples, beyond which the physics may have no
        answer.
        """
        data = np.empty((len(parameters), len(self.sensor.channels), len(rows)))
        jacobian = np.zeros((*data.shape[:2], parameters.shape[1], len(rows)))
        low = np.minimum(self.parameters.min(axis=0), parameters.min(axis=0))
        high = np.maximum(self.parameters.max(axis=0), parameters.max(axis=0))
        steps = DIFFERENCE_STEP * self.spreads(parameters)
        varying = np.flatnonzero(high > low).tolist()
        for run in progress.each(
            cache_sized(len(parameters), len(rows)), "Linearising the physics"
        ):
            with progress.span(0, 0):
                data[run] = self.predict(parameters[run], rows)
            for column in progress.each(varying):
                ahead, behind = parameters[run].copy(), parameters[run].copy()
                ahead[:, column] = np.minimum(ahead[:, column] + steps[run, column], high[column])
                behind[:, column] = np.maximum(behind[:, column] - steps[run, column], low[column])
                change = self.predict(np.vstack([ahead, behind]), rows)
                change = change[: len(ahead)] - change[len(ahead) :]
                jacobian[run, :, column] = change / (ahead - behind)[:, column, None, None]
        require_finite(jacobian)
        return data, jacobian
