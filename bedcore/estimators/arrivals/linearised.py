"""Each event's linearised posterior, and what a candidate's picks would add to it. A whole map takes milliseconds.

It cannot see mirror images, and is poor below three stations.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from bedcore import progress
from bedcore.arrays import Array
from bedcore.arrivals import Arrivals
from bedcore.estimators.arrivals.whitening import inverse_roots, model_errors
from bedcore.estimators.base import Scores, Settings
from bedcore.runtime.compiling import compiled
from bedcore.table import BLOCKS, Table

EVENTS = 128
"""For ranking candidates, at an effort of 1."""
ANY_TIME = 1e-8
"""The origin time's prior precision, in 1/s². It is as good as flat, and keeps a survey with no picks invertible."""
DOUBT_WIDTH = 1.806
"""The entropy of a yes or no, in nats, integrated over how many standard deviations the truth is from the threshold."""
FLAT = 0.1
"""Stations count as a line if they spread across it by less than this share of their spread along it."""


class _Known(NamedTuple):
    information: Array
    """(events, 4, 4): the posterior's precision, with the origin time first."""
    links: Array
    pulls: Array
    """From a candidate's correlations with the fixed stations: what they tell of its error, and of its slopes."""


def _known(table: Arrivals, fixed: list[int], events: Array, spread: Array) -> _Known:
    picks = table.picks(events, fixed, slopes=True)
    inverses, errors, slopes = inverse_roots(table, fixed, picks), model_errors(table, picks), picks.arrivals
    slopes[:, :, 0] = 1
    slopes = (slopes * picks.heard[:, None, None]) @ inverses.swapaxes(2, 3)
    information = (slopes @ slopes.swapaxes(2, 3)).sum(axis=1) + np.diag([ANY_TIME, *spread**-2.0])
    count = len(fixed) if table.shared_errors else 0
    links = inverses[:, :, :count, :count] * errors[:, :, None, :count]
    return _Known(information, links, slopes[..., :count] @ links)


def _pieces(events: Array, fixed: list[int]) -> list[Array]:
    """Each of whose covariances fit in about 16 MB."""
    return np.array_split(events, math.ceil(len(events) * (len(fixed) + 4) ** 2 / 2**20))


def covariances(table: Arrivals, fixed: list[int], events: Array, spread: Array | None = None) -> Array:
    """Of each event's position, (events, 3, 3) in m², under a Gaussian prior of this `spread`."""
    spread = table.spread if spread is None else spread
    parts = [_known(table, fixed, part, spread).information for part in progress.each(_pieces(events, fixed))]
    return np.linalg.inv(np.concatenate(parts))[:, 1:, 1:]


@compiled
def _combine(factors: Array, count: int, rows: Array, total: Array) -> None:
    """The first `count` of the `rows`, each times its factor. Two at a time halves the traffic to `total`."""
    for c in range(len(total)):
        total[c] = factors[0] * rows[0, c] if count % 2 else 0.0
    for j in range(count % 2, count, 2):
        first, second = factors[j], factors[j + 1]
        for c in range(len(total)):
            total[c] += first * rows[j, c] + second * rows[j + 1, c]


@compiled
def _precisions(
    information: Array,
    links: Array,
    pulls: Array,
    correlations: Array,
    arrivals: Array,
    heard: Array,
    variances: Array,
    model_error: float,
    order: tuple[int, ...],
    asked: int,
) -> Array:
    """(events, candidates): the determinant of the precision of the last `asked` axes in `order`."""
    events, phases, _, count = arrivals.shape
    found, news = np.empty((events, count)), np.zeros((2, 4, count))
    unshared, total, weights = np.empty(count), np.empty(count), np.empty(count)
    x, y, z = order
    for e in range(events):
        for p in range(phases):
            # A candidate counts for the part of its error, and of its slopes, that the others do not foretell.
            unshared.fill(1)
            for i in range(links.shape[2]):
                _combine(links[e, p, i], i + 1, correlations, total)
                for c in range(count):
                    unshared[c] -= total[c] ** 2
            times = arrivals[e, p, 0]
            for c in range(count):
                weights[c] = heard[e, c] / math.sqrt(
                    variances[p, c] + (model_error * times[c]) ** 2 * max(unshared[c], 0.0)
                )
            for axis in range(4):
                _combine(pulls[e, p, axis], links.shape[2], correlations, total)
                for c in range(count):
                    slope = arrivals[e, p, axis, c] if axis else 1.0
                    news[p, axis, c] = (slope - model_error * times[c] * total[c]) * weights[c]
        had = information[e]
        for c in range(count):
            pt, px, py, pz = news[0, 0, c], news[0, x, c], news[0, y, c], news[0, z, c]
            st, sx, sy, sz = news[1, 0, c], news[1, x, c], news[1, y, c], news[1, z, c]
            # Gaussian elimination, of the origin time and then of each axis, leaves their precisions as pivots.
            by_time = 1 / (had[0, 0] + pt * pt + st * st)
            tx, ty, tz = had[0, x] + pt * px + st * sx, had[0, y] + pt * py + st * sy, had[0, z] + pt * pz + st * sz
            xx = had[x, x] + px * px + sx * sx - tx * tx * by_time
            xy = had[x, y] + px * py + sx * sy - tx * ty * by_time
            xz = had[x, z] + px * pz + sx * sz - tx * tz * by_time
            yy = had[y, y] + py * py + sy * sy - ty * ty * by_time - xy * xy / xx
            yz = had[y, z] + py * pz + sy * sz - ty * tz * by_time - xy * xz / xx
            zz = had[z, z] + pz * pz + sz * sz - tz * tz * by_time - xz * xz / xx - yz * yz / yy
            found[e, c] = zz * (yy if asked > 1 else 1.0) * (xx if asked > 2 else 1.0)
    return found


