"""Lessons: reading their TOML files. docs/teaching.md gives the format."""

import ast
import math
import string
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bedcore.arrays import Position
from bedcore.errors import InputError, choice, quoted
from bedcore.plan import Plan
from bedcore.scenarios.base import Scenario
from bedcore.stored import registry
from pages.components.assets import ASSETS
from pages.components.frame.controls import Control, Levels, Slider
from pages.components.settings import plan_controls, plan_from
from pages.components.syntax import parsed
from pages.components.views.lessons.lesson_facts import NUMBERS, PLACEHOLDERS
from pages.components.views.lessons.lesson_text import filled

FUNCTIONS: dict[str, Any] = {"abs": abs, "min": min, "max": max, "exp": math.exp} | dict.fromkeys(
    ("leads", "level", "beats")
)
"""For conditions. The last three compare a step's cases, and come with them."""


@dataclass(frozen=True)
class Option:
    label: str
    design: list[Any] = field(default_factory=list)
    """If empty, the design is searched for."""
    settings: dict[str, Any] = field(default_factory=dict)
    best: bool = False
    """Whether that search is for the best design known, whichever estimator and optimiser the
    settings name.
    """


@dataclass(frozen=True)
class Claim:
    text: str
    check: str
    """What must be so for the text to be true."""
    when: str = "True"
    """Where the claim is made at all."""
    otherwise: str = ""
    """Said instead, if the check fails."""


@dataclass(frozen=True)
class Step:
    scenario: str
    ask: str
    predict: str
    explain: str
    settings: dict[str, Any] = field(default_factory=dict)
    controls: list[str] | dict[str, list[Any]] = field(default_factory=list)
    """As a table, with the values that each offers."""
    option: list[Option] = field(default_factory=list)
    claim: list[Claim] = field(default_factory=list)
    explore: str = ""
    """What to try with the controls."""
    arcs: bool = False

    @property
    def cases(self) -> list[str]:
        """Their names in conditions and placeholders."""
        return [*string.ascii_lowercase[: len(self.option)], "best"]

    @property
    def placeholders(self) -> list[str]:
        return [*PLACEHOLDERS, *(f"{case}.{name}" for case in self.cases for name in PLACEHOLDERS)]

    @property
    def base(self) -> Scenario:
        return registry.by_name(choice("scenario", self.scenario, registry.names()))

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
        return {
            each.key: replace(each, default=start.get(each.key, each.default))
            for each in plan_controls(self.base)
        }

    def offered(self) -> dict[str, Control]:
        """The controls that are shown.

        A link may still hold any value that the scenario accepts.
        """
        controls = self.all_controls()
        offered = {key: controls[choice("control", key, controls)] for key in self.controls}
        for key, levels in self.controls.items() if isinstance(self.controls, dict) else ():
            if isinstance(each := offered[key], Levels | Slider) and levels:
                values = [self.values({key: level})[key] for level in levels]
                names = getattr(each, "names", {})
                offered[key] = Levels(
                    key, each.label, each.help, each.default, values, names, read=each.parse
                )
        return offered

    def plan(self, *changes: Mapping[str, Any]) -> Plan:
        values = {key: control.default for key, control in self.all_controls().items()}
        return plan_from(
            values | {key: value for change in changes for key, value in change.items()}, self.base
        )

    def named_designs(self, live: Mapping[str, Any]) -> list[tuple[Plan, tuple[Position, ...]]]:
        """Each option's plan, and its design unless that is searched for."""
        plans = [self.plan(live, self.values(option.settings)) for option in self.option]
        return [
            (plan, plan.scenario.make_space().positions(each.design))
            for plan, each in zip(plans, self.option, strict=True)
        ]


@dataclass(frozen=True)
class Lesson:
    title: str
    introduction: str
    step: list[Step]


def tree_of(condition: str) -> ast.stmt:
    """Raises SyntaxError unless it is one expression."""
    statements = parsed(condition.strip()).body
    if len(statements) != 1 or not isinstance(statements[0], ast.Expr):
        raise SyntaxError(f"{condition.strip()!r} is not one expression")
    return statements[0]


def _check_condition(step: Step, condition: str) -> None:
    known = [*step.cases, *FUNCTIONS, *step.all_controls(), *NUMBERS]
    for node in ast.walk(tree_of(condition)):
        if isinstance(node, ast.Name):
            choice("name", node.id, known)
        elif isinstance(node, ast.Attribute):
            choice("fact", node.attr, NUMBERS)


def _checked(step: Step) -> Step:
    choice("predict", step.predict, ("position", "error", "choice", "claim"))
    if (len(step.option) >= 2) != (step.predict in ("choice", "claim")):
        raise InputError(
            "A step needs two or more options if it predicts a choice or a claim, and otherwise "
            "none."
        )
    if step.base.make_space().dimensions == 2 and not step.option:
        raise InputError("A step on a map, such as a network's, predicts a choice or a claim.")
    step.offered()
    for claim in step.claim:
        _check_condition(step, claim.check)
        _check_condition(step, claim.when)
    for text in (
        step.explain,
        *(each for claim in step.claim for each in (claim.text, claim.otherwise)),
    ):
        filled(text, step.placeholders, str)
    for option in step.option or [Option("")]:
        step.plan(step.values(option.settings)).scenario.make_space().positions(option.design)
    return step


def _step(table: dict[str, Any]) -> Step:
    kinds = {"option": Option, "claim": Claim}
    parts: dict[str, Any] = {
        key: [kind(**each) for each in table.get(key, ())] for key, kind in kinds.items()
    }
    return Step(**table | parts)


def lesson_files() -> dict[str, Path]:
    """In their order, by their names in an address."""
    paths = sorted((ASSETS / "lessons").glob("*.toml"))
    return {path.stem.lstrip("0123456789-") or path.stem: path for path in paths}


def read_lesson(path: Path) -> Lesson:
    try:
        lesson = Lesson(**tomllib.loads(path.read_text(encoding="utf-8-sig")))
        tables: list[Any] = lesson.step
        steps = list(map(_step, tables))
        if not steps:
            raise InputError("It has no [[step]].")
        return replace(lesson, step=list(map(_checked, steps)))
    except (ValueError, TypeError, AttributeError, OSError, SyntaxError) as error:
        raise InputError(f"The lesson {quoted(path.name)} cannot be read: {error}") from None
