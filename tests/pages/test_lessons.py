"""What the lessons and the teacher's exercises say, at every value that their controls offer."""

import itertools

import numpy as np
import pytest

from pages.components.frame.controls import Choice, Levels
from pages.components.page import ASSETS
from pages.components.views.lessons.lesson_file import read_lesson
from pages.components.views.lessons.lesson_result import NO_LONGER, work_out

LESSONS = sorted((ASSETS / "lessons").glob("*.toml"))
STEPS = {
    f"{path.stem}-{number}": step for path in LESSONS for number, step in enumerate(read_lesson(path).step, start=1)
}


def directly(function, *arguments, heavy=False):
    return function(*arguments)


def values(control):
    if isinstance(control, Choice):
        return list(control.options)
    if isinstance(control, Levels):
        return sorted({*control.levels, control.default})
    return np.arange(control.low, control.high + control.step / 2, control.step).tolist()


@pytest.mark.parametrize("name", STEPS)
@pytest.mark.slow
def test_every_claim_at_every_value(name):
    step, made, false = STEPS[name], set(), []
    offered = step.offered()
    for chosen in itertools.product(*map(values, offered.values())):
        result = work_out(directly, step, dict(zip(offered, chosen, strict=True)))
        assert result.claims or not step.claim, f"nothing is said at {chosen}"
        made |= {claim for claim, true in result.claims if true}
        if NO_LONGER in result.explanation:
            false.append((chosen, result.explanation, [case.numbers for case in result.cases]))
    assert not false
    assert made == set(step.claim), "each claim is true somewhere that the controls reach"
