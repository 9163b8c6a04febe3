"""Bayesian experimental design for geophysics. The names below are the whole public interface."""

from bedcore.api import curve, design, eig, eig_from_pairs, from_arrays, scenario, site, study, survey
from bedcore.errors import InputError

__all__ = [
    "InputError",
    "curve",
    "design",
    "eig",
    "eig_from_pairs",
    "from_arrays",
    "scenario",
    "site",
    "study",
    "survey",
]
