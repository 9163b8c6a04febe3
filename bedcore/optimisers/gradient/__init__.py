"""The paper's one-step method: positions and the variational posterior learn together (Foster and
others 2020).

`simulator` makes data that are differentiable in the positions, and `training` follows their
gradient. Both need torch, so they are imported only when they are used.
"""

from dataclasses import replace

from bedcore.optimisers.search import Optimiser, Search
from bedcore.plan import Plan

SAMPLES = 16_384
"""Of the prior, unless the plan says otherwise. A network would learn fewer by heart."""


def _run(search: Search) -> list[int]:
    from bedcore.optimisers.gradient.training import gradient

    return gradient(search)


def _refusal(plan: Plan) -> str | None:
    scenario = plan.scenario
    if not scenario.continuous:
        return (
            "gradient slides receivers between candidates, so it cannot choose among fixed "
            "stations. Use exchange."
        )
    if scenario.sensor_at([plan.existing]).detection or scenario.make_sensor().detection:
        return (
            "gradient needs data that change smoothly with position, but these receivers fall "
            "silent, or are of several kinds. Use exchange."
        )
    if plan.method.estimator not in (scenario.referee, "var-posterior"):
        return (
            "gradient learns a variational posterior of its own, so it cannot use "
            f"{plan.method.estimator}. Choose var-posterior or {scenario.referee}."
        )
    return None


def _with_referee(plan: Plan) -> Plan:
    """The ends of its starts are compared by the referee's estimator."""
    method = replace(
        plan.method, estimator=plan.scenario.referee, samples=plan.method.samples or SAMPLES
    )
    return replace(plan, method=method)


OPTIMISERS = [
    Optimiser(
        "gradient",
        "The paper's one-step method: positions and a posterior network learn together.",
        _run,
        _refusal,
        imports=("bedcore.optimisers.gradient.training",),
        prepare=_with_referee,
    )
]
