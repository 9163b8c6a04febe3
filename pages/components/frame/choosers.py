"""Choosing a method. Of the estimators, the default and the paper's come first, and the others on request."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from bedcore.estimators import REFEREE, REGISTRY
from bedcore.optimisers import OPTIMISERS
from pages.components.frame.controls import Choice, Several

MORE = (*("importance", "max-entropy", "laplace", "flo", "flow"), *("vnmc", "ace", "nwj", "jsd", "marginal-likelihood"))
"""Those that the paper does not run. Any other is shown at once, so one that a user adds is."""
MORE_KEY = "more-estimators"


def title(name: str) -> str:
    return REGISTRY[name].title or name


def labels(names: Iterable[str] = REGISTRY) -> dict[str, str]:
    kinds = {name: "default" if name == REFEREE else REGISTRY[name].kind for name in names}
    return {name: f"{title(name)} · {kinds[name]}" for name in sorted(kinds, key=MORE.__contains__)}


def summaries(names: Iterable[str]) -> str:
    return "  \n".join(f"**{title(name)}** (`{name}`): {REGISTRY[name].summary}" for name in names)


def optimiser(names: Collection[str], default: str) -> Choice:
    meaning = "  \n".join(f"**{name}**: {OPTIMISERS[name].summary}" for name in names)
    return Choice("optimiser", "Optimiser", meaning, default, {name: name for name in names})


def offered(options: Mapping[str, str], chosen: Iterable[str]) -> dict[str, str]:
    hidden = set() if st.session_state.get(MORE_KEY) else set(MORE) - set(chosen)
    return {name: label for name, label in options.items() if name not in hidden}


def offer_more() -> None:
    meaning = f"Adds {len(MORE)} to the lists: {', '.join(map(title, MORE))}."
    st.checkbox("More estimators", key=MORE_KEY, help=meaning)


@dataclass(frozen=True)
class EstimatorChoice(Choice):
    def widget(self, value: Any, **common: Any) -> None:
        options = offered(self.options, [value])
        with st.container(gap=None):
            Choice.widget(replace(self, options=options), value, **common | {"help": summaries(options)})
            offer_more()


@dataclass(frozen=True)
class SeveralEstimators(Several):
    def widget(self, value: Any, **common: Any) -> None:
        Several.widget(replace(self, options=offered(self.options, value)), value, wrap=True, **common)
