"""A user's code: its mistakes, its slowness, its file, and where it may run."""

import math
import re
import time

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm, poisson, uniform

import bedcore
from bedcore import progress
from bedcore.files.upload import Upload
from bedcore.own import function, saving
from bedcore.plan import Plan
from bedcore.stored.document import Saved
from bedcore.stored.scenario_file import dumps, loads
from tests.conftest import ROOT
from tests.own.problems import EXAMPLES, closed_form, written

USUAL = {
    "forward": lambda x, a: a * x,
    "prior": {"a": norm()},
    "space": bedcore.Line(0, 1, 5),
    "noise": 0.1,
}


def expected_eig(slope):
    return pytest.approx(closed_form([[slope]], [0.5], [[1]])[0], abs=0.03)


@pytest.mark.parametrize(
    ("body", "more", "message"),
    [
        (
            "return np.ones(7)",
            "noise=1",
            r"signal \(mine.py, line 5\) returns the wrong shape, \(7,\)",
        ),
        (
            "return x * np.sqrt(depth)",
            "noise=1",
            r"signal \(mine.py, line 5\) gives NaN when depth is -0.* or less",
        ),
        ("return depth / x", "noise=1", r"signal .* gives infinity when x is 0.*line 6"),
        ("return dept * x", "noise=1", r"signal failed in mine.py, line 6, with NameError"),
        ("return depth * x^2", "noise=1", r"line 6.*a power is written \*\*"),
        ("raise SystemExit(3)", "noise=1", r"signal failed in mine.py, line 6, with SystemExit"),
        ("depth * x", "noise=1", r"signal .* returns nothing"),
        ("return depth, x", "noise=1", r"signal .* returns a tuple"),
        ("return (depth * x", "noise=1", r"mine.py, line 6: SyntaxError"),
        (
            "return x if depth > 0 else -x",
            "noise=1",
            r"signal failed in mine.py, line 6.*vectorised=False",
        ),
        (
            "return x * depth / depth.max()",
            "noise=1",
            r"signal .* is not vectorised.*vectorised=False",
        ),
        (
            "return x * depth + np.random.rand()",
            "noise=1",
            r"signal .* gives other values each time",
        ),
        (
            "return depth * x",
            "noise=0",
            r"mine.py, line 8: The noise of signal .* must be above zero",
        ),
        (
            "return depth * x",
            "noise=lambda x: x",
            r"the noise \(mine.py, line 8\) gives zero when x is 0",
        ),
        (
            "return depth * x",
            "noise=lambda dept: 1",
            r"takes dept, which is unknown. Did you mean depth\?",
        ),
        (
            "return {'up': depth * x}",
            "noise={'upp': 1}",
            r"names 'upp', which is unknown. Did you mean up\?",
        ),
        ("return depth * x", "noise=1, units={'deep': 'm'}", r"line 8: units names 'deep'"),
        (
            "return depth * x",
            "noise=1, sliders={'gain': bedcore.Slider(1, 0, 2)}",
            r"does not take the slider gain",
        ),
    ],
)
def test_a_mistake_is_named_with_its_function_and_line(cli, tmp_path, body, more, message):
    assert re.search(
        message, cli("eig", written(tmp_path, body, more), "--design", "1", refused=True)
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"prior": {"a": norm}}, "not frozen"),
        ({"prior": {"a": (0, 1)}}, "must be a SciPy distribution.*For a range"),
        ({"prior": {"a": uniform(5, -2)}}, r"runs from a to a \+ b"),
        ({"prior": {"a": multivariate_normal([0, 0])}}, "give a table of samples"),
        ({"prior": {"a": norm(), "b": norm()}}, "does not take the prior's parameter b"),
        ({"prior": {"a": poisson(3)}, "offset": True}, "A discrete prior works only"),
        (
            {
                "forward": lambda x, h, a: a * h,
                "space": bedcore.Sites({"x": [0, 1, 2], "h": [1, np.nan, 3]}),
            },
            "Sites: row 2, h is empty or NaN",
        ),
        ({"space": [0, 1]}, "space must be a bedcore.Line"),
        ({"sliders": {"seed": bedcore.Slider(1, 0, 2)}}, "bedcore has a setting of that name"),
    ],
)
def test_a_wrong_argument_is_refused(changes, message):
    with pytest.raises(bedcore.InputError, match=message):
        bedcore.problem(**USUAL | changes)


@pytest.mark.parametrize("vectorised", [False, "places"])
def test_a_function_of_single_numbers_gives_what_its_vectorised_twin_does(vectorised):
    single = bedcore.problem(
        **USUAL | {"forward": lambda x, a: math.sin(a) * x}, vectorised=vectorised
    )
    twin = bedcore.problem(**USUAL | {"forward": lambda x, a: np.sin(a) * x})
    assert bedcore.curve(single, samples=256).eig == pytest.approx(
        bedcore.curve(twin, samples=256).eig, abs=1e-5
    )


