"""A step worked out at the present values of its controls: who leads, and which of its claims
hold.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simpleeval import InvalidExpression, SimpleEval

from bedcore.caveats import Caveat, distinct
from bedcore.errors import InputError, quoted
from bedcore.report import amounts
from bedcore.results import solving
from bedcore.results.comparing import about_level
from pages.components.compute import results
from pages.components.compute.best import best_known
from pages.components.compute.calls import Compute
from pages.components.frame import markdown
from pages.components.settings import is_heavy
from pages.components.views.lessons.lesson_facts import Case, case_of
from pages.components.views.lessons.lesson_file import FUNCTIONS, Claim, Option, Step, tree_of
from pages.components.views.lessons.lesson_text import filled

NO_LONGER = "**At these settings, this no longer holds:**"
LARGER_ERROR = (
    "More information does not mean a smaller error in every column of the table. Nats count all "
    "surveys and all that is unknown alike, while each error is set by the few surveys that go "
    "worst."
)


@dataclass(frozen=True)
class WorkedStep:
    step: Step
    live: Mapping[str, Any]
    cases: list[Case]

    @property
    def _scored_by(self) -> str:
        return "claimed" if self.step.predict == "claim" else "eig"

    @property
    def best(self) -> Case:
        return max(self.cases, key=lambda case: case.numbers[self._scored_by])

    @property
    def leaders(self) -> list[int]:
        """The best case's index, and those of any that are about level with it."""
        return [
            index
            for index, case in enumerate(self.cases)
            if self._level(case.numbers, self.best.numbers)
        ]

    @property
    def _named(self) -> dict[str, Case]:
        return dict(zip(self.step.cases, self.cases, strict=False)) | {"best": self.best}

    def _level(self, one: Mapping[str, float], other: Mapping[str, float]) -> bool:
        return about_level(one[self._scored_by], other[self._scored_by])

    def _beats(self, one: Mapping[str, float], other: Mapping[str, float]) -> bool:
        return one[self._scored_by] > other[self._scored_by] and not self._level(one, other)

    def _leads(self, one: Mapping[str, float]) -> bool:
        return all(case.numbers is one or self._beats(one, case.numbers) for case in self.cases)

    def holds(self, condition: str) -> bool:
        settings = {
            key: control.default for key, control in self.step.all_controls().items()
        } | dict(self.live)
        names = (
            self.best.numbers
            | settings
            | {name: case.numbers for name, case in self._named.items()}
        )
        functions = FUNCTIONS | {"level": self._level, "beats": self._beats, "leads": self._leads}
        try:
            return bool(
                SimpleEval(functions=functions, names=names).eval(condition, tree_of(condition))
            )
        except (InvalidExpression, ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise InputError(
                f"This lesson's condition {quoted(condition)} cannot be checked: {error}"
            ) from None

    @property
    def claims(self) -> list[tuple[Claim, bool]]:
        """Those that are made here, and whether each is true."""
        return [
            (claim, self.holds(claim.check)) for claim in self.step.claim if self.holds(claim.when)
        ]

    def _fact(self, placeholder: str) -> str:
        case, _, name = placeholder.rpartition(".")
        if name not in (texts := self._named[case or "best"].texts):
            raise InputError(
                f"This lesson speaks of {quoted(name)}, which its scenario does not have."
            )
        return markdown.plain(texts[name])

    def _winner_errs_more(self) -> bool:
        """Than a rival that starts from the same prior, as the table rounds it."""
        best = self.best
        rivals = [case for case in self.cases if case.texts["before"] == best.texts["before"]]
        return "chance" not in best.numbers and any(
            amounts.figure(mine) != amounts.figure(theirs) and mine > 1.03 * theirs
            for case in rivals
            for mine, theirs in zip(
                best.result.accuracy.errors, case.result.accuracy.errors, strict=True
            )
        )

    @property
    def explanation(self) -> str:
        """Markdown."""
        said = [
            claim.text if true else claim.otherwise or f"{NO_LONGER} {claim.text}"
            for claim, true in self.claims
        ]
        text = filled(" ".join([self.step.explain, *said]), self.step.placeholders, self._fact)
        return f"{text}\n\n{LARGER_ERROR}" if self._winner_errs_more() else text

    @property
    def warnings(self) -> tuple[Caveat, ...]:
        """Those of its cases' reports."""
        reports = (each.plan.scenario.describe().report(each.result) for each in self.cases)
        return distinct(warning for report in reports for warning in report.warnings)


def work_out(compute: Compute, step: Step, live: Mapping[str, Any]) -> WorkedStep:
    cases = []
    for option in step.option or [Option("", best=True)]:
        plan = step.plan(live, step.values(option.settings))
        if design := plan.scenario.make_space().positions(option.design):
            verdict = compute(solving.judge, plan, design)
        else:
            verdict = compute(results.designed, plan, heavy=is_heavy(plan))
            verdict = best_known(compute, plan, verdict) if option.best else verdict
        cases.append(
            compute(case_of, plan, verdict, compute(solving.judge, plan, ()), heavy=is_heavy(plan))
        )
    return WorkedStep(step, live, cases)
