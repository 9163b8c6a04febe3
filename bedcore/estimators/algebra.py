"""Linear algebra on very many small matrices, on which NumPy would spend its time calling
LAPACK.
"""

import math
from functools import cache

import numpy as np

from bedcore.arrays import Array
from bedcore.estimators.kernels import compile_kernels
from bedcore.runtime.compiling import compiled


@compiled
def least_squares(
    jacobian: Array, residuals: Array, damping: Array, preferred: Array
) -> tuple[Array, Array, Array]:
    """For each problem, the move that minimises |move @ jacobian − residuals|² + damping² |move −
    preferred|².

    `jacobian` is (problems, size, data). It gives the moves (problems, size); the upper triangular
    R (problems, size, size) with RᵀR = damping² I + jacobian @ jacobianᵀ; and |R @ move|², by which
    the sum falls.

    Each datum is folded into R by Givens rotations. That keeps the digits that squaring the
    Jacobian of a very sharp posterior would lose.
    """
    problems, size, data = jacobian.shape
    moves = np.empty((problems, size))
    roots = np.zeros((problems, size, size))
    falls = np.zeros(problems)
    row = np.empty(size)
    for n in range(problems):
        for i in range(size):
            roots[n, i, i] = damping[n]
            moves[n, i] = damping[n] * preferred[n, i]
        for datum in range(data):
            residual = residuals[n, datum]
            for i in range(size):
                row[i] = jacobian[n, i, datum]
            for i in range(size):
                length = math.sqrt(roots[n, i, i] ** 2 + row[i] ** 2)
                cos = roots[n, i, i] / length
                sin = row[i] / length
                for j in range(i, size):
                    roots[n, i, j], row[j] = (
                        cos * roots[n, i, j] + sin * row[j],
                        cos * row[j] - sin * roots[n, i, j],
                    )
                moves[n, i], residual = (
                    cos * moves[n, i] + sin * residual,
                    cos * residual - sin * moves[n, i],
                )
        for i in range(size - 1, -1, -1):  # Back substitution.
            falls[n] += moves[n, i] ** 2
            for j in range(i + 1, size):
                moves[n, i] -= roots[n, i, j] * moves[n, j]
            moves[n, i] /= roots[n, i, i]
    return moves, roots, falls


@compiled
def times_inverses(matrix: Array, roots: Array) -> Array:
    """matrix @ R⁻¹ for each upper triangular R of `roots` (problems, size, size), by forward
    substitution.
    """
    problems, size, _ = roots.shape
    products = np.empty((problems, len(matrix), size))
    for n in range(problems):
        for j in range(size):
            for i in range(len(matrix)):
                rest = matrix[i, j]
                for k in range(j):
                    rest -= products[n, i, k] * roots[n, k, j]
                products[n, i, j] = rest / roots[n, j, j]
    return products


@compiled
def move_to_gaussians(points: Array, first: int, centres: Array, roots: Array) -> None:
    """Turns standard draws u into centre + R⁻¹u, in place, with an equal share for each of a
    survey's Gaussians.

    `points` is (size, surveys, particles), and those before the `first` stay as they are. `centres`
    is (surveys, Gaussians, size), and `roots` holds the upper triangular R of each.
    """
    size, surveys, particles = points.shape
    count = centres.shape[1]
    each = (particles - first) // count
    for s in range(surveys):
        for k in range(count):
            for i in range(size - 1, -1, -1):  # Back substitution.
                own = points[i, s, first + k * each :]
                for j in range(i + 1, size):
                    later = points[j, s, first + k * each :]
                    root = roots[s, k, i, j]
                    centre = centres[s, k, j]
                    for p in range(each):
                        own[p] -= root * (later[p] - centre)
                for p in range(each):
                    own[p] = centres[s, k, i] + own[p] / roots[s, k, i, i]


@compiled
def squared_distances(points: Array, centres: Array, roots: Array) -> Array:
    """(Gaussians, surveys, particles): |R (point − centre)|², with the shapes of
    `move_to_gaussians`.
    """
    size, surveys, particles = points.shape
    count = centres.shape[1]
    distances = np.zeros((count, surveys, particles))
    scores = np.empty(particles)
    for s in range(surveys):
        for k in range(count):
            for i in range(size):
                scores[:] = 0
                for j in range(i, size):
                    root = roots[s, k, i, j]
                    centre = centres[s, k, j]
                    for p in range(particles):
                        scores[p] += root * (points[j, s, p] - centre)
                for p in range(particles):
                    distances[k, s, p] += scores[p] ** 2
    return distances


@cache
def compile_particles() -> None:
    """Compiles these and the kernels now, so that no clock counts it later."""
    compile_kernels()
    moves, roots, _ = least_squares(
        np.ones((1, 1, 1)), np.ones((1, 1)), np.ones(1), np.ones((1, 1))
    )
    times_inverses(np.ones((1, 1)), roots)
    move_to_gaussians(np.ones((1, 1, 1)), 0, moves[None], roots[None])
    squared_distances(np.ones((1, 1, 1)), moves[None], roots[None])
