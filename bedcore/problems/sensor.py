"""What a receiver records. A sensor knows nothing of maps, searches or estimators.

A receiver has k channels. For parameters m, its data are

    d = forward(m) + offsets + noise + model error,

and a datum may also go unrecorded. The plain case has one channel and only the noise: an AVO
receiver is one. A seismometer has two channels (P and S), one offset (the origin time), a model
error that neighbours share, and may be silent.

Within one survey, the size of the errors is that of the true parameters. It is not used as evidence
about them, unless the sensor says that its `noise_varies`. Which data were recorded is evidence,
unless the sensor says otherwise.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from bedcore.arrays import Array
from bedcore.noise import GAUSSIAN, NoiseShape
from bedcore.problems.space import Places


@dataclass(frozen=True, eq=False)
class ModelError:
    """A Gaussian error whose size may follow the parameters, and which receivers and channels may
    share.

    Between data i and j at a distance r its covariance is ρ sᵢ sⱼ exp(−r/ℓ), with ρ = 1 within a
    channel.
    """

    sd: Callable[[Array, Array, Places], Array]
    """From the parameters, their noise-free data and the places to s, in the shape of those
    data.
    """
    length: float = 0.0
    """ℓ, in metres. With 0, receivers share nothing."""
    between_channels: Array | None = None
    """ρ, (channels, channels). With None, channels share nothing."""
    channels: int | None = None
    """If only the first so many channels have it, and s is zero for the rest.

    That saves time and memory.
    """

    def between(self, places: Places, others: Places) -> Array:
        """exp(−r/ℓ), (places, others), for receivers that are not the same one."""
        if not self.length:
            return np.zeros((len(places), len(others)))
        lengths = cdist(places.coordinates, others.coordinates) / self.length
        return np.exp(-np.minimum(lengths, 50))  # Underflow is very slow.

    def among(self, places: Places) -> Array:
        """exp(−r/ℓ), (places, places), with ones on the diagonal."""
        correlations = self.between(places, places)
        np.fill_diagonal(correlations, 1)
        return correlations


class Sensor:
    """Subclass it as a frozen dataclass, since equal sensors share cached results.

    Supply `forward` and `noise`.

    Data have the shape (samples, channels, places) throughout.
    """

    def forward(self, parameters: Array, places: Places) -> Array:
        """The noise-free data of `parameters` (samples, parameters)."""
        raise NotImplementedError

    def noise(self, places: Places) -> Array:
        """(channels, places): the standard deviation of each datum's own error, with `places.noise`
        applied.
        """
        raise NotImplementedError

    # What it may add.

    @property
    def channels(self) -> tuple[str, ...]:
        """The names of the data that one receiver records."""
        return ("datum",)

    @property
    def physics(self) -> Hashable:
        """Equal where `forward` is.

        Leave the noise out of it, and moving that slider reruns no physics.
        """
        return self

    @property
    def noise_shape(self) -> NoiseShape | None:
        """The noise's distribution.

        None if `forward` gives noisy data already, so that there is no likelihood.
        """
        return GAUSSIAN

    @property
    def offsets(self) -> tuple[tuple[str, ...], ...]:
        """Groups of channels.

        All data of a group, at every receiver, share one unknown constant with a flat prior.
        """
        return ()

    @property
    def model_error(self) -> ModelError | None:
        """Any error besides the noise."""
        return None

    @property
    def noise_varies(self) -> bool:
        """Whether the size of the `model_error` is known well enough to be evidence about the
        parameters.

        It is then simply more noise: Gaussian, shared with no other datum, and of receivers that
        are never silent.
        """
        return False

    @property
    def precision(self) -> type[np.floating[Any]]:
        """Of its table.

        Single precision will do, unless the data are over 10,000 times their noise.
        """
        return np.float32

    @property
    def detection(self) -> Callable[[Array, Places], Array] | None:
        """From parameters and places to the chance that each datum is recorded. None if all are.

        Its result broadcasts to the shape of the data. One draw decides all the channels of a
        receiver.
        """
        return None

    def channels_apart(self, places: Places) -> Array | None:
        """A mask of any places at which each channel has a draw of its own instead."""
        return None

    @property
    def silence_is_evidence(self) -> bool:
        """Whether the `detection` is known well enough to be part of the likelihood."""
        return self.detection is not None

    @property
    def linearise(self) -> Callable[[Array, Places], tuple[Array, Array]] | None:
        """Gives the data and their exact Jacobian, (samples, channels, parameters, places).

        None for differences.
        """
        return None

    def fewest_receivers(self, parameters: int) -> int:
        """How many it takes to pin down this many parameters.

        The default counts data against unknowns.
        """
        return math.ceil((parameters + len(self.offsets)) / len(self.channels))

    def is_unambiguous(self, places: Places) -> bool | None:
        """Whether receivers at these places leave one compact posterior, with no mirror image.

        None if unknown.
        """
        return None

    def doubts(self, places: Places) -> tuple[str, ...]:
        """Warnings that its model flatters receivers at these places. They go with every result."""
        return ()

    @property
    def can_be_read_in_turn(self) -> bool:
        """Whether a survey could see one receiver's data before it places the next."""
        return not self.detection and (self.model_error is None or self.noise_varies)

    # The same for all.

    @property
    def is_plain(self) -> bool:
        """Whether each place gives one datum, always, with an independent error of fixed size."""
        return len(self.channels) == 1 and not (self.offsets or self.model_error or self.detection)

    @property
    def offset_patterns(self) -> Array:
        """(offsets, channels): 1 where an offset is added to a channel, and else 0."""
        patterns = [[channel in group for channel in self.channels] for group in self.offsets]
        return np.array(patterns, float).reshape(len(self.offsets), len(self.channels))
