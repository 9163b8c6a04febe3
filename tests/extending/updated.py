"""A new kind of prior, in one file: what is known after some real readings."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import logsumexp

from bedcore.problems.prior import Prior
from bedcore.results.posterior import log_likelihood, normalised
from bedcore.scenarios.derived import Derived

POOL = 2**17


@dataclass(frozen=True)
class Updated(Derived):
    readings: tuple[tuple[float, float], ...] = field(kw_only=True)
    """Each a position and what was read there."""

    def make_prior(self):
        before = self.base.make_prior()
        positions, observed = np.array(self.readings).T

        def fit(parameters):
            return log_likelihood(
                self.base, positions, observed, self.base.simulate(parameters, positions)
            )

        def sample(count, rng):
            pool = before.sample(POOL, rng)
            return pool[rng.choice(POOL, count, p=normalised(fit(pool)))]

        def log_density(parameters):
            evidence = logsumexp(fit(before.samples(POOL, 0))) - np.log(POOL)
            return before.log_density(parameters) + fit(parameters) - evidence

        return Prior((self.base, self.readings), sample, before.quantities, log_density)
