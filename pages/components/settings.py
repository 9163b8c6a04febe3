"""The controls that make a plan, and the sidebar that shows them."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from bedcore.errors import InputError, number, whole
from bedcore.estimators import REFEREE, REGISTRY
from bedcore.noise import NOISE_SHAPES
from bedcore.own.spaces import OwnSpace
from bedcore.plan import (
    MAX_EFFORT,
    MAX_RECEIVERS,
    MAX_SEED,
    Constraints,
    Method,
    Plan,
    parse_stretches,
    stretch_entries,
)
from bedcore.report import amounts, words
from bedcore.results.accuracy import Accuracy
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.settings import NONE, checked
from bedcore.stored import units
from bedcore.table import MAX_SAMPLES, MIN_SAMPLES
from pages.components.frame import choosers, describing
from pages.components.frame.buttons import button
from pages.components.frame.controls import (
    Choice,
    Control,
    Entries,
    Levels,
    Number,
    Points,
    Positions,
    Several,
    Slider,
    Whole,
    on_step,
    round_step,
)
from pages.components.frame.starts import starts_of
from pages.components.frame.state import UNIT
from pages.components.page import Page
from pages.components.registry import adapter_of

NOISE_FACTORS = (
    0.1,
    0.15,
    0.2,
    0.25,
    0.3,
    0.4,
    0.5,
    0.6,
    0.75,
    1,
    1.25,
    1.5,
    2,
    2.5,
    3,
    4,
    5,
    7.5,
    10,
)
SAMPLES = (0, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16_384, 32_768, 65_536, 100_000)
CRITERIA = {name: f"linear {name} criterion" for name in "DAE"}
SEARCH_KEYS = ("optimiser", "existing", "exclude", "spacing")
TRAINING_KEYS = ("effort", "components", "width")
MOST_BUTTONS = 8
"""Questions that fit in a row. More go in a list."""


def count_reader(low: int, high: int, name: str) -> Any:
    return partial(whole, name, low=low, high=high)


def _samples(text: str) -> int:
    return 0 if text == "0" else whole("samples", text, MIN_SAMPLES, MAX_SAMPLES)


@dataclasses.dataclass(frozen=True)
class _Threshold(Slider):
    """Its slider stops short of the ends that the engine accepts."""

    def parse(self, text: str) -> float:
        return self.read(text)

    def widget(self, value: Any, **common: Any) -> None:
        Slider.widget(
            dataclasses.replace(self, low=min(self.low, value), high=max(self.high, value)),
            value,
            **common,
        )


@dataclasses.dataclass(frozen=True)
class _OwnQuestion(Choice):
    """A link or file may also ask about any list of parameters, which is then one more choice."""

    def parse(self, text: str) -> str:
        return self.read(text)

    def widget(self, value: Any, **common: Any) -> None:
        options = {**self.options, value: self.options.get(value) or value.replace(",", ", ")}
        Choice.widget(dataclasses.replace(self, options=options), value, **common)


@dataclasses.dataclass(frozen=True)
class _Stretches(Entries):
    def encode(self, value: Any) -> str:
        return (
            value
            if isinstance(value, str)
            else ",".join(f"{start:.12g}:{end:.12g}" for start, end in value)
        )


def refuse_unshowable(page: Page, base: Scenario) -> None:
    """Ends the page with the cause, if the scenario's class lacks something that pages need."""
    try:
        describing.require_showable(base)
    except InputError as error:
        page.refuse(error)


def _threshold_slider(base: Scenario) -> tuple[float, float, float, float]:
    """Its default, ends and step.

    It starts at the prior's median, where the answer is hardest to guess.
    """
    if chosen := adapter_of(base).starts.threshold:
        return chosen
    assert base.threshold_range
    samples = base.parameters(4096, 0)[:, 0]
    low, high = np.nan_to_num(base.threshold_range, neginf=samples.min(), posinf=samples.max())
    step = round_step(high - low, 50)
    low = on_step(low, step, math.ceil)
    high = on_step(high, step, math.floor)
    return min(max(on_step(np.median(samples), step), low), high), low, high, step


