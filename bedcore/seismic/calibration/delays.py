"""The pick noise and the delays of the velocity model, by restricted maximum likelihood (Patterson
and Thompson 1971).

The delays have two parts, and the model's are their sum. One is fixed at each station, and is what
station corrections remove. The other changes from event to event. Both have the covariance of
`Delays`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.seismic.calibration.residuals import (
    FINEST,
    FREE,
    SD_PER_MAD,
    Residuals,
    Split,
    shift_precisions,
    split,
)
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.network.velocities import DELAYS
from bedcore.seismic.sensors.seismometer import Delays

MOST_PICKS, PICKS_OF_AN_EVENT = 20_000, 24
"""The part that changes is fitted to a sample of this size."""
FEWEST_S = 40
"""With fewer S picks than this, the usual figures for S are kept."""
SIGNIFICANT = 4.0
"""Nats of likelihood that delays must gain over none.

By chance that happens about once in 100 times.
"""
ODD_STATION = 6.0
"""Robust standard deviations from what its neighbours foretell, beyond which a station's delay is
taken as a fault.
"""
ODD_PICK, REFITS = 3.5, 2
"""Likewise for one pick among its event's; and how often the fit is repeated without such picks."""
LENGTH_SPREAD = 0.7
"""The standard deviation of the weak prior on the length's logarithm: a factor of two."""
WORTH_TAKING_OFF = 0.5
"""Of the picks' scatter.

Smaller fixed delays stay with the rest, as their own errors would pass for noise.
"""
AS_NOISE = 0.25
"""Of the fixed delays. Changing ones that are smaller than this count as noise."""
NO_DELAYS = DELAYS["exact"]
Misfit = Callable[[Delays, Array], float]
"""Minus the log-likelihood, from delays and from any further figures that are fitted with them."""


class ErrorFit(NamedTuple):
    """`noise` is of a P pick, in seconds."""

    noise: float
    s_factor: float
    fixed: Delays
    changing: Delays
    odd_station: int | None
    """One whose delay fits no rock, such as by a wrong clock."""

    @property
    def delays(self) -> Delays:
        """Both parts together, with the length and the correlation of the larger."""
        larger = max(self.fixed, self.changing, key=lambda each: each.size)
        return larger._replace(size=float(np.hypot(self.fixed.size, self.changing.size)))


def _correlations(
    delays: Delays, distances: Array, same_station: Array, same_phase: Array
) -> Array:
    in_space = np.exp(-np.minimum(distances / delays.length, 50)) if delays.length else same_station
    return in_space * np.where(same_phase, 1, delays.between_phases)


def _fitted(
    misfit: Misfit, kind: Delays, has_s: bool, further: Array
) -> tuple[float, Delays, Array]:
    """The least misfit and where it lies, starting from this `kind` and the `further` figures,
    which are positive.

    What is zero in the `kind` stays so. Its length is also the middle of a weak prior, and may at
    most double: delays that are smoother than the network is wide show only their size over the
    root of their length.
    """

    def unpacked(x: Array) -> tuple[Delays, Array]:
        delays = Delays(kind.size * np.exp(x[0]), kind.length * np.exp(x[1]), x[2])
        return delays, further * np.exp(x[3:])

    def penalised(x: Array) -> float:
        return misfit(*unpacked(x)) + 0.5 * (x[1] / LENGTH_SPREAD) ** 2

    usual = DELAYS["regional"].between_phases if kind.length else 0
    of_size = (-8, 4) if kind.size else (0, 0)
    of_length = (-8, LENGTH_SPREAD) if kind.length else (0, 0)
    of_correlation = (0, 0.99) if kind.size and has_s else (usual, usual)
    start = np.array([0, 0, np.mean(of_correlation), *np.zeros(len(further))])
    bounds = [of_size, of_length, of_correlation, *[(-5, 3)] * len(further)]
    found = optimize.minimize(
        penalised, start, bounds=bounds, options={"ftol": 1e-8, "maxiter": 40, "eps": 1e-5}
    )
    return float(found.fun), *unpacked(found.x)


def _usual_length(widest: float) -> float:
    """In metres, for stations that are up to `widest` apart."""
    return min(widest / 2, DELAYS["regional"].length)


def _most_likely(
    misfit: Misfit, size: float, widest: float, has_s: bool, further: Array
) -> tuple[Delays, Array]:
    """No delays, independent ones, or shared ones. The stations are up to `widest` apart."""
    kinds = [NO_DELAYS, Delays(size, 0, 0), Delays(size, _usual_length(widest), 0)]
    none, *some = (_fitted(misfit, kind, has_s, further) for kind in progress.each(kinds))
    best = min(some, key=lambda fit: fit[0])
    return best[1:] if best[0] < none[0] - SIGNIFICANT else none[1:]


