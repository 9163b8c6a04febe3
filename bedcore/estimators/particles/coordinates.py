"""The coordinates z in which the particles move. In them the prior is roughly a standard normal.

So a step of one size suits every parameter, whatever its unit.
"""

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.density import Density


class Coordinates:
    """parameters = origin + axes @ z, apart from the prior's straightening.

    Each survey has an origin.

    If `answers` (surveys, asked) are given, the `asked` parameters are held at them, and z moves
    only the others.
    """

    def __init__(
        self,
        prior: Density,
        starting_data: Array,
        asked: list[int],
        surveys: int,
        answers: Array | None,
    ) -> None:
        """`starting_data` (starts, data) are those of the prior's first samples, at which searches
        may start.
        """
        (mean, covariance), (low, high) = prior.moments, prior.limits
        held = 0 if answers is None else len(asked)
        # The root is triangular. So with the asked parameters first, the later coordinates leave
        # them alone.
        order = sorted(np.flatnonzero(high > low).tolist(), key=lambda column: column not in asked)
        varying = covariance[np.ix_(order, order)]
        root = np.linalg.cholesky(varying + 1e-12 * np.diag(varying.diagonal()))
        axes, inverse = np.zeros((2, len(mean), len(order)))
        axes[order] = root
        inverse[order] = np.linalg.inv(root).T
        self._prior = prior
        self._origins = np.tile(mean, (surveys, 1))
        self._held = asked[:held]
        if answers is not None:
            straight = np.tile(prior.samples[0], (surveys, 1))
            straight[:, asked] = answers
            prior.straightening.apply(straight)
            held_z = np.linalg.solve(root[:held, :held], (straight - mean)[:, asked].T).T
            self._origins += held_z @ axes[:, :held].T
        self._axes = axes[:, held:].copy()
        self._inverse = inverse[:, held:].copy()
        self._log_volume = np.log(root.diagonal()[held:]).sum()
        self.size = len(order) - held
        """How many coordinates there are."""
        self.starts = (prior.straight_samples[: len(starting_data)] - mean) @ self._inverse
        """(starts, size): the z of those samples."""
        self.stretched_starts = self.starts @ self._stretch(starting_data)
        """The same, stretched along the directions that move the data.

        Distances there tell modes apart.
        """

    def _stretch(self, data: Array) -> Array:
        """Among many parameters, the distance along those that move nothing would drown the
        rest.
        """
        scores = (data - data.mean(axis=0)) / np.maximum(data.std(axis=0), 1e-300)
        # The correlations of each coordinate with the data, and with their squares, which show a
        # mirror image.
        directions = self.starts.T @ np.hstack([scores, scores**2 - 1]) / len(scores)
        directions /= max(float(np.linalg.norm(directions)), 1e-9)
        # No direction is shrunk to nothing. The floor matters with two parameters, and hardly at
        # all with ten.
        return np.linalg.cholesky(directions @ directions.T + np.eye(self.size) / self.size**3)

    def parameters(self, which: Array, points: Array) -> tuple[Array, Array]:
        """The parameters at `points` (which surveys, any, size); and ln of the Jacobian determinant
        of that map.
        """
        # Each parameter lies contiguous in memory, where the physics reads it fastest.
        columns = (self._axes @ points.reshape(-1, self.size).T).reshape(-1, *points.shape[:2])
        columns += self._origins[which].T[..., None]
        log_factors = self._prior.straightening.undo(
            columns.reshape(len(columns), -1).T, self._held
        )
        return columns.transpose(1, 2, 0), self._log_volume + log_factors.reshape(points.shape[:2])

    def points(self, which: Array, parameters: Array) -> Array:
        """The reverse: the z of one set of `parameters` for each of these surveys."""
        straight = parameters.copy(order="K")
        self._prior.straightening.apply(straight)
        offsets = straight - self._origins[which]
        # A discrete value stands for a whole stretch, of which the origin holds one point.
        offsets[:, self._held] = 0
        return offsets @ self._inverse