def test_a_slow_function_tells_its_progress_and_is_not_run_twice_until_it_changes(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("BEDCORE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(function, "PIECE", 0.01)
    monkeypatch.setattr(saving, "SLOW_CALL", 0.02)
    slept, sleep = [], time.sleep
    monkeypatch.setattr(time, "sleep", lambda seconds: (slept.append(seconds), sleep(seconds)))

    def table_of(gain):
        """With the seconds that it slept, and the reports.

        Only a rare depth shows the gain, so no trial does.
        """
        body = (
            "import time; time.sleep(2e-4 * depth.size); return depth * x * np.where(depth > 3, "
            f"{gain}, 1)"
        )
        scenario, updates = bedcore.scenario(written(tmp_path, body)), []
        slept.clear()
        with progress.listening(updates.append):
            return scenario.table([scenario.candidates], 512, 0).data, sum(slept), updates

    (first, seconds, updates), (again, seconds_again, _), (other, _, _) = (
        table_of(1),
        table_of(1),
        table_of(2),
    )
    assert len({update.fraction for update in updates if update.is_slow}) > 3
    assert np.array_equal(first, again) and seconds_again < seconds / 4
    assert other.max() == pytest.approx(2 * first.max())


def test_the_wait_follows_the_pace(monkeypatch):
    now, updates = [0.0], []
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    with progress.listening(updates.append), progress.timed():
        now[0] = 60.0
        progress.report(0.25, "Running signal")
    assert updates[-1].text == "Running signal: about 3 minutes left in this step"


def test_no_result_outlasts_a_change_to_the_file_its_neighbour_or_a_variable(tmp_path):
    for slope in (1, 2):  # Both in one second, and of one size.
        (tmp_path / "beside_mine.py").write_text(f"SLOPE = {slope}")
        path = written(tmp_path, "return SLOPE * depth * x")
        path.write_text("from beside_mine import SLOPE\n" + path.read_text())
        assert bedcore.eig(path, [1]).eig == expected_eig(slope)
    assert bedcore.eig(written(tmp_path, "return 3 * depth * x"), [1]).eig == expected_eig(3)
    notebook = {"slope": 1}
    problem = bedcore.problem(
        **USUAL | {"forward": lambda x, a: notebook["slope"] * a * x, "noise": 0.5}
    )
    for notebook["slope"] in (1, 4):
        assert bedcore.eig(problem, [1]).eig == expected_eig(notebook["slope"])


def test_the_commands_give_an_error_for_each_parameter_in_the_priors_order(cli):
    found = cli(
        "eig",
        EXAMPLES / "cave.py",
        "--design=-15,0,100",
        "--question",
        "radius,centre",
        "--set",
        "density=2000",
    )
    every = bedcore.accuracy(EXAMPLES / "cave.py", [-15, 0, 100], density=2000).errors
    assert found["errors"] == pytest.approx([every[0], every[2]], rel=0.05)


def test_a_scenario_file_holds_settings_and_can_run_nothing(tmp_path):
    path = written(
        tmp_path, "return gain * depth * x", "noise=1, sliders={'gain': bedcore.Slider(1, 0, 2)}"
    )
    path.write_text(path.read_text().replace("x, depth", "x, depth, gain"))
    base = bedcore.scenario(path)
    plan = Plan.of(base.but(gain=1.5, noise=0.2))
    content = dumps(Saved(plan, None))[0]
    assert loads(Upload("s.toml", content), known={"mine": lambda: base}).plan == plan
    path.write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    for name in ("mine", "mine.py", str(path)):
        for text in (
            content.decode().replace('"mine"', f"'{name}'"),
            f"format = 1\nscenario = '{name}'",
        ):
            (saved := tmp_path / "saved.toml").write_text(text)
            with pytest.raises(bedcore.InputError, match=r"holds no code|Unknown scenario"):
                bedcore.scenario(saved)
    assert not (tmp_path / "ran").exists()


def test_a_stored_study_resumes_after_a_new_comment_and_not_after_new_physics(tmp_path):
    stored = (ROOT / "tests" / "stored" / "study-3-own-problem.csv").read_text()
    (out := tmp_path / "study.csv").write_text(stored)
    small = {"estimators": ["dn"], "budgets": [64], "receivers": 1, "out": out}
    old, new = bedcore.study(
        written(tmp_path, "return depth * x  # Steeper further on."), seeds=2, **small
    )
    assert out.read_text().startswith(stored) and new["settings"] == old["settings"]
    assert old["reference_eig"] == expected_eig(2) and new["reference_eig"] == expected_eig(2)
    assert new["reference_eig"] == pytest.approx(old["reference_eig"], abs=0.001)
    with pytest.raises(bedcore.InputError, match="other settings"):
        bedcore.study(written(tmp_path, "return 1.01 * depth * x"), seeds=2, **small)
