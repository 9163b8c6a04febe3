"""The variational marginal (Foster and others 2019): E[ln p(d | m) - ln q(d)], with q a Gaussian
mixture.

An upper bound, loose where few Gaussians cannot follow the evidence: many receivers, or little
noise.
"""

from bedcore.arrays import Array
from bedcore.estimators.base import Scores, Settings
from bedcore.estimators.neural.evidence import FittingSet, fit_and_score
from bedcore.estimators.neural.network import one_thread
from bedcore.problems.experiment import Experiment


@one_thread()
def var_marginal(
    experiment: Experiment,
    fixed: list[int],
    candidates: Array,
    settings: Settings,
    name: str = "var-marginal",
) -> Scores:
    """Its messages go by `name`."""
    examples = FittingSet(experiment, fixed, candidates, settings)
    return fit_and_score(name, examples, examples.log_likelihood)
