"""Choosing a method.

A list holds those that can serve the plan: the usual ones at once, and the others on request.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from bedcore.estimators import REGISTRY
from bedcore.optimisers import OPTIMISERS
from bedcore.plan import Plan
from bedcore.results.study import usual_estimators
from bedcore.scenarios.base import Scenario
from pages.components.frame.controls import Choice, Several

MORE = (
    *("importance", "max-entropy", "laplace", "flo", "flow"),
    *("vnmc", "ace", "nwj", "jsd", "marginal-likelihood"),
)
"""Those that the paper does not run. Any other is shown at once, so one that a user adds is."""
MORE_KEY = "more-estimators"


def title(name: str) -> str:
    return REGISTRY[name].title or name


def on_request(scenario: Scenario) -> tuple[str, ...]:
    """The estimators behind "More estimators".

    Without a table few are quick, and those few are never hidden.
    """
    quick = [] if scenario.make_sensor().is_plain else usual_estimators(scenario)
    return tuple(name for name in MORE if name not in quick)


def labels(scenario: Scenario) -> dict[str, str]:
    """Of every estimator, since a link may name any."""
    referee = scenario.referee
    later = on_request(scenario)
    names = sorted(REGISTRY, key=lambda name: (name != referee, name in later))
    return {name: title(name) for name in names}  # The sidebar has no room for more.


def estimator_refusals(scenario: Scenario) -> dict[str, str]:
    """The unmet need of each estimator that cannot serve."""
    problem = scenario.problem
    return {name: reason for name, entry in REGISTRY.items() if (reason := entry.refusal(problem))}


def optimiser_refusals(plan: Plan) -> dict[str, str]:
    """Why each optimiser that cannot serve this plan cannot."""
    if REGISTRY[plan.method.estimator].refusal(plan.scenario.problem):
        # That is no optimiser's fault.
        plan = plan.by_referee
    reasons = {
        name: entry.refusal(replace(plan, optimiser=name)) for name, entry in OPTIMISERS.items()
    }
    return {name: reason for name, reason in reasons.items() if reason}


def narrowed(
    control: Choice | Several, refusals: Mapping[str, str], value: Any
) -> Choice | Several:
    """Without the refused methods, whose reasons join its help.

    A chosen one stays, for the page to refuse.
    """
    chosen = [value] if isinstance(value, str) else value
    options = {
        name: label
        for name, label in control.options.items()
        if name in chosen or name not in refusals
    }
    reasons = "".join(f"  \n{reason}" for reason in refusals.values())
    not_offered = f"\n\n**Not offered here**{reasons}" if reasons else ""
    return replace(control, options=options, help=control.help + not_offered)


def optimiser(default: str) -> Choice:
    meaning = "  \n".join(f"**{name}**: {entry.summary}" for name, entry in OPTIMISERS.items())
    return Choice("optimiser", "Optimiser", meaning, default, {name: name for name in OPTIMISERS})


def offered(
    options: Mapping[str, str], later: Collection[str], chosen: Iterable[str]
) -> dict[str, str]:
    """Those that come `later` are left out until the visitor asks for more, unless they are
    `chosen`.
    """
    hidden = set() if st.session_state.get(MORE_KEY) else set(later) - set(chosen)
    return {name: label for name, label in options.items() if name not in hidden}


def offer_more(options: Collection[str], later: Collection[str]) -> None:
    more = [title(name) for name in later if name in options]
    st.checkbox(
        "More estimators", key=MORE_KEY, help=f"Adds {len(more)} to the lists: {', '.join(more)}."
    )


@dataclass(frozen=True)
class EstimatorChoice(Choice):
    later: tuple[str, ...] = field(kw_only=True)

    def widget(self, value: Any, **common: Any) -> None:
        options = offered(self.options, self.later, [value])
        summaries = "  \n".join(
            f"**{title(name)}** (`{name}`, {REGISTRY[name].kind}): {REGISTRY[name].summary}"
            for name in options
        )
        kind = "default" if value == self.default else REGISTRY[value].kind
        common |= {"label": f"{common['label']} ({kind})", "help": f"{summaries}\n\n{self.help}"}
        with st.container(gap=None):
            Choice.widget(replace(self, options=options), value, **common)
            offer_more(self.options, self.later)


@dataclass(frozen=True)
class SeveralEstimators(Several):
    later: tuple[str, ...] = field(kw_only=True)

    def widget(self, value: Any, **common: Any) -> None:
        Several.widget(
            replace(self, options=offered(self.options, self.later, value)),
            value,
            wrap=True,
            **common,
        )
