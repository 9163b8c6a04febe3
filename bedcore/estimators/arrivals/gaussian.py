"""D_N for arrival times: the EIG if they were jointly Gaussian over the prior, with their average error."""

import math

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.arrivals import Arrivals
from bedcore.estimators.base import Scores, Settings
from bedcore.table import BLOCKS, Table

EVENTS = 512
"""For ranking candidates, at an effort of 1."""
ANY_TIME = 1e4
"""The origin time's variance, in s². It is as good as flat, and leaves the digits that the least noise needs."""


def _log_dets(known: Array, across: Array, own: Array) -> Array:
    """Of [[known, across], [across', own]] for each candidate. `across` is (known, candidates, phases)."""
    root = np.linalg.cholesky(known + ANY_TIME)
    explained = np.tensordot(np.linalg.inv(root), across + ANY_TIME, 1)
    left = own + ANY_TIME - np.einsum("kcp,kcq->cpq", explained, explained)
    return 2 * np.log(root.diagonal()).sum() + np.linalg.slogdet(left)[1]


def _eig(table: Arrivals, fixed: list[int], candidates: Array, events: Array) -> Array:
    count, phases = len(events), np.eye(len(table.phase_noise))

    def described(rows: Array | list[int]) -> tuple[Array, Array, Array]:
        """Times (events, rows, phases), the same about their means, and each one's error variance."""
        picks = table.picks(events, rows)
        times = picks.arrivals[:, :, 0].swapaxes(1, 2)
        variances = picks.variances.T + table.model_error**2 * (times**2).mean(axis=0)
        # A station that picks half of the events counts as one of twice the variance.
        variances /= np.maximum(picks.heard.mean(axis=0), 1e-9)[:, None]
        return times, (times - times.mean(axis=0)) / math.sqrt(count - 1), variances

    def shared(times: Array, others: Array, rows: Array | list[int]) -> Array:
        products = np.einsum("pkc,pq->kpcq", times.transpose(2, 1, 0) @ others.transpose(2, 0, 1), phases)
        errors = table.model_error**2 / count * products * table.correlations(fixed, rows)[:, None, :, None]
        return errors.reshape(len(fixed) * len(phases), len(rows), len(phases))

    times, known, variances = described(fixed)
    known = known.reshape(count, -1)
    errors = shared(times, times, fixed).reshape(variances.size, variances.size)
    np.fill_diagonal(errors, variances.ravel())
    found = []
    for rows in progress.each(np.array_split(candidates, math.ceil(len(candidates) * count / 2**18))):
        new_times, new, variances = described(rows)
        across, own = shared(times, new_times, rows), variances[..., None] * phases
        spread = new.transpose(1, 2, 0) @ new.swapaxes(0, 1)
        evidence = _log_dets(errors + known.T @ known, across + np.tensordot(known.T, new, 1), own + spread)
        found.append(0.5 * (evidence - _log_dets(errors, across, own)))
    return np.maximum(np.concatenate(found), 0)


def gains(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Array:
    assert isinstance(table, Arrivals)
    return _eig(table, fixed, candidates, table.events[: max(round(EVENTS * settings.effort), 8 * len(fixed), 16)])


def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    assert isinstance(table, Arrivals)
    blocks = [_eig(table, fixed, candidates, table.events[block::BLOCKS]) for block in range(BLOCKS)]
    warnings = []
    if (len(fixed) + 1) * len(table.phase_noise) > 4:
        warnings.append("dn: more picks than unknowns cannot be Gaussian, so the EIG reads high.")
    if table.reach:
        warnings.append("dn: a station that picks only some events counts as a noisier one.")
    stderr = np.std(blocks, axis=0, ddof=1) / math.sqrt(BLOCKS)
    return Scores(_eig(table, fixed, candidates, table.events), stderr, tuple(warnings))
