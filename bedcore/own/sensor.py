"""A user's forward function and noise, as a sensor."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.noise import GAUSSIAN, NoiseShape
from bedcore.own.definition import Definition, Values, lattice
from bedcore.own.function import Arguments, Function
from bedcore.problems.sensor import ModelError, Sensor
from bedcore.problems.space import Places, spread_out
from bedcore.runtime.memo import Memo

TRIAL_SAMPLES, TRIAL_PLACES = 64, 24
"""On which the functions are tried first. That is under 1% of a table's work."""
_trials = Memo(megabytes=1)


class Trial(NamedTuple):
    """What the functions were seen to do, across the prior and the space."""

    typical: Array
    """(1, parameters): a sample, for a noise function that asks for parameters and makes no use of
    them.
    """
    least_noise: Array | None
    """(channels,), if the noise depends on the parameters: half of the least that was seen."""
    needs_double: bool
    """Whether single precision would lose the data."""


def _sds(definition: Definition, arguments: Arguments, places: int, samples: int) -> Array:
    """(channels, places, samples): the noise as the user wrote it."""
    sds = np.empty((len(definition.channels), places, samples))
    results = {}
    for index, (channel, noise) in enumerate(definition.noise.items()):
        if not isinstance(noise, Function):
            sds[index] = noise
            continue
        if noise not in results:
            results[noise] = found = noise(arguments)
            noise.require(
                found > 0,
                found,
                arguments,
                "The noise is a standard deviation, and must be above zero.",
            )
        sds[index] = results[noise][noise.channels.index(channel) if len(noise.channels) > 1 else 0]
    return sds


def _tried(definition: Definition, values: Values) -> Trial:
    """Each parameter is also tried at both its ends, where a function most often fails."""
    space = definition.space
    count = len(definition.parameters)
    quantiles = lattice(TRIAL_SAMPLES + 2 * count, count)
    for column in range(count):
        first = TRIAL_SAMPLES + 2 * column
        quantiles[first : first + 2, column] = 0, 1
    parameters = definition.prior(values).at(quantiles)
    positions = space.candidates[spread_out(space.flat(space.candidates), TRIAL_PLACES)]
    arguments = definition.arguments(values, parameters, positions)
    with progress.timed():
        size = np.abs(definition.forward(arguments)).max()
    sds = _sds(definition, arguments, len(positions), len(parameters))
    varies = np.any(np.ptp(sds, axis=2) > 1e-9 * sds.min(axis=2))
    needs_double = not (size < 1e4 * sds.min() and 1e-15 < sds.min() < 1e12)
    return Trial(parameters[:1], sds.min(axis=(1, 2)) / 2 if varies else None, needs_double)


@dataclass(frozen=True)
class OwnSensor(Sensor):
    """Noise that depends on the parameters is, to the engine, a small fixed noise, and a model
    error for the rest.
    """

    definition: Definition
    values: Values
    factor: float
    """On the noise as the user wrote it."""
    shape: NoiseShape

    @property
    def trial(self) -> Trial:
        """It is made at the first use, and raises the `InputError` of any mistake that it meets."""
        return _trials.get(
            (self.definition, self.values), lambda: _tried(self.definition, self.values)
        )

    def _evaluated(
        self, function: Callable[[Arguments], Array], parameters: Array, places: Places
    ) -> Array:
        """Only where the prior allows, since the user's function need have no answer elsewhere."""

        def at(inside: Array) -> Array:
            return function(self.definition.arguments(self.values, inside, places.positions))

        return self.definition.prior(self.values).evaluated(at, parameters)

    @property
    def channels(self) -> tuple[str, ...]:
        """The keys of the dict that the forward function returns."""
        return self.definition.channels

    @property
    def physics(self) -> Hashable:
        """Without the sliders that the forward function does not take."""
        return self.definition, tuple(
            each for each in self.values if each[0] in self.definition.forward.names
        )

    @property
    def offsets(self) -> tuple[tuple[str, ...], ...]:
        """As the user gave them."""
        return self.definition.offsets

    @property
    def noise_shape(self) -> NoiseShape:
        """An offset and varying noise are exact only for the Gaussian."""
        return (
            self.shape
            if self.shape == GAUSSIAN or not (self.offsets or self.noise_varies)
            else GAUSSIAN
        )

    @property
    def noise_varies(self) -> bool:
        """Whether the user's noise depends on the parameters."""
        return self.trial.least_noise is not None

    @property
    def precision(self) -> type[np.floating[Any]]:
        """Double for such data as absolute gravity, whose signal is a millionth of their size."""
        return np.float64 if self.trial.needs_double else np.float32

    def forward(self, parameters: Array, places: Places) -> Array:
        """The user's function."""
        shape = (len(self.channels), len(places), len(parameters))
        if not (len(places) and len(parameters)):
            return np.empty(shape).transpose(2, 0, 1)
        data = self._evaluated(self.definition.forward, parameters, places)
        if data.shape != shape:
            data = np.broadcast_to(data, shape).copy()
        return data.transpose(2, 0, 1)

    def written_noise(self, parameters: Array, places: Places) -> Array:
        """(channels, places, samples), as the user wrote it."""
        if not (len(places) and len(parameters)):
            return np.ones((len(self.channels), len(places), len(parameters)))
        sds = partial(_sds, self.definition, places=len(places), samples=len(parameters))
        return self._evaluated(sds, parameters, places)

    def noise(self, places: Places) -> Array:
        """The user's, or if that varies, its small fixed part."""
        trial = self.trial
        own = (
            self.written_noise(trial.typical, places)[..., 0]
            if trial.least_noise is None
            else trial.least_noise[:, None]
        )
        return self.factor * own * places.noise

    @property
    def model_error(self) -> ModelError | None:
        """The rest of a noise that varies."""
        if (least := self.trial.least_noise) is None:
            return None

        def rest(parameters: Array, data: Array, places: Places) -> Array:
            variances = (
                self.written_noise(parameters, places).transpose(2, 0, 1) ** 2 - least[:, None] ** 2
            )
            return self.factor * places.noise * np.sqrt(np.maximum(variances, 0))

        return ModelError(rest)
