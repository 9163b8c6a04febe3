"""The model of every kind of instrument in uniform rock, written out from the manual with none of
the engine's code.
"""

import numpy as np
from scipy import special

VP, RATIO = 5000, 3**0.5


def channels(corners, spacing):
    """Their places and directions."""
    corners = np.array(corners, float)
    lengths = np.linalg.norm(np.diff(corners, axis=0), axis=1)
    along = np.arange(spacing / 2, lengths.sum(), spacing)
    legs = np.searchsorted(lengths.cumsum(), along, side="right")
    axes = (np.diff(corners, axis=0) / lengths[:, None])[legs]
    return corners[legs] + (along - np.append(0, lengths.cumsum())[legs])[:, None] * axes, axes


class Model:
    """With P and S picks, amplitudes and a magnitude.

    Data are (events, P, S, ln A and two slownesses, receivers).
    """

    def __init__(self, stations, arrays, fibre, spacing, magnitude, delays=(0.13, 20_000, 0.9)):
        self.magnitude, self.delays, self.first_channel = (
            magnitude,
            delays,
            len(stations) + len(arrays),
        )
        along, self.axes = channels(fibre, spacing)
        self.places = np.vstack([np.reshape([*stations, *arrays], (-1, 3)), along])
        self.has = np.ones((5, len(self.places)), bool)
        self.has[2:, self.first_channel :] = self.has[3:, : len(stations)] = False

    def data(self, events):
        rays = self.places - events[:, None]
        r = np.linalg.norm(rays, axis=2)
        amplitude = -np.log(r) - np.pi * 2 * RATIO * r / VP / 50
        return np.stack(
            [r / VP, RATIO * r / VP, amplitude, *(1000 * rays[..., i] / r / VP for i in (0, 1))],
            axis=1,
        )

    def chances(self, events):
        """(events, P and S, receivers)."""
        rays = self.places - events[:, None]
        km = np.linalg.norm(rays, axis=2) / 1000
        felt = np.ones((len(events), 2, len(self.places)))
        cosines = (rays[:, self.first_channel :] * self.axes).sum(axis=2) / (
            1000 * km[:, self.first_channel :]
        )
        felt[:, 0, self.first_channel :] = cosines**2
        felt[:, 1, self.first_channel :] = np.abs(np.sin(2 * np.arccos(cosines.clip(-1, 1))))
        thresholds = (
            np.log10(30 / (felt + 1e-12)) + (1.11 * np.log10(km) + 0.00189 * km - 2.09)[:, None]
        )
        return 0.93 * special.ndtr((self.magnitude - thresholds) / 0.46)

    def covariance(self, truth):
        (size, length, between), count = self.delays, len(self.places)
        sds = size * np.outer([1, RATIO], np.sqrt(self.data(truth[None])[0, 0])).ravel()
        apart = np.linalg.norm(self.places[:, None] - self.places, axis=2)
        shared = np.kron(
            [[1, between], [between, 1]], np.exp(-apart / length) if length else np.eye(count)
        )
        covariance = np.diag(np.repeat([0.02, 0.04, 0.3, 0.02, 0.02], count) ** 2)
        covariance[: 2 * count, : 2 * count] += np.outer(sds, sds) * shared
        return covariance

    def log_likelihood(self, observed, truth, data, chances):
        """Of events with these `data` and `chances`.

        `observed` is (5, receivers), with NaN for none.
        """
        kept = np.isfinite(observed).ravel()
        weights = np.linalg.inv(self.covariance(truth)[np.ix_(kept, kept)])
        for offset in np.repeat([[1, 1, 0, 0, 0], [0, 0, 1, 0, 0]], len(self.places), axis=1)[
            :, kept
        ]:
            if offset.any():
                weights = weights - np.outer(weights @ offset, weights @ offset) / (
                    offset @ weights @ offset
                )
        residuals = observed.ravel()[kept] - data.reshape(len(data), -1)[:, kept]
        # A station's S comes with its P. A channel's is a trial of its own.
        trials = np.log(np.where(np.isfinite(observed[:2]), chances, 1 - chances) + 1e-300)
        silence = trials[:, 0].sum(axis=1) + trials[:, 1, self.first_channel :].sum(axis=1)
        return silence - 0.5 * ((residuals @ weights) * residuals).sum(axis=1)
