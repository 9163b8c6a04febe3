"""The estimators that can read `Arrivals`. Each is its namesake, with the origin time integrated out."""

from dataclasses import replace

from bedcore.estimators import REGISTRY
from bedcore.estimators.arrivals import gaussian, importance, linearised
from bedcore.table import QuestionKind

FOR_ARRIVALS = {
    name: replace(REGISTRY[name], curve=module.curve, gains=module.gains, quick=True, load=lambda: None)
    for name, module in (("importance", importance), ("laplace", linearised), ("dn", gaussian))
}


def able_on_map(kind: QuestionKind) -> list[str]:
    return [name for name, entry in FOR_ARRIVALS.items() if kind in entry.answers]
