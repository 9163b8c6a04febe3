"""Bayesian experimental design for geophysics. The names below are the whole public interface."""

from bedcore.api import (
    accuracy,
    curve,
    design,
    eig,
    eig_from_pairs,
    from_arrays,
    scenario,
    site,
    study,
    survey,
    tradeoff,
)
from bedcore.errors import InputError

__all__ = [
    "InputError",
    "accuracy",
    "curve",
    "design",
    "eig",
    "eig_from_pairs",
    "from_arrays",
    "scenario",
    "site",
    "study",
    "survey",
    "tradeoff",
]
