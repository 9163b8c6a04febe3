"""What 18c9ac8 stored of a user's own problem, place and lessons."""

import json
import re
import shutil
from urllib.parse import parse_qsl

import pytest

import bedcore
from bedcore.files.upload import Upload
from bedcore.stored.scenario_file import dumps, loads
from pages.components.compute import catalogue
from pages.components.compute.calls import directly
from pages.components.views.lessons.lesson_file import read_lesson
from pages.components.views.lessons.lesson_result import work_out
from tests.conftest import ROOT
from tests.pages.test_pages import errors, run, text, visit

STORED = ROOT / "tests" / "stored"
SCORES = json.loads((STORED / "scores-5.json").read_text())
PROBLEM = STORED / "problem-5.py"
STUDIES = {
    "problem-file": lambda: bedcore.scenario(PROBLEM, room=10),
    "site-off-line": lambda: bedcore.site(
        STORED / "model-5.csv", stations=STORED / "stations-5-off-line.csv"
    ),
    "site-guessed": lambda: bedcore.site(
        STORED / "grid-5.csv",
        stations=STORED / "stations-5-z.csv",
        gaussians=[(700, 2800, 300, 200)],
        read={"model.dx": 1000, "model.layout": "grid"},
    ),
}


def gain_on(app):
    assert not errors(app)
    return float(re.search(r"gain (\d\.\d+)", text(app))[1])


@pytest.mark.parametrize("name", [name for name in SCORES if "?" not in name])
def test_a_scenario_file_opens_with_its_number(name):
    known = {"problem-5": lambda: bedcore.scenario(PROBLEM)}
    saved = loads(Upload.read(STORED / name), known=known)
    plan = saved.plan
    found = bedcore.eig(plan.scenario, plan.own_design, existing=plan.constraints.existing)
    assert found.eig == pytest.approx(SCORES[name], rel=0.03) and not saved.warnings
    again = loads(Upload("again", dumps(saved)[0]), known=known).plan
    assert (again.scenario.settings, again.constraints) == (
        plan.scenario.settings,
        plan.constraints,
    )


@pytest.mark.parametrize("line", (STORED / "links-5-own.txt").read_text().splitlines()[1:])
def test_a_problems_link_opens_with_its_number(line, monkeypatch):
    monkeypatch.setattr(catalogue, "_SERVED", [catalogue.ProblemFile(PROBLEM)])
    address, then = line.split(" ")
    assert gain_on(visit(address)) == pytest.approx(float(then), abs=0.03)


def test_a_link_of_version_2_to_ones_own_place_opens_with_its_number():
    [link] = [name for name in SCORES if "?" in name]
    app = visit("network?place=own")
    app.session_state["session"].work.drafts["network"] = loads(
        Upload.read(STORED / "network-5-files.zip")
    ).site
    app.query_params = dict(parse_qsl(link.partition("?")[2]))
    assert gain_on(run(app)) == pytest.approx(SCORES[link], rel=0.03)


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_resumes(name, tmp_path):
    out = shutil.copy(STORED / f"study-5-{name}.csv", tmp_path)
    old, new = bedcore.study(
        STUDIES[name](), estimators=["dn"], budgets=[256], seeds=2, receivers=1, out=out
    )
    assert new["settings"] == old["settings"]
    assert new["reference_eig"] == pytest.approx(old["reference_eig"], abs=0.03)


@pytest.mark.parametrize("path", sorted(STORED.glob("lesson-5-*.toml")), ids=lambda path: path.stem)
def test_a_lesson_opens_and_its_first_step_holds(path):
    result = work_out(directly, read_lesson(path).step[0], {})
    assert result.claims and all(holds for _, holds in result.claims) and result.explanation