def _nats(table: Arrivals, precisions: Array) -> Array:
    narrowing = np.maximum(precisions * np.prod(table.spread[table.asked] ** 2), 1)
    if table.threshold is None:
        return 0.5 * np.log(narrowing)
    # The doubt that remains is in proportion to a small depth error, and levels off at the prior's own.
    share = table.target.mean()
    doubt = special.entr(share) + special.entr(1 - share)
    density = np.exp(table.log_answer(np.array([[0, 0, table.threshold]])))[0]
    rate = np.clip(DOUBT_WIDTH * density * table.spread[2] / max(doubt, 1e-12), 1e-3, 1e3)
    return doubt * (1 - np.expm1(-rate / np.sqrt(narrowing)) / np.expm1(-rate))


def nats_of(table: Arrivals, posteriors: Array) -> Array:
    """For each event, from its `covariances`."""
    return _nats(table, 1 / np.linalg.det(posteriors[:, table.asked][:, :, table.asked]))


def telling_events(table: Arrivals, count: float) -> Array:
    """Prior samples. Only those near its threshold can leave a yes or no in doubt."""
    count = BLOCKS * max(round(count / BLOCKS), 2)
    if table.threshold is None:
        return table.events[:count]
    pool = table.events[: 4 * count]
    return pool[np.sort(np.argsort(np.abs(pool[:, 2] - table.threshold))[:count])]


def by_block(table: Arrivals, fixed: list[int], candidates: Array, events: Array, added: bool = False) -> Array:
    """The EIG with each candidate, or only what is `added`: (BLOCKS, candidates), over each block of `events`."""
    order = tuple(1 + axis for axis in sorted(range(3), key=table.asked.__contains__))
    totals, blocks, done = np.zeros((BLOCKS, len(candidates))), np.arange(len(events)) % BLOCKS, 0
    shares = (blocks == np.arange(BLOCKS)[:, None]) / np.bincount(blocks)[:, None]
    for part in _pieces(events, fixed):
        known, size = _known(table, fixed, part, table.spread), int(np.clip(2**15 // len(part), 64, 512))
        before = nats_of(table, np.linalg.inv(known.information)[:, 1:, 1:])[:, None] if added else 0
        for start in range(0, len(candidates), size):
            progress.report((done + len(part) * start / len(candidates)) / len(events), "Scoring each place")
            rows = candidates[start : start + size]
            correlations = table.correlations(fixed[: known.links.shape[2]], rows)
            picks = table.picks(part, rows, slopes=True)
            found = _precisions(*known, correlations, *picks, table.model_error, order, len(table.asked))
            totals[:, start : start + size] += shares[:, done : done + len(part)] @ (_nats(table, found) - before)
        done += len(part)
    return totals


def level(table: Arrivals, fixed: list[int], events: Array) -> float:
    return float(nats_of(table, covariances(table, fixed, events)).mean())


def needed(table: Arrivals) -> int:
    """Stations that can locate an event: three with S, and four without."""
    return 5 - len(table.phase_noise)


def unambiguous(table: Arrivals, rows: list[int]) -> bool:
    """Whether there are enough stations, and off a line, to leave no ring or mirror image."""
    if len(rows) < needed(table):
        return False
    along, across = np.linalg.svd(table.places[rows, :2] - table.places[rows, :2].mean(axis=0), compute_uv=False)
    return bool(across > FLAT * along + 1)


def share_located(table: Arrivals, rows: list[int]) -> float:
    """Of the events, those that enough of these stations pick."""
    return float(np.mean(table.heard(table.events[:2048], rows).sum(axis=1) >= needed(table)))


def holds(table: Arrivals, rows: list[int]) -> bool:
    """Whether most events have a single, compact posterior."""
    return unambiguous(table, rows) and share_located(table, rows) > 0.8


def gains(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Array:
    assert isinstance(table, Arrivals)
    events = telling_events(table, EVENTS * settings.effort)
    return by_block(table, fixed, candidates, events, added=True).mean(axis=0)


def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    assert isinstance(table, Arrivals)
    blocks = by_block(table, fixed, candidates, table.events)
    eig, doubt = blocks.mean(axis=0), "laplace: too few stations pick these events, or they stand in a line, "
    warnings = (doubt + "so linearising is unreliable.",) * (not holds(table, [*fixed, candidates[np.argmax(eig)]]))
    return Scores(eig, blocks.std(axis=0, ddof=1) / math.sqrt(BLOCKS), warnings)