def _sample(picks: Residuals, stations: int) -> Array:
    """(events, picks): the rows of some events, padded with -1.

    Of many stations, an event keeps a random few.
    """
    rng = generator(0, "calibration")
    events = np.split(np.arange(len(picks)), np.flatnonzero(np.diff(picks.event)) + 1)
    useful = [rows for rows in events if len(rows) > picks.jacobian.shape[1]]
    width = min(max(map(len, useful)), PICKS_OF_AN_EVENT)
    chosen = rng.permutation(len(useful))[: MOST_PICKS // width]
    table = np.full((len(chosen), width), -1)
    for row, index in zip(table, chosen.tolist(), strict=True):
        own = useful[index]
        kept = own[np.argsort(rng.random(stations)[picks.station[own]], kind="stable")][:width]
        row[: len(kept)] = kept
    return table


def _forward_substituted(roots: Array, columns: Array) -> Array:
    """L⁻¹ times the `columns`, for each lower triangular L of the `roots`.

    NumPy's own solver would not know that.
    """
    solved = np.empty(columns.shape)
    for i in range(roots.shape[1]):
        explained = (roots[:, None, i, :i] @ solved[:, :i])[:, 0]
        solved[:, i] = (columns[:, i] - explained) / roots[:, i, i, None]
    return solved


class _Events:
    """What the fixed delays have `left` of some events' picks.

    Arrays are (events, picks, ...), with gaps.

    A `noise` is that of P and then of S, in seconds. If it is of P alone, S has the usual multiple
    of it.
    """

    def __init__(self, picks: Residuals, left: Array, distances: Array) -> None:
        rows = _sample(picks, len(distances))
        self.left = left[rows]
        self.there = rows >= 0
        self.scales = picks.scale[rows]
        self._phase = picks.phase[rows]
        self._noise = picks.noise[rows]
        self._jacobian = picks.jacobian[rows]
        station = picks.station[rows][:, None]
        phase = self._phase[:, None]
        self._geometry = distances[station, station.mT], station == station.mT, phase == phase.mT

    def _covariances(self, delays: Delays, noise: Array) -> Array:
        both = np.append(noise, noise * Network.s_factor)
        variances = np.where(self.there, (both[self._phase] * self._noise) ** 2, 1)
        sds = (delays.size * self.scales * self.there)[:, None]
        shared = sds * sds.mT * _correlations(delays, *self._geometry)
        return shared + variances[:, None] * np.eye(sds.shape[2])

    def misfit(self, delays: Delays, noise: Array) -> float:
        """Minus the log-likelihood, with each event's origin time and place integrated out."""
        roots = np.linalg.cholesky(self._covariances(delays, noise))
        whitened = _forward_substituted(
            roots, np.dstack([self._jacobian, self.left]) * self.there[..., None]
        )
        # This factor's last diagonal entry is the size of what no shift explains. The others give
        # the shift's volume.
        factor = np.linalg.cholesky(
            whitened.mT @ whitened + np.diag([*shift_precisions(FREE), 1e-6])
        )
        *of_shift, unexplained = np.einsum("eii->ie", factor)
        return (
            np.log(np.einsum("eii->ei", roots)).sum()
            + np.log(of_shift).sum()
            + 0.5 * (unexplained**2).sum()
        )

    def drop_worst(self, delays: Delays, noise: Array) -> int:
        """Leaves out each event's pick that its others foretell worst, if that is bad.

        Gives how many there were.

        Among large shared delays, a bad pick may show only when it is held against its neighbours.
        """
        inverse = np.linalg.inv(self._covariances(delays, noise))
        jacobian = self._jacobian * self.there[..., None]
        pulls = inverse @ jacobian
        inverse -= pulls @ np.linalg.solve(
            jacobian.mT @ pulls + np.diag(shift_precisions(FREE)), pulls.mT
        )
        scores = (inverse @ (self.left * self.there)[..., None])[..., 0]
        surprise = (
            self.there * np.abs(scores) / np.sqrt(np.maximum(np.einsum("eii->ei", inverse), 1e-9))
        )
        bad = (surprise > ODD_PICK) & (surprise == surprise.max(axis=1, keepdims=True))
        self.there &= ~bad
        return int(bad.sum())


def _changing_part(events: _Events, widest: float, has_s: bool) -> tuple[Delays, Array]:
    """The delays that change from event to event; and the noise, as `_Events` takes it."""
    scatter = max(float(np.median(np.abs(events.left[events.there]))), FINEST)
    start = scatter * np.array([1, Network.s_factor][: 1 + has_s])
    delays, noise = _most_likely(
        events.misfit, scatter / np.median(events.scales), widest, has_s, start
    )
    for _ in range(REFITS if delays.length else 0):
        # An event may have two bad picks.
        dropped = sum(events.drop_worst(delays, noise) for _ in range(2))
        if not dropped:
            break
        _, delays, noise = _fitted(
            events.misfit, delays._replace(length=_usual_length(widest)), has_s, noise
        )
    return delays, noise


def _without_common_shift(picks: Residuals, fit: Split, terms: Array) -> tuple[Array, Array]:
    """The normal equations of these delays, less all that a shift of the whole catalogue would
    explain.

    The small differences between the events' rays do measure that part, but only if the model is
    exactly right.
    """
    sums = [
        np.bincount(picks.term, each, len(fit.pull))[terms]
        for each in (picks.scale, *picks.jacobian.T)
    ]
    shifts = np.column_stack(sums[1:]) / sums[0][:, None]
    normal = fit.normal[np.ix_(terms, terms)]
    pull = fit.pull[terms]
    explained = (
        normal
        @ shifts
        @ np.linalg.pinv(shifts.T @ normal @ shifts, 1e-12, hermitian=True)
        @ shifts.T
    )
    return normal - explained @ normal, pull - explained @ pull


def _fixed_part(
    picks: Residuals, fit: Split, distances: Array, has_s: bool
) -> tuple[Delays, int | None]:
    """The delays that stay the same at each station, and any station whose own is an outlier among
    them.
    """
    terms = np.flatnonzero(fit.normal.diagonal() > 0)
    normal, pull = _without_common_shift(picks, fit, terms)
    station, phase = np.divmod(terms, 2)
    geometry = (
        distances[np.ix_(station, station)],
        station == station[:, None],
        phase == phase[:, None],
    )
    # In the eigenvectors of the normal matrix, each direction of the delays is measured with an
    # error of its own.
    precisions, directions = np.linalg.eigh(normal)
    measured = precisions > 1e-9 * fit.normal.max()
    precisions = precisions[measured]
    directions = directions[:, measured]
    if not measured.any():
        return NO_DELAYS, None
    estimates = directions.T @ pull / precisions

    def covariance(delays: Delays) -> Array:
        return delays.size**2 * directions.T @ _correlations(
            delays, *geometry
        ) @ directions + np.diag(1 / precisions)

    def misfit(delays: Delays, _: Array) -> float:
        root = np.linalg.cholesky(covariance(delays))
        return np.log(root.diagonal()).sum() + 0.5 * (np.linalg.solve(root, estimates) ** 2).sum()

    delays, _ = _most_likely(misfit, DELAYS["regional"].size, distances.max(), has_s, np.empty(0))
    # Each delay against what all the others foretell of it.
    inverse = np.linalg.inv(covariance(delays))
    surprise = np.abs(directions @ inverse @ estimates) / np.sqrt(
        (directions @ inverse @ directions.T).diagonal()
    )
    is_odd = surprise.max() > ODD_STATION * max(SD_PER_MAD * np.median(surprise), 0.5)
    return delays, int(station[np.argmax(surprise)]) if is_odd else None


def fit_errors(picks: Residuals, scatter: Array, distances: Array) -> ErrorFit:
    """From good picks, each with its rough `scatter` in seconds.

    `distances` are between the stations, in metres.
    """
    has_s = int(picks.phase.sum()) >= FEWEST_S
    fit = split(picks, scatter**-2.0, FREE, 2 * len(distances))
    with progress.span(0, 0.2, "Fitting the stations' delays"):
        fixed, odd_station = _fixed_part(picks, fit, distances, has_s)
    # A station's delay has taken up a share of each of its picks' own errors, which is made up for
    # here.
    left = fit.rest / np.sqrt(np.maximum(1 - fit.of_station, 1e-3))
    if fixed.size * np.median(picks.scale / scatter) < WORTH_TAKING_OFF:
        fixed = NO_DELAYS
        left = picks.residual
    events = _Events(picks, left, distances)
    with progress.span(0.2, 1, "Fitting the noise"):
        changing, noise = _changing_part(events, distances.max(), has_s)
    if 0 < changing.size < AS_NOISE * fixed.size:
        # Far picks are poorer, which passes for delays that grow with time, and can leave the picks
        # no noise at all.
        _, changing, noise = _fitted(
            events.misfit, NO_DELAYS, has_s, np.full(len(noise), np.median(scatter))
        )
    s_factor = noise[1] / noise[0] if has_s else Network.s_factor
    return ErrorFit(float(noise[0]), float(s_factor), fixed, changing, odd_station)
