"""What the lessons say, at every value that their controls offer."""

import itertools
import re

import numpy as np
import pytest

import bedcore
from pages.components.assets import ASSETS
from pages.components.compute.calls import directly
from pages.components.frame.controls import Choice, Levels
from pages.components.views.lessons.lesson_file import read_lesson
from pages.components.views.lessons.lesson_result import LARGER_ERROR, NO_LONGER, work_out
from pages.components.views.lessons.lesson_text import filled
from tests.pages.test_pages import errors, press, run, text, visit, widget

LESSONS = sorted((ASSETS / "lessons").glob("*.toml"))
STEPS = {
    f"{path.stem}-{number}": step
    for path in LESSONS
    for number, step in enumerate(read_lesson(path).step, start=1)
}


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


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
@pytest.mark.slow
def test_every_step_on_the_page_and_the_way_on(path):
    app = visit(f"lessons?lesson={path.stem.partition('-')[2]}")
    for step in read_lesson(path).step:
        assert "nats" not in text(app), "nothing is given away before the prediction"
        if step.option:
            widget(app.button_group, "lessons-guess").set_value("1")
        else:
            (box := widget(app.number_input, "lessons-guess")).set_value(box.max)
        press(run(app), "Reveal")
        assert not errors(app) and re.search(
            "you predicted|You predicted [^n]|Yours, at", text(app)
        )
        assert {each.key.partition(".")[0] for each in app.select_slider} <= {
            f"lessons-{key}" for key in step.controls
        }
        press(app, "Next")
    if path == LESSONS[-1]:
        assert "Click the picture to place" in text(app)
    else:
        assert (
            widget(app.selectbox, "lessons-lesson").value
            == LESSONS[LESSONS.index(path) + 1].stem.partition("-")[2]
        )


def changed(tmp_path, old, new):
    original = LESSONS[0].read_text(encoding="utf-8")
    assert old in original
    (tmp_path / "new.toml").write_text(original.replace(old, new), encoding="utf-8")
    return read_lesson(tmp_path / "new.toml")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("$eig", "$egg", "'egg'"),
        ("${b.eig}", "${z.eig}", "'z.eig'"),
        ("leads(b)", "wins(b)", "'wins'"),
        ("b.spread >", "b.__class__ >", "'__class__'"),
        ("leads(b)", "leads(b", "never closed"),
        ("0.005, 0.0125", "-1, 0.0125", "above zero"),
    ],
)
def test_a_faulty_lesson_names_its_fault(tmp_path, old, new, cause):
    with pytest.raises(bedcore.InputError, match=rf"new\.toml.*{cause}"):
        changed(tmp_path, old, new)


def test_a_false_claim_says_so_and_a_larger_error_is_explained(tmp_path):
    step = changed(tmp_path, "leads(b) and b.spread", "leads(a) and b.spread").step[0]
    assert NO_LONGER in work_out(directly, step, {}).explanation
    usual, quiet = (
        work_out(directly, STEPS["1-information-1"], {"noise": noise}) for noise in (0.05, 0.005)
    )
    assert quiet.best.numbers["error"] > quiet.cases[0].numbers["error"]
    assert LARGER_ERROR in quiet.explanation and LARGER_ERROR not in usual.explanation


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        (r"$eig is $\ln 2$, or $e$, and $eig.", r"EIG is $\ln 2$, or $e$, and EIG."),
        ("$eig$ and $x + eig$ at ${a.eig}", "$eig$ and $x + eig$ at A.EIG"),
        ("$$\na^2\n$$ $eig", "$$\na^2\n$$ EIG"),
        (r"from $5 or $$6 to \$7, for $eig", r"from \$5 or \$6 to \$7, for EIG"),
    ],
)
def test_mathematics_and_placeholders_share_the_dollar(written, shown):
    assert filled(written, ["eig", "a.eig"], str.upper) == shown


def test_a_guess_is_scored_by_what_it_adds():
    first, worst = (bedcore.eig("source-location", design).eig for design in ([7400], [7400, 7410]))
    best = bedcore.design("source-location", receivers=1, existing=[7400]).eig
    said = text(visit("lessons?lesson=seismometer&step=2&guess=7410&revealed=1"))
    assert int(re.search(r"adds (\d+)%", said)[1]) == pytest.approx(
        100 * (worst - first) / (best - first), abs=3
    )


@pytest.mark.slow
def test_beat_the_optimiser():
    app = visit("lessons?view=game&scenario=avo&own=500,1500")
    assert "EIG" not in text(app)
    assert "The optimiser wins. You get 37%" in text(press(app, "Score my design"))
    assert "You match" in text(visit("lessons?view=game&scenario=avo&own=967,1126&revealed=1"))
    assert re.search(
        r"beat \d% of 1,000", text(visit("lessons?view=game&scenario=avo&own=545,546&revealed=1"))
    )
