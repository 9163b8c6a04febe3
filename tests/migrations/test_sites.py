"""Sites that format 1 saved. sites-1.json holds what that release computed from each."""

import json

import pytest

import bedcore
from bedcore.files.upload import Upload
from bedcore.stored.scenario_file import dumps, loads
from tests.conftest import ROOT

STORED = ROOT / "tests" / "stored"
RELEASED = json.loads((STORED / "sites-1.json").read_text())


@pytest.mark.parametrize("name", RELEASED)
def test_a_site_opens_with_its_numbers(name):
    saved, then = loads(Upload.read(STORED / name)), RELEASED[name]
    site = saved.plan.scenario
    assert list(site.events.box) == pytest.approx(then["box"]) and not saved.warnings
    assert saved.plan.own_design == pytest.approx(then["own"])
    assert bedcore.eig(site, saved.plan.own_design).eig == pytest.approx(then["eig"], abs=0.02)
    assert loads(Upload("again.zip", dumps(saved)[0])) == saved


def test_a_site_whose_feet_were_misread_opens_and_names_what_no_longer_fits():
    saved = loads(Upload.read(STORED / "site-1-feet.zip"))
    assert (
        saved.plan.own_design == (100,) and "receivers at 5,000 m" in saved.plan.scenario.notes[-1]
    )


def test_a_released_study_of_a_site_resumes(tmp_path):
    stored = (STORED / "study-1-site.csv").read_text()
    (out := tmp_path / "study.csv").write_text(stored)
    rows = bedcore.study(
        STORED / "site-1-example.zip", estimators=["dn"], budgets=[256], seeds=3, out=out
    )
    assert len(rows) == 3 and out.read_text().startswith(stored)