def _noise_shapes(base: Scenario) -> list[str]:
    """Those that its sensor can have."""
    shapes = []
    for name in NOISE_SHAPES:
        with suppress(InputError):
            shapes.append(base.but(noise_shape=name).noise_shape)
    return shapes


def _question_control(base: Scenario) -> Choice:
    names = words.question_names(base)
    common = ("question", "What we want to know", "The best design depends on it.", "all", names)
    if base.vocabulary.is_editable:
        return _OwnQuestion(
            *common, len(names) <= MOST_BUTTONS, read=lambda text: base.but(question=text).question
        )
    return Choice(*common, buttons=True)


def scenario_controls(base: Scenario) -> list[Control]:
    levels = [float(f"{base.noise * factor:.3g}") for factor in NOISE_FACTORS]
    controls: list[Control] = [
        Levels(
            "noise",
            words.noise_label(base),
            "It multiplies the noise that the problem's file gives."
            if base.vocabulary.noise_is_factor
            else "The standard deviation of each measurement.",
            base.noise,
            levels,
            read=lambda text: base.but(noise=text).noise,
            unit=units.noise_unit(base),
        ),
        _question_control(base),
    ]
    if base.threshold_range:
        quantity = words.thresholded(base)
        meaning = f"The yes/no question: is the {quantity.name} above this?"
        read = partial(
            number, "threshold", low=base.threshold_range[0], high=base.threshold_range[1]
        )
        label = words.with_unit("Threshold", quantity.unit)
        controls.append(
            _Threshold("threshold", label, meaning, *_threshold_slider(base), read=read)
        )
    defaults = base.settings
    unit_of = units.setting_units(base)
    for key, about in base.about_settings.items():
        common = (
            key,
            words.capitalised(about.get("label", "")),
            about.get("help", ""),
            defaults[key],
        )
        if "options" in about:
            options = _noise_shapes(base) if key == "noise_shape" else about["options"]
            controls.append(Choice(*common, {name: words.capitalised(name) for name in options}))
        elif "levels" in about:
            names = {NONE: about["unset"]} if "unset" in about else {}
            controls.append(
                Levels(*common, about["levels"], names, read=partial(checked, key, about))
            )
        elif "low" in about:
            controls.append(
                Slider(
                    *common, about["low"], about["high"], about["step"], unit=unit_of.get(key, "")
                )
            )
    return controls


def _spacing_step(base: Scenario) -> float:
    """Examples and the spacing go in round steps: 10 m, and less in a space that is under a
    kilometre across.
    """
    return min(
        10,
        round_step(
            np.ptp(base.make_space().coordinates(base.candidates), axis=0).max() or 1000, 100
        ),
    )


