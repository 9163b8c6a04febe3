"""Surveys of one design: what each observed, and what any parameters would predict for it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bedcore.arrays import Array
from bedcore.problems import varying
from bedcore.problems.detection import log_chances
from bedcore.problems.experiment import Experiment, Rows, cache_sized
from bedcore.problems.whitening import Whitening


def in_noise_units(experiment: Experiment, parameters: Array, rows: Rows) -> Array:
    """A plain sensor's noise-free data over its noise, (samples, rows).

    That is all the whitening that it needs.
    """
    # Each row lies contiguous, as most physics gives it.
    data = np.empty((len(rows), len(parameters))).T
    for run in cache_sized(len(parameters), len(rows)):
        data[run] = experiment.predict(parameters[run], rows)[:, 0]
    data /= experiment.noise(rows)
    return data


@dataclass(frozen=True, eq=False)
class Surveys:
    """Their data are whitened, so that the errors are independent and of unit size whatever the
    sensor.
    """

    experiment: Experiment
    rows: list[int]
    truths: Array
    """(surveys, parameters)."""
    observed: Array
    """Whitened, (surveys, data)."""
    whitening: Whitening | None = None
    """None for a plain sensor, where every survey has the same."""
    readings: Array | None = None
    """With a `whitening`, the data before it: (surveys, channels, rows)."""

    @classmethod
    def simulated(
        cls,
        experiment: Experiment,
        rows: list[int],
        truths: Array,
        noise: Array,
        recorded: Array | None = None,
    ) -> Self:
        """From standard `noise` (surveys, data).

        `recorded` says which data there are, if that is settled already.
        """
        if experiment.sensor.is_plain:
            return cls(experiment, rows, truths, in_noise_units(experiment, truths, rows) + noise)
        data = experiment.predict(truths, rows)
        recorded = experiment.recorded(truths, rows) if recorded is None else recorded
        whitening = Whitening(experiment, rows, truths, data, recorded)
        readings = data + whitening.errors(noise).reshape(data.shape)
        # A silent datum is left as pure noise. No parameters can change its misfit, so it cancels
        # from every result.
        observed = whitening(np.arange(len(truths)), data) + noise
        return cls(experiment, rows, truths, observed, whitening, readings)

    @classmethod
    def given(cls, experiment: Experiment, rows: list[int], truths: Array, readings: Array) -> Self:
        """From `readings` (surveys, channels, rows) in the data's own units, with NaN where there
        is none.
        """
        if experiment.sensor.is_plain:
            return cls(experiment, rows, truths, readings[:, 0] / experiment.noise(rows))
        whitening = Whitening(
            experiment, rows, truths, experiment.predict(truths, rows), np.isfinite(readings)
        )
        readings = np.nan_to_num(readings)
        return cls(
            experiment,
            rows,
            truths,
            whitening(np.arange(len(truths)), readings),
            whitening,
            readings,
        )

    def __len__(self) -> int:
        return len(self.truths)

    def whitened(self, which: Array, data: Array) -> Array:
        """(points, data), from noise-free `data` (points, channels, rows).

        The surveys `which` have equal runs.
        """
        if self.whitening is None:
            return data[:, 0] / self.experiment.noise(self.rows)
        return self.whitening(which.repeat(len(data) // len(which)), data)

    def predicted(self, which: Array, parameters: Array) -> Array:
        """The whitened data (which, ..., data) of `parameters` (which, ..., parameters), as those
        surveys see them.
        """
        flat = parameters.reshape(-1, parameters.shape[-1])
        if self.whitening is None:
            data = in_noise_units(self.experiment, flat, self.rows)
        else:
            data = self.whitened(which, self.experiment.predict(flat, self.rows))
        return data.reshape(*parameters.shape[:-1], self.observed.shape[1])

    def log_likelihood(self, residuals: Array) -> Array:
        """Of whitened `residuals` (..., data).

        Where the physics had no answer, it is hugely negative and not NaN.
        """
        return np.fmax(
            np.einsum("...r->...", self.experiment.noise_shape.log_density(residuals)), -1e30
        )

    def recorded(self, which: Array) -> Array:
        """(which, channels, rows): the data that these surveys have.

        The sensor must not be plain.
        """
        assert self.whitening is not None
        return self.whitening.recorded[which].reshape(len(which), -1, len(self.rows))

    def log_chances_of_draws(self, which: Array, parameters: Array) -> Array:
        """(which, points, draws): that `parameters` (which, points, parameters) give each pick or
        silence as it was.
        """
        chances = self.experiment.chances(parameters.reshape(-1, parameters.shape[2]), self.rows)
        chances = chances.reshape(*parameters.shape[:2], *chances.shape[1:])
        terms = log_chances(
            chances, self.recorded(which)[:, None], self.experiment.channels_apart(self.rows)
        )
        return terms.reshape(*parameters.shape[:2], -1)

    def log_chance_of_record(self, which: Array, parameters: Array) -> Array:
        """(which, points): that they leave just those receivers silent."""
        return self.log_chances_of_draws(which, parameters).sum(axis=2)

    def log_likelihood_of(self, which: Array, parameters: Array) -> Array:
        """(which, points), for `parameters` (which, points, parameters).

        Each survey's is up to a constant.
        """
        of_readings = self._log_likelihood_of_readings(which, parameters)
        if self.experiment.sensor.silence_is_evidence:
            return of_readings + self.log_chance_of_record(which, parameters)
        return of_readings

    def _log_likelihood_of_readings(self, which: Array, parameters: Array) -> Array:
        if not self.experiment.sensor.noise_varies:
            return self.log_likelihood(
                self.observed[which, None] - self.predicted(which, parameters)
            )
        assert self.readings is not None
        data = self.experiment.predict(parameters.reshape(-1, parameters.shape[2]), self.rows)
        sds = varying.sds(self.experiment, parameters.reshape(len(data), -1), data, self.rows)
        shape = (*parameters.shape[:2], *data.shape[1:])
        residuals = self.readings[which, None] - data.reshape(shape)
        return varying.log_likelihood(self.experiment, residuals, sds.reshape(shape))


def says_anything(experiment: Experiment, recorded: Array) -> Array:
    """For each survey of `recorded` (surveys, channels, rows), whether it has more data than its
    offsets use up.

    Where silence is evidence, every survey says something.
    """
    if experiment.sensor.silence_is_evidence:
        return np.ones(len(recorded), bool)
    per_channel = recorded.sum(axis=2)
    used_up = np.count_nonzero(per_channel @ experiment.sensor.offset_patterns.T, axis=1)
    return per_channel.sum(axis=1) > used_up
