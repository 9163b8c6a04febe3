"""Bayesian experimental design for geophysics. These names are all that a script needs."""

from bedcore.api.functions import (
    accuracy,
    calibrate,
    curve,
    design,
    eig,
    eig_from_pairs,
    from_arrays,
    network,
    problem,
    scenario,
    site,
    study,
    survey,
    tradeoff,
)
from bedcore.api.views import Accuracy, Curve, Design, Estimate, Posterior
from bedcore.errors import InputError
from bedcore.own.samples import Samples
from bedcore.own.sliders import Slider
from bedcore.own.spaces import Line, Map, Sites
from bedcore.scenarios.base import Scenario

__all__ = ["Accuracy", "Curve", "Design", "Estimate", "InputError", "Posterior", "Scenario"]
__all__ += ["accuracy", "curve", "design", "eig", "eig_from_pairs", "from_arrays"]
__all__ += ["Line", "Map", "Samples", "Sites", "Slider", "problem"]
__all__ += ["calibrate", "network", "scenario", "site", "study", "survey", "tradeoff"]
