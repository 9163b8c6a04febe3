"""The estimators that can read `Arrivals`. Each is its namesake, with the origin time integrated out."""

from dataclasses import replace

from bedcore.estimators import REGISTRY
from bedcore.estimators.arrivals import gaussian, importance, linearised

FOR_ARRIVALS = {
    name: replace(REGISTRY[name], curve=module.curve, gains=module.gains, quick=True, load=lambda: None)
    for name, module in (("importance", importance), ("laplace", linearised), ("dn", gaussian))
}
