"""An option is used or refused. These checks refuse those that would have no effect.

They look only at what the caller has just given, and never at what a saved file holds. One dict of
options serves `design` and the functions that score its result, so those check the design against
it.
"""

from collections.abc import Collection, Iterable, Sequence

import numpy as np
from scipy.spatial.distance import cdist

from bedcore.api.options import Request
from bedcore.arrays import Array, Position
from bedcore.errors import InputError
from bedcore.estimators import REGISTRY
from bedcore.plan import Method, Plan

SIZES = {
    "components": (
        "a learned mixture",
        ("var-posterior", "var-marginal", "vnmc", "ace", "marginal-likelihood"),
    ),
    "width": (
        "a neural network",
        ("var-posterior", "flow", "infonce", "flo", "nwj", "jsd", "vnmc", "ace"),
    ),
}
"""For each option, what it is the size of, and those of bedcore's estimators that have one."""
_SIZED = {name for _, names in SIZES.values() for name in names}


def _reads(estimator: str, size: str) -> bool:
    """An estimator that someone has added may read both, if it trains."""
    return estimator in SIZES[size][1] or (REGISTRY[estimator].trains and estimator not in _SIZED)


def require_sizes_used(request: Request, estimators: Collection[str]) -> None:
    """Refuses `components` and `width`, unless one of these `estimators` or the optimiser has what
    they size.
    """
    plan = request.plan
    for size, (what, readers) in SIZES.items():
        is_chosen = size in request.given and getattr(plan.method, size) != getattr(Method, size)
        if (
            is_chosen
            and plan.optimiser != "gradient"
            and not any(_reads(each, size) for each in estimators)
        ):
            raise InputError(
                f"{size} is the size of {what}, and there is none in {' or '.join(estimators)}. "
                f"Leave it out, or choose one of these estimators: {', '.join(readers)}."
            )


def refuse(request: Request, names: Iterable[str], reason: str) -> None:
    """Refuses any of these options that was given.

    The `reason` is a clause, such as "A study places no cable".
    """
    for name in names:
        if name in request.given:
            raise InputError(f"{reason}, so {name} has no use. Leave it out.")


def require_own_search(
    request: Request, task: str, optimiser: str, *, any_estimator: bool = False
) -> None:
    """For a `task` that searches as this `optimiser` does, and by the referee unless it takes
    `any_estimator`.
    """
    plan = request.plan
    if plan.optimiser not in (optimiser, plan.scenario.optimiser):
        refuse(request, ["optimiser"], f"{task} has a search of its own")
    if not any_estimator and plan.method.estimator != plan.scenario.referee:
        refuse(request, ["estimator"], f"{task} judges designs in its own way")


def _stations(plan: Plan, positions: Iterable[Position]) -> list[Position]:
    """Without any cables, to which neither the count nor the spacing applies."""
    return list(plan.scenario.make_space().receivers_in(positions))


def _is_excluded(plan: Plan, positions: Array) -> Array:
    inside = np.zeros(len(positions), bool)
    for start, end in plan.constraints.exclude:
        inside |= (positions >= start) & (positions <= end)
    return inside


def _is_too_close(plan: Plan, positions: Iterable[Position], others: Sequence[Position]) -> Array:
    """(positions, others)."""
    space = plan.scenario.make_space()
    distances = cdist(space.coordinates(positions), space.coordinates(others))
    return distances < plan.constraints.spacing - space.resolution


def require_count(
    request: Request, design: Sequence[Position], is_limit: bool, more: int = 0
) -> None:
    """Refuses a number of `receivers` that is not that of the `design`, with this many `more`; or
    if it `is_limit`, too few.
    """
    plan = request.plan
    count = len(_stations(plan, design)) + more
    if "receivers" in request.given and (
        count > plan.receivers or (count < plan.receivers and not is_limit)
    ):
        raise InputError(
            f"receivers is {plan.receivers}, but the design has {count}. Leave receivers out: only "
            "a search needs it."
        )


def require_within_constraints(request: Request, design: Sequence[Position]) -> None:
    """Refuses a `design` of new receivers that breaks the `exclude` or the `spacing` that came with
    it.
    """
    plan = request.plan
    label = request.plan.scenario.make_space().label
    earlier = _stations(plan, plan.existing)
    for position in _stations(plan, design):
        if "exclude" in request.given and _is_excluded(plan, np.array([position])).any():
            raise InputError(
                f"The receiver at {label(position)} is in an excluded stretch. Move it, or leave "
                "exclude out."
            )
        if (
            "spacing" in request.given
            and earlier
            and (close := _is_too_close(plan, [position], earlier)).any()
        ):
            raise InputError(
                f"The receivers at {label(earlier[int(close.argmax())])} and {label(position)} are "
                f"closer than the spacing of {plan.constraints.spacing:,.10g}. Move one, or leave "
                "spacing out."
            )
        earlier.append(position)


def open_candidates(request: Request, fixed: Sequence[Position]) -> Array:
    """A mask of the candidates that the given `exclude` and `spacing` allow, beside the `fixed` and
    existing ones.
    """
    plan = request.plan
    candidates = plan.scenario.candidates
    others = _stations(plan, [*plan.existing, *fixed])
    is_open = np.ones(len(candidates), bool)
    if "exclude" in request.given:
        is_open &= ~_is_excluded(plan, candidates)
    if "spacing" in request.given and others:
        is_open &= ~_is_too_close(plan, candidates, others).any(axis=1)
    if not is_open.any():
        raise InputError(
            "exclude and spacing leave no candidate for one more receiver. Loosen them."
        )
    return is_open
