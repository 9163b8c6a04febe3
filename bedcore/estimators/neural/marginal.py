"""The variational marginal (Foster and others 2019): E[ln p(d | m) - ln q(d)], with q a Gaussian mixture.

An upper bound, loose where few Gaussians cannot follow the evidence: many receivers, or little noise.
"""

from bedcore.arrays import Array
from bedcore.estimators.base import Scores, Settings
from bedcore.estimators.neural.evidence import Surveys, fit_and_score
from bedcore.estimators.neural.network import one_thread, tensor
from bedcore.table import Table


@one_thread()
def var_marginal(
    table: Table, fixed: list[int], candidates: Array, settings: Settings, name: str = "var-marginal"
) -> Scores:
    surveys = Surveys(table, fixed, candidates, settings)
    return fit_and_score(name, surveys, lambda _, noise: tensor(table.noise_shape.log_density(noise).sum(axis=0)))
