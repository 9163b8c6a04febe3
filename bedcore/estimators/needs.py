"""What an estimator may need of a problem.

The needs decide what a page offers, and what a refusal says.
"""

from collections.abc import Callable
from typing import NamedTuple

from bedcore.noise import GAUSSIAN
from bedcore.problems.problem import Problem


class Need(NamedTuple):
    """One condition on a problem."""

    is_met: Callable[[Problem], bool]
    refusal: str
    """It follows the estimator's name, and says what is lacking."""


LIKELIHOOD = Need(
    lambda problem: problem.sensor.noise_shape is not None,
    "needs a likelihood for the noise, which pairs of targets and data do not give",
)
PLAIN_SENSOR = Need(
    lambda problem: problem.sensor.is_plain,
    "needs one independent datum at each place, but these receivers record several, share errors "
    "or an unknown offset, or may be silent",
)
GAUSSIAN_NOISE = Need(
    lambda problem: problem.sensor.noise_shape in (GAUSSIAN, None),
    "assumes Gaussian noise, so it cannot score heavy-tailed noise",
)
DERIVATIVES = Need(
    lambda problem: problem.prior.size is None,
    "needs the derivatives of the physics, which a table of arrays does not hold. Use quadrature",
)
NEW_SAMPLES = Need(
    lambda problem: problem.prior.size is None,
    "needs the physics, to run on samples of its own, which a table of arrays does not hold. Use "
    "quadrature",
)
CONTINUOUS_PRIOR = Need(
    lambda problem: not problem.prior.is_discrete,
    "needs parameters that vary smoothly, but this prior gives some of them only separate values",
)
PRIOR_DENSITY = Need(
    lambda problem: not problem.prior.is_discrete or problem.prior.log_density is not None,
    "needs a parameter that varies smoothly, but this prior is only a list of separate cases",
)
ONE_ANSWER = Need(
    lambda problem: not (problem.question.is_about_several and problem.prior.is_discrete),
    "needs a question about one parameter or about all of them, if the prior is discrete",
)
