"""Lessons: reading their TOML files, and working out each step's answer. docs/teaching.md gives the format."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from string import Template
from typing import Any

from bedcore import coverage, estimate
from bedcore.errors import InputError, choice, quoted
from bedcore.plan import Plan
from bedcore.scenarios import SCENARIOS
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.network.scenario import Network
from bedcore.sites.networks.build import example
from bedcore.verdicts import Verdict
from pages.components.compute import results
from pages.components.frame import words
from pages.components.frame.controls import Control
from pages.components.settings import plan_controls, plan_from

PLACEHOLDERS = ("design", "eig", "before", "after", "noise", "gap")


@dataclass(frozen=True)
class Option:
    label: str
    design: list[Any] = field(default_factory=list)
    """If empty, the design is searched for."""
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Step:
    scenario: str
    ask: str
    predict: str
    explain: str
    settings: dict[str, Any] = field(default_factory=dict)
    controls: list[str] = field(default_factory=list)
    option: list[Option] = field(default_factory=list)

    @property
    def base(self) -> Scenario:
        name = choice("scenario", self.scenario, [*SCENARIOS, "network"])
        return example("volcano").site if name == "network" else SCENARIOS[name]()

    def values(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Settings are written as in a page's address."""
        controls = {control.key: control for control in plan_controls(self.base)}
        return {
            key: controls[choice("setting", key, controls)].parse(controls[key].encode(value))
            for key, value in settings.items()
        }

    def all_controls(self) -> dict[str, Control]:
        """Each starts at this step's setting."""
        start = self.values(self.settings)
        return {each.key: replace(each, default=start.get(each.key, each.default)) for each in plan_controls(self.base)}

    def plan(self, *changes: Mapping[str, Any]) -> Plan:
        values = {key: control.default for key, control in self.all_controls().items()}
        return plan_from(values | {key: value for change in changes for key, value in change.items()}, self.base)


@dataclass(frozen=True)
class Lesson:
    title: str
    introduction: str
    step: list[Step]


def _checked(step: Step) -> Step:
    choice("predict", step.predict, ("position", "error", "choice", "claim"))
    if (len(step.option) >= 2) != (step.predict in ("choice", "claim")):
        raise InputError("A step needs two or more options if it predicts a choice or a claim, and otherwise none.")
    if step.base.on_map and not step.option:
        raise InputError("A step on a network predicts a choice or a claim.")
    controls = step.all_controls()
    for key in step.controls:
        choice("control", key, controls)
    for name in Template(step.explain).get_identifiers():
        choice("placeholder", name, PLACEHOLDERS)
    for option in step.option or [Option("")]:
        step.plan(step.values(option.settings)).scenario.positions(option.design)
    return step


def read_lesson(path: Path) -> Lesson:
    try:
        lesson = Lesson(**tomllib.loads(path.read_text(encoding="utf-8-sig")))
        tables: list[Any] = lesson.step
        steps = [Step(**table | {"option": [Option(**each) for each in table.get("option", ())]}) for table in tables]
        if not steps:
            raise InputError("It has no [[step]].")
        return replace(lesson, step=list(map(_checked, steps)))
    except (ValueError, TypeError, AttributeError, OSError) as error:
        raise InputError(f"The lesson {quoted(path.name)} cannot be read: {error}") from None


@dataclass(frozen=True)
class Case:
    """One option, or a step's only design, worked out."""

    plan: Plan
    verdict: Verdict
    claimed: float
    """The EIG as the case's own estimator reads it."""
    facts: dict[str, str]
    """For the explanation's placeholders."""


def work_out(plan: Plan, design: tuple[float, ...]) -> Case:
    scenario, verdict = plan.scenario, results.judge(plan, design) if design else results.outcome(plan).best
    facts = (
        words.places(scenario, verdict.design),
        words.nats(verdict.score.eig),
        words.level(scenario, results.judge(plan, ()).accuracy),
        words.level(scenario, verdict.accuracy),
        f"{scenario.noise:g} {scenario.noise_unit}".strip(),
        f"{coverage.azimuthal_gap(scenario, [*plan.existing, *verdict.design]):.0f}°"
        if isinstance(scenario, Network)
        else "",
    )
    claimed = estimate.score(scenario, plan.method, [*plan.existing, *verdict.design]).eig
    return Case(plan, verdict, claimed, dict(zip(PLACEHOLDERS, facts, strict=True)))
