"""Which rows of a user's table come from one run of the simulator.

A slow simulator's runs are often copied, and each copy given its own noise. Copies are no new
evidence: a network that has learned one by heart must not be scored on another, and a standard
error must count them once.
"""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from bedcore.arrays import Array, generator
from bedcore.own.given import evened
from bedcore.table import BLOCKS

FEWEST_RUNS = 10
"""Fewer clumps than this are the values or the modes of the prior itself."""
SHARE_OF_CLASS = 0.2
"""Clumps that hold more than this of their class of the answer are those classes, and no runs."""
MOST_COLUMNS, PROBED_PAIRS = 8, 100_000
"""Of a search for clumps. Copies are close in every column, and have many pairs to show it."""
RADII = 2.0 ** np.arange(-20, 3, 0.5)
"""In standard deviations. Each is twice the one two places before it."""
STRETCHES = 32
"""Into which rows are cut if each resembles the one before it."""


def _are_labels(values: Array) -> bool:
    """Whether they are whole numbers, or so few that they must be classes."""
    return bool(np.all(values % 1 == 0)) or len(np.unique(values)) < FEWEST_RUNS


def _is_on_a_grid(values: Array) -> bool:
    """Whether they are labels, or rounded to even steps or ratios.

    Such values repeat without being copies.
    """
    if _are_labels(values):
        return True
    distinct = np.unique(values)
    for scale in [distinct, np.log(distinct)] if distinct[0] > 0 else [distinct]:
        gaps = np.diff(scale)
        if (
            gaps.max() < 1e4 * gaps.min()
            and np.abs((gaps / gaps.min() + 0.5) % 1 - 0.5).max() < 0.01
        ):
            return True
    return False


def _standardised(columns: Array) -> Array:
    """Up to `MOST_COLUMNS` of the `columns` (rows, any), from first to last, in standard
    deviations.
    """
    chosen = np.unique(np.linspace(0, columns.shape[1] - 1, MOST_COLUMNS).astype(int))
    return np.column_stack([evened(columns[:, column]) for column in chosen])


def _clump_radius(points: Array) -> float | None:
    """A distance within which points have neighbours, and gain hardly any more when it is doubled.

    Independent points gain at least as many again, even if they all lie along one curve.
    """
    count = min(max(PROBED_PAIRS // len(points), 32), len(points))
    probes = generator(0, "probes").choice(len(points), count, replace=False)
    distances = np.sort(cdist(points[probes], points), axis=None)
    neighbours = np.searchsorted(distances, RADII) / count - 1
    within, within_twice = neighbours[:-2], neighbours[2:]
    is_gap = (
        (within * count >= 8) & (within_twice < 1.3 * within) & (within < len(points) / FEWEST_RUNS)
    )
    if not is_gap.any():
        return None
    # Of the gaps that take in most of those neighbours, the cleanest.
    eligible = np.flatnonzero(is_gap & (within > within[is_gap].max() / 2))
    return float(RADII[eligible[np.argmin(within_twice[eligible] / within[eligible])]])


def _clumps(points: Array) -> Array | None:
    """A number for each of the `points`, which those of one tight clump share.

    None if there are no such clumps.
    """
    radius = _clump_radius(points)
    if radius is None:
        return None
    tree = KDTree(points)
    clumps = np.full(len(points), -1)
    for row, point in enumerate(points):
        if clumps[row] < 0:
            near = np.array(tree.query_ball_point(point, 2 * radius))
            clumps[near[clumps[near] < 0]] = row
    sizes = np.bincount(clumps)
    if np.count_nonzero(sizes > 1) < FEWEST_RUNS:
        return None
    is_mode = sizes[clumps] > 2 * len(points) / FEWEST_RUNS
    return np.where(is_mode, np.arange(len(points)), clumps)


def copies(answers: Array, data: Array) -> Array | None:
    """The run of each row, if rows repeat or nearly repeat.

    Both arrays have a row for each sample.
    """
    smooth = [not _is_on_a_grid(column) for column in answers.T]
    if any(smooth) and (runs := _clumps(_standardised(answers[:, smooth]))) is not None:
        return runs
    if not any(smooth) and all(map(_is_on_a_grid, data.T)) and answers.size:
        return None
    points = _standardised(data)
    if answers.size:
        points = np.hstack([points, _standardised(answers)])
    runs = _clumps(points)
    if runs is None or not all(map(_are_labels, answers.T)):
        return runs
    classes = (
        np.unique(answers, axis=0, return_inverse=True)[1]
        if answers.size
        else np.zeros(len(runs), int)
    )
    shares = np.bincount(runs)[runs] / np.bincount(classes)[classes]
    return None if np.median(shares) > SHARE_OF_CLASS else runs


def _is_sorted(values: Array) -> bool:
    steps = np.diff(values)
    return bool(steps.any() and (np.all(steps >= 0) or np.all(steps <= 0)))


def stretches(answers: Array, data: Array) -> Array | None:
    """The stretch of each row, if successive rows have data more alike than their answers explain.

    That shows the steps of a Markov chain, and copies whose noise is too large to leave them in
    clumps.
    """
    if any(map(_is_sorted, data.T)):
        return None
    points = _standardised(data)
    keys = sorted(answers.T, key=_is_sorted)  # The last is the first to be sorted by.
    by_answer = np.lexsort((generator(0, "ties").random(len(points)), *keys))
    steps = np.abs(np.diff(points, axis=0))
    usual_steps = np.abs(np.diff(points[by_answer], axis=0))
    luck = 4 / len(points) ** 0.5
    if np.all(steps.mean(axis=0) >= (0.95 - luck) * usual_steps.mean(axis=0)):
        return None
    # The longest step of each window is the likeliest to lie between two runs.
    windows = np.array_split(np.arange(len(steps)), min(STRETCHES, len(steps)))
    ends = [window[steps[window].sum(axis=1).argmax()] for window in windows]
    return np.searchsorted(ends, np.arange(len(points)))


def shuffled(runs: Array, rng: np.random.Generator) -> Array:
    """The rows in a random order that keeps each run within one of the `BLOCKS`, but for a run at a
    block's end.
    """
    by_run = np.argsort(rng.permutation(runs.max() + 1)[runs], kind="stable")
    order = np.empty(len(runs), int)
    for block, rows in enumerate(np.array_split(by_run, BLOCKS)):
        order[block::BLOCKS] = rng.permutation(rows)
    return order
