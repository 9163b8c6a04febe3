"""Very many small matrices, on which NumPy would spend its time calling LAPACK."""

import math
from functools import cache

import numpy as np

from bedcore.arrays import Array
from bedcore.estimators.kernels import compile_kernels
from bedcore.runtime.compiling import compiled


@compiled
def least_squares(slopes: Array, residuals: Array, firmness: Array, wished: Array) -> tuple[Array, Array, Array]:
    """For each problem, the move that minimises |move @ slopes - residuals|² + firmness² |move - wished|².

    Also the triangular root of its curvature, and how far the sum falls. `slopes` are (problems, size, data).
    Rotations keep the precision that squaring the slopes of a very sharp posterior would lose.
    """
    problems, size, data = slopes.shape
    moves, roots, falls = np.empty((problems, size)), np.zeros((problems, size, size)), np.zeros(problems)
    row = np.empty(size)
    for n in range(problems):
        for i in range(size):
            roots[n, i, i], moves[n, i] = firmness[n], firmness[n] * wished[n, i]
        for datum in range(data):
            residual = residuals[n, datum]
            for i in range(size):
                row[i] = slopes[n, i, datum]
            for i in range(size):
                length = math.sqrt(roots[n, i, i] ** 2 + row[i] ** 2)
                cos, sin = roots[n, i, i] / length, row[i] / length
                for j in range(i, size):
                    roots[n, i, j], row[j] = cos * roots[n, i, j] + sin * row[j], cos * row[j] - sin * roots[n, i, j]
                moves[n, i], residual = cos * moves[n, i] + sin * residual, cos * residual - sin * moves[n, i]
        for i in range(size - 1, -1, -1):
            falls[n] += moves[n, i] ** 2
            for j in range(i + 1, size):
                moves[n, i] -= roots[n, i, j] * moves[n, j]
            moves[n, i] /= roots[n, i, i]
    return moves, roots, falls


@compiled
def place(points: Array, first: int, centres: Array, roots: Array) -> Array:
    """Moves standard draws, `points` (size, surveys, particles) from the `first` on, to each centre in equal shares.

    Gives every point's squared distance (centres, surveys, particles) from each, as its root measures it.
    """
    (size, surveys, particles), count = points.shape, centres.shape[1]
    distances, each = np.zeros((count, surveys, particles)), (particles - first) // count
    scores = np.empty(particles)
    for s in range(surveys):
        for k in range(count):
            for i in range(size - 1, -1, -1):
                own = points[i, s, first + k * each :]
                for j in range(i + 1, size):
                    later, root, centre = points[j, s, first + k * each :], roots[s, k, i, j], centres[s, k, j]
                    for p in range(each):
                        own[p] -= root * (later[p] - centre)
                for p in range(each):
                    own[p] = centres[s, k, i] + own[p] / roots[s, k, i, i]
        for k in range(count):
            for i in range(size):
                scores[:] = 0
                for j in range(i, size):
                    root, centre = roots[s, k, i, j], centres[s, k, j]
                    for p in range(particles):
                        scores[p] += root * (points[j, s, p] - centre)
                for p in range(particles):
                    distances[k, s, p] += scores[p] ** 2
    return distances


@cache
def compile_particles() -> None:
    compile_kernels()
    moves, roots, _ = least_squares(np.ones((1, 1, 1)), np.ones((1, 1)), np.ones(1), np.ones((1, 1)))
    place(np.ones((1, 1, 1)), 0, moves[None], roots[None])
