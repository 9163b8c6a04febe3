"""The D_N criterion (Coles and Curtis 2011): the EIG if the evidence were Gaussian.

With the data in units of their error, and Σ their noise-free covariance over the prior, it is ½ ln
det(I + Σ).

An upper bound, since no density has more entropy than the Gaussian of the same covariance.
It is far off, and can rank designs wrongly, when the evidence has separate modes.
"""

import math
from collections.abc import Iterator

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.caveats import of_method
from bedcore.estimators.base import Estimator, Scores, Screening, Settings
from bedcore.estimators.needs import LIKELIHOOD
from bedcore.estimators.standardising import MeanError
from bedcore.noise import GAUSSIAN
from bedcore.problems import varying
from bedcore.problems.experiment import Experiment, Rows
from bedcore.table import BLOCKS

SHAPE_LIMIT = 0.05
"""Nats of negentropy, by skewness and kurtosis or by curvature, from which the evidence counts as
not Gaussian.
"""
SCREENING_SAMPLES = 512
"""For ranking candidates, at an effort of 1.

All share them, so their differences are finer than their level.
"""


def _standardised(
    experiment: Experiment, fixed: list[int], candidates: Array, samples: int
) -> tuple[Array, Iterator[Array]]:
    """The fixed rows' data (data, samples), and the candidates' (some, channels, samples), a few MB
    at a time.
    """
    if experiment.table:  # A fast path, as the physics has been run already.
        return experiment.table.in_noise_units(fixed), iter(
            [experiment.table.in_noise_units(candidates)[:, None]]
        )
    error = MeanError(experiment, fixed, experiment.parameters[:samples], candidates[:1])

    def parts() -> Iterator[Array]:
        for rows in progress.each(
            np.array_split(candidates, math.ceil(len(candidates) * samples / 2**18))
        ):
            receivers = error.receivers(rows)
            yield error.standardised(receivers, error.extension(receivers))

    return error.known, parts()


class _Known:
    """The fixed rows' data (data, samples), by their SVD.

    That stays accurate for tiny noise and repeated receivers.
    """

    def __init__(self, data: Array) -> None:
        self._degrees = data.shape[1] - 1
        centred = data - data.mean(axis=1, keepdims=True, dtype=float)
        _, singular_values, self._directions = np.linalg.svd(centred, full_matrices=False)
        self._variances = singular_values**2 / self._degrees
        self.eig = 0.5 * np.log1p(self._variances).sum()

    def split(self, new: Array) -> tuple[Array, Array]:
        """The parts of `new` (candidates, channels, samples) along each direction of the known
        data, and the rest.
        """
        rest = (new - new.mean(axis=2, keepdims=True, dtype=float)).reshape(-1, new.shape[2])
        along = rest @ self._directions.T
        rest -= along @ self._directions
        return along.reshape(*new.shape[:2], -1), rest.reshape(new.shape)

    def gains(self, new: Array) -> Array:
        """What each candidate adds to ½ ln det(I + Σ): the same, of what the known data leave
        unpredicted.
        """
        along, rest = self.split(new)
        # Noise hides a share 1 / (1 + variance) of each known direction.
        unpredicted = rest @ rest.mT + (along / (1 + self._variances)) @ along.mT
        return 0.5 * np.linalg.slogdet(np.eye(new.shape[1]) + unpredicted / self._degrees)[1]


def _from_varying_noise(experiment: Experiment, rows: Rows) -> Array:
    """Nats for each row.

    Noise whose size varies has less entropy than noise of its mean variance, by this much.
    """
    if not experiment.sensor.noise_varies:
        return np.zeros(len(rows))
    samples = experiment.parameters[:SCREENING_SAMPLES]
    variances = varying.sds(experiment, samples, experiment.predict(samples, rows), rows) ** 2
    return 0.5 * (np.log(variances.mean(axis=0)) - np.log(variances).mean(axis=0)).sum(axis=0)


def _negentropy(signal: Array) -> float:
    """Of a signal in noise units plus Gaussian noise, from its third and fourth cumulants (Jones
    and Sibson 1987).
    """
    signal = signal - signal.mean(dtype=float)
    squares = signal**2
    variance = squares.mean()
    skewness = np.mean(squares * signal) / (1 + variance) ** 1.5
    kurtosis = (np.mean(squares**2) - 3 * variance**2) / (1 + variance) ** 2
    return float(skewness**2 / 12 + kurtosis**2 / 48)