def positions_control(base: Scenario, key: str, label: str, meaning: str) -> Control:
    """A box for positions, written as the scenario's space reads them.

    The `label` is given the space's unit.
    """
    space = base.make_space()
    step = _spacing_step(base)
    label = words.with_unit(label, space.unit)
    unit = units.editable_unit(base, space.unit)
    if space.dimensions == 2:
        how = (
            f"Each as {'x,y' if isinstance(space, OwnSpace) else 'east,north in metres'}, with ; "
            "between."
        )
        how = "Sites' names, with commas between." if space.station(space.candidates[0]) else how
        return Points(
            key,
            label,
            f"{how} {meaning}",
            (),
            "X,Y;X,Y",
            read=space.positions,
            split=space.entries,
            unit=unit,
        )
    some = base.candidates[[len(base.candidates) // 4, 3 * len(base.candidates) // 4]]
    rounded = space.rounded if isinstance(space, OwnSpace) else partial(on_step, step=step)
    example = ", ".join(base.make_space().station(x) or f"{rounded(x):.12g}" for x in some)
    return Positions(
        key,
        label,
        f"Positions, with commas between. {meaning}",
        (),
        example,
        read=space.positions,
        split=space.entries,
        unit=unit,
    )


def plan_controls(base: Scenario) -> list[Control]:
    estimators, later = choosers.labels(base), choosers.on_request(base)
    noun = words.noun(base)
    nouns = words.nouns(base)
    unit = base.make_space().unit
    controls = [
        *scenario_controls(base),
        Levels(
            "receivers",
            words.capitalised(nouns),
            f"How many new {nouns} to place.",
            base.usual_receivers,
            range(1, 11),
            read=count_reader(1, MAX_RECEIVERS, "receivers"),
        ),
        choosers.EstimatorChoice(
            "estimator",
            "Estimator",
            "It decides how the EIG is computed.",
            base.referee,
            estimators,
            later=later,
        ),
        Levels(
            "samples",
            "Samples",
            "Draws from the prior. More are slower and more exact. Auto is the estimator's "
            "default, and lets quadrature draw particles where too few fit the data.",
            0,
            SAMPLES,
            {0: "auto"},
            read=_samples,
        ),
        Whole(
            "seed",
            "Seed",
            "Another seed draws other samples, and other noise for the simulated survey.",
            0,
            0,
            MAX_SEED,
        ),
        choosers.SeveralEstimators(
            "overlay",
            "Overlay on the curve",
            "Other estimators, or the classical linear criteria.",
            (),
            estimators | CRITERIA,
            later=later,
        ),
        choosers.optimiser(base.optimiser),
        positions_control(base, "existing", f"Existing {nouns}", f"New {nouns} add to them."),
        _Stretches(
            "exclude",
            words.with_unit("Excluded stretches", unit),
            "Where none may go, as FROM:TO, with commas between.",
            (),
            "FROM:TO",
            read=parse_stretches,
            split=stretch_entries,
            unit=units.editable_unit(base, unit),
        ),
        Number(
            "spacing",
            words.with_unit("Minimum spacing", unit),
            f"The least distance from a new {noun} to any other.",
            0.0,
            0,
            max(1e8, float(np.ptp(base.candidates))),
            5 * _spacing_step(base),
            unit=units.editable_unit(base, unit),
        ),
        Levels(
            "effort",
            "Training effort",
            "Multiplies the training steps, and quadrature's simulated data sets.",
            1.0,
            (0.1, 0.25, 0.5, 1, 2, 4),
            read=partial(number, "effort", low=0.05, high=MAX_EFFORT),
        ),
        Levels(
            "components",
            "Mixture components",
            "Gaussians in each mixture that an estimator fits.",
            8,
            (1, 2, 4, 8, 12, 16),
            read=count_reader(1, 32, "components"),
        ),
        Levels(
            "width",
            "Network width",
            "Units in each of a network's hidden layers.",
            64,
            (8, 16, 32, 64, 128),
            read=count_reader(4, 256, "width"),
        ),
        positions_control(
            base, "own", f"Your {nouns}", "Or click the curve: once to add, again to remove."
        ),
    ]
    if base.make_space().dimensions == 2:
        # A map has no stretches, and its colours can show only one curve.
        controls = [control for control in controls if control.key not in ("exclude", "overlay")]
    return adapter_of(base).controls(controls)


def question_in(values: Mapping[str, Any], key: str = "question") -> str:
    return f"above:{values['threshold']}" if values[key] == "above" else values[key]


def plan_from(values: Mapping[str, Any], base: Scenario) -> Plan:
    """From the values of `plan_controls`.

    The user's own receivers are left out, so placing one repeats no search.
    """
    # A field that was made with neither `setting` nor `option` has no control, and keeps its value.
    settings = {
        name: values[name]
        for name, value in base.settings.items()
        if values.get(name, value) != value
    }
    scenario = base.but(**settings | {"question": question_in(values)})
    training = (values[key] for key in TRAINING_KEYS)
    method = Method(values["estimator"], values["samples"] or None, values["seed"], *training)
    constraints = Constraints(values["existing"], values.get("exclude", ()), values["spacing"])
    receivers = max(values["receivers"], scenario.least_receivers)
    return Plan(scenario, method, receivers, values["optimiser"], constraints)


def address_of(plan: Plan, base: Scenario, controls: Iterable[Control] = ()) -> dict[str, str]:
    """The texts that `plan_from` turns back into this plan.

    It is quicker if given the base's `plan_controls`.
    """
    scenario, method = plan.scenario, plan.method
    values = scenario.settings | dataclasses.asdict(method) | dataclasses.asdict(plan.constraints)
    values |= {
        "receivers": plan.receivers,
        "optimiser": plan.optimiser,
        "own": plan.own_design,
        "samples": method.samples or 0,
    }
    auto_differs = method.estimator == REFEREE or plan.optimiser == "gradient"
    if method.samples == REGISTRY[method.estimator].default_samples and not auto_differs:
        values["samples"] = 0
    if scenario.threshold is not None:
        values |= {"question": "above", "threshold": scenario.threshold}
    texts = {}
    for control in controls or plan_controls(base):
        text = control.encode(values.get(control.key, control.default))
        if text != control.encode(control.default):
            texts[control.key] = text
            if control.unit:
                texts[control.key + UNIT] = control.unit
    return texts


def offer_open_question(page: Page, scenario: Scenario, before: Accuracy) -> None:
    """A way on from a yes or no that could be guessed right `before` the survey."""
    threshold = starts_of(scenario).open_threshold
    if (before.chance or 0) > 0.8 and threshold and page.shows("threshold"):
        meaning = (
            f"A guess is already right {amounts.chance(before)} of the time, which leaves a survey "
            "little to add."
        )
        button(
            f"Too easy? Ask about {threshold:g}", page.setting(threshold=threshold), help=meaning
        )


def offer_able_methods(page: Page, plan: Plan) -> None:
    """Narrows the page's lists of estimators and optimisers to those that can serve this plan."""
    estimators = choosers.estimator_refusals(plan.scenario)
    optimisers = choosers.optimiser_refusals(plan)
    lists = {"estimator": estimators, "overlay": estimators, "compare": estimators}
    for key, refusals in (lists | {"optimiser": optimisers, "searches": optimisers}).items():
        if isinstance(control := page.controls.get(key), Choice | Several):
            page.controls[key] = choosers.narrowed(control, refusals, page[key])


def has_quick_estimator(plan: Plan) -> bool:
    """Whether a search can afford hundreds of its curves: from a table of the physics, or else by
    its screening.
    """
    estimator = REGISTRY[plan.method.estimator]
    return (
        estimator.quick if plan.scenario.make_sensor().is_plain else estimator.screening is not None
    )


def is_heavy(plan: Plan) -> bool:
    """Whether it may take many seconds, and so waits its turn."""
    return (
        not has_quick_estimator(plan)
        or adapter_of(plan.scenario).is_slow(plan)
        or (plan.method.samples or 0) > 20_000
        or plan.optimiser not in ("construction", plan.scenario.optimiser)
        or sum(plan.scenario.make_space().sizes(plan.existing)) > 40
    )


def group(page: Page, title: str, keys: Iterable[str], expanded: bool = False) -> None:
    """Controls behind an expander.

    It draws nothing while closed, since each widget costs time on every move.
    """
    if shown := [key for key in keys if page.shows(key) and not page.controls[key].is_fixed]:
        changed = sum(key in page.texts for key in shown)
        key = f"{page.page}-group-{title}"
        label = f"{title} ({changed})" if changed else title
        box = st.expander(label, st.session_state.get(key, expanded), key=key, on_change="rerun")
        if box.open:
            with box:
                page.draw(*shown)


def sidebar(
    page: Page,
    *groups: tuple[str, Iterable[str]],
    first: Iterable[str] = (),
    without: Iterable[str] = (),
) -> None:
    technical = (
        "estimator",
        "samples",
        "seed",
        "overlay",
        "optimiser",
        "noise_shape",
        *TRAINING_KEYS,
    )
    left_out = {*without, *(technical if page.presenting else ())}
    left_out |= {"overlay"} - page.controls.keys()
    training = "Training" if page.controls["noise_shape"].is_fixed else "Training, noise shape"
    with st.sidebar:
        page.draw(*(key for key in first if key not in left_out))
        if "noise" not in left_out:
            with st.container(key="noise-slider"):  # Where the browser looks for it.
                page.draw("noise")
        page.draw(*(key for key in ("receivers", "estimator", "samples") if key not in left_out))
        for title, keys in (
            *groups,
            ("Search and constraints", SEARCH_KEYS),
            ("Seed" if "overlay" in left_out else "Seed and overlays", ("seed", "overlay")),
            (training, (*TRAINING_KEYS, "noise_shape")),
        ):
            group(page, title, [key for key in keys if key not in left_out])
        page.draw("present")