def _nats_from_curvature(experiment: Experiment, data: Array) -> float:
    """Linear physics spreads the `data` (data, samples) in no more directions than there are
    parameters.

    Any further spread comes from their lying on a curved surface, which a Gaussian fills in. This
    is what that adds.
    """
    if experiment.problem.prior.size:  # Listed samples do not say how many parameters made them.
        return 0.0
    variances = np.linalg.eigvalsh(np.atleast_2d(np.cov(data)))[::-1]
    return float(0.5 * np.log1p(np.maximum(variances[experiment.parameters.shape[1] :], 0)).sum())


NOT_GAUSSIAN = of_method(
    "dn",
    "the data are far from Gaussian here, so the EIG reads high and may rank designs wrongly.",
    plain=(
        "For the shortcut, the data are far from bell-shaped here, so the information reads high "
        "and may rank designs wrongly."
    ),
)


def _warnings(experiment: Experiment, fixed: list[int], best: int) -> tuple[str, ...]:
    """About the design of the fixed rows and the `best` candidate."""
    known, [new] = _standardised(experiment, fixed, np.array([best]), experiment.samples)
    unpredicted = _Known(known).split(new)[1]
    warnings = []
    is_misshapen = max(map(_negentropy, [*known, *new[0], *unpredicted[0]])) > SHAPE_LIMIT
    is_curved = _nats_from_curvature(experiment, np.vstack([known, new[0]])) > SHAPE_LIMIT
    if is_misshapen or is_curved or experiment.noise_shape != GAUSSIAN:
        warnings.append(NOT_GAUSSIAN)
    if experiment.samples < 20 * (len(known) + new.shape[1]):
        warnings.append(
            of_method(
                "dn",
                "there are too few samples to estimate the covariance of this many $receivers.",
            )
        )
    recorded = experiment.recorded(experiment.parameters, [*fixed, best])
    if (recorded.any(axis=0) != recorded.all(axis=0)).any():
        warnings.append(
            of_method(
                "dn", "a $receiver that records only some of the time counts as a noisier one."
            )
        )
        if experiment.sensor.silence_is_evidence:
            warnings.append(
                of_method(
                    "dn", "what the silence says is left out, so the information may read low."
                )
            )
    return tuple(warnings)


def curve(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    """The standard error is the spread over the independent blocks of samples."""
    known, parts = _standardised(experiment, fixed, candidates, experiment.samples)
    subsets = [slice(None), *(slice(block, None, BLOCKS) for block in range(BLOCKS))]
    knowns = [(_Known(known[:, subset]), subset) for subset in subsets]
    readings = [
        [each.eig + each.gains(new[..., subset]) for each, subset in knowns] for new in parts
    ]
    eig, *blocks = np.concatenate(readings, axis=1)
    # For other noise, its own entropy replaces the Gaussian's.
    data = (len(fixed) + 1) * len(experiment.sensor.channels)
    eig += data * (GAUSSIAN.entropy - experiment.noise_shape.entropy)
    eig += _from_varying_noise(experiment, fixed).sum() + _from_varying_noise(
        experiment, candidates
    )
    stderr = np.std(blocks, axis=0, ddof=1) / np.sqrt(BLOCKS)
    return Scores(eig, stderr, _warnings(experiment, fixed, candidates[np.argmax(eig)]))


def _on_fewer_samples(
    experiment: Experiment, fixed: list[int], candidates: Array, effort: float
) -> tuple[float, Array]:
    """The fixed rows' own EIG, and what each candidate adds."""
    samples = max(round(SCREENING_SAMPLES * effort), 8 * len(fixed), 16)
    data, parts = _standardised(experiment, fixed, candidates, samples)
    known = _Known(data)
    gains = np.concatenate([known.gains(new) for new in parts]) + _from_varying_noise(
        experiment, candidates
    )
    return known.eig + _from_varying_noise(experiment, fixed).sum(), gains


def _rough_gains(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Array:
    return _on_fewer_samples(experiment, fixed, candidates, settings.effort)[1]


def _rough_eig(experiment: Experiment, rows: list[int], effort: float) -> float:
    before, [added] = _on_fewer_samples(experiment, rows[:-1], np.array(rows[-1:]), effort)
    return float(before + added)


ESTIMATORS = [
    Estimator(
        "dn",
        "upper bound",
        "Treats the data as Gaussian. The cheapest; misled by separate clusters.",
        "#D55E00",
        curve,
        title="Gaussian data, D_N",
        default_samples=4096,
        needs=(LIKELIHOOD,),
        quick=True,
        screening=Screening(_rough_gains, _rough_eig),
    )
]
