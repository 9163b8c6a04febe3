"""Networks and studies that earlier releases stored."""

import json

import numpy as np
import pytest

import bedcore
from bedcore.files.upload import Upload
from bedcore.plan import Constraints, Method, Plan
from bedcore.scenarios import Avo, Co2
from bedcore.stored.scenario_file import dumps, loads
from tests.conftest import ROOT

STORED = ROOT / "tests" / "stored"
ARRAYS = np.outer(np.linspace(-1, 1, 1024), [1, 2, 3])
CO2 = {
    "question": "saturation",
    "porosity": 0.3,
    "existing": [2000],
    "exclude": [(100, 900)],
    "spacing": 50,
}
STUDIES = {
    "co2": ("co2", "quadrature", CO2 | {"receivers": 1}),
    "source-location": ("source-location", "dn", {"prior": "broad"}),
    "dn-failure": ("dn-failure", "dn", {"separation": 0.5}),
    "network": ("network", "laplace", {"step": 2000, "receivers": 1, "existing": [(3000, 3000)]}),
    "network-files": (STORED / "network-2.zip", "laplace", {"receivers": 1}),
    "network-catalogue": (STORED / "network-2-catalogue.zip", "laplace", {"receivers": 1}),
    "network-defaults": (
        bedcore.network(
            stations=STORED / "stations-2.csv",
            read={"stations.decibels": "skip"},
            gaussians=[(0, 0, 3000, 1000, 500)],
        ),
        "laplace",
        {"receivers": 1, "magnitude": 0.3, "step": 1500},
    ),
    "arrays": (bedcore.from_arrays(ARRAYS, 0.5), "dn", {}),
}


def copied(name, folder):
    (path := folder / "study.csv").write_text((STORED / f"study-2-{name}.csv").read_text())
    return path


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_resumes_and_its_new_row_agrees_with_the_old_ones(name, tmp_path):
    (scenario, estimator, options), out = STUDIES[name], copied(name, tmp_path)
    stored = out.read_text()
    old, _, new = bedcore.study(
        scenario, estimators=[estimator], budgets=[256], seeds=3, out=out, **options
    )
    assert out.read_text().startswith(stored) and len(out.read_text().splitlines()) == 4
    assert new["settings"] == old["settings"]
    assert new["reference_eig"] == pytest.approx(old["reference_eig"], abs=0.05)


def test_renaming_a_class_orphans_no_study(tmp_path):
    names = {kind: kind.__qualname__ for kind in (Co2, Plan, Method, Constraints)}
    small = {"estimators": ["quadrature"], "budgets": [256], "seeds": 2, "receivers": 1}
    try:
        for kind in names:
            kind.__qualname__ = "Renamed"
        assert repr(Plan(Co2())).count("Renamed") == 4
        assert len(bedcore.study("co2", out=copied("co2", tmp_path), **small, **CO2)) == 2
    finally:
        for kind, name in names.items():
            kind.__qualname__ = name


def test_a_subclass_cannot_resume_its_parents_study(tmp_path):
    class Louder(Avo):
        def forward(self, parameters, positions):
            return 2 * super().forward(parameters, positions)

    small = {"estimators": ["dn"], "budgets": [64], "seeds": 1, "out": tmp_path / "study.csv"}
    bedcore.study(Avo(), **small)
    with pytest.raises(bedcore.InputError, match="other settings"):
        bedcore.study(Louder(), **small)


@pytest.mark.parametrize(
    ("name", "data", "noise"),
    [
        ("weak", ARRAYS, 20.0),
        ("sharp", np.random.default_rng(0).normal(size=(2048, 3)) * [1, 2, 3], 0.01),
    ],
    ids=["weak", "sharp"],
)
def test_a_study_resumes_though_its_release_scored_it_wrongly(name, data, noise, tmp_path):
    out = copied(f"arrays-{name}", tmp_path)
    old, new = bedcore.study(
        bedcore.from_arrays(data, noise), estimators=["dn"], budgets=[256], seeds=2, out=out
    )
    truth = 0.5 * np.linalg.slogdet(np.eye(2) + np.cov(data[:, 1:].T) / noise**2)[1]
    assert new["settings"] == old["settings"] and new["true_eig"] == pytest.approx(truth, rel=0.02)
    assert old["true_eig"] != pytest.approx(truth, rel=0.2)


@pytest.mark.parametrize("stored", [True, False])
@pytest.mark.parametrize(
    "other",
    [
        (10 * ARRAYS, 0.5, {}),
        (ARRAYS, 0.05, {}),
        (ARRAYS[:, ::-1], 0.5, {}),
        (ARRAYS, 0.5, {"positions": [0, 5, 9]}),
    ],
    ids=["data", "noise", "order", "positions"],
)
def test_other_arrays_never_resume_a_study(other, stored, tmp_path):
    out = copied("arrays", tmp_path) if stored else tmp_path / "study.csv"
    small = {"estimators": ["dn"], "budgets": [256], "seeds": 2, "out": out}
    rows, content = bedcore.study(bedcore.from_arrays(ARRAYS, 0.5), **small), out.read_text()
    with pytest.raises(bedcore.InputError, match="other settings"):
        bedcore.study(bedcore.from_arrays(*other[:2], **other[2]), **small)
    assert (
        out.read_text() == content
        and bedcore.study(bedcore.from_arrays(ARRAYS.copy(), 0.5), **small) == rows
    )


def test_a_file_that_leaves_its_defaults_unsaid_keeps_those_of_its_time():
    then = json.loads((STORED / "networks-2-defaults.json").read_text())["network-2-defaults.zip"]
    saved = loads(Upload.read(STORED / "network-2-defaults.zip"))
    assert bedcore.eig(saved.plan.scenario, []).eig == pytest.approx(then, abs=0.1)
    assert loads(Upload("again", dumps(saved)[0])).plan.scenario == saved.plan.scenario


def test_a_networks_scenario_file_opens_with_its_numbers():
    then = json.loads((STORED / "networks-2-storage.json").read_text())["network-2-storage.toml"]
    saved = loads(Upload.read(STORED / "network-2-storage.toml"))
    found = bedcore.eig(STORED / "network-2-storage.toml", saved.plan.own_design)
    assert (
        found.eig == pytest.approx(then, abs=0.05)
        and loads(Upload("again", dumps(saved)[0])) == saved
    )


@pytest.mark.parametrize(
    ("name", "then"), json.loads((STORED / "networks-2-places.json").read_text()).items()
)
def test_files_that_are_now_read_otherwise_open_as_they_were_saved(name, then):
    saved = loads(Upload.read(STORED / name))
    assert bedcore.eig(saved.plan.scenario, saved.plan.own_design).eig == pytest.approx(
        then, abs=0.05
    )
    assert bool(saved.warnings) == ("as-km" in name)
    assert loads(Upload("again", dumps(saved)[0])).plan == saved.plan


@pytest.mark.parametrize(
    ("name", "events"),
    [
        ("study-2-network-command.csv", "events-2.csv"),
        ("study-5-network-years.csv", "events-5-years.zip"),
    ],
)
def test_a_study_of_files_resumes_from_the_same_command(cli, name, events, tmp_path):
    (out := tmp_path / "study.csv").write_text(stored := (STORED / name).read_text())
    files = "--stations", STORED / "stations-5-four.csv", "--events", STORED / events
    command = (
        "study",
        "network",
        *files,
        "--receivers",
        1,
        "--estimators",
        "laplace",
        "--budgets",
        256,
        "--out",
        out,
    )
    assert "other settings" in cli(*command, "--set", "step=2000", refused=True)
    old, _, new = cli(*command, "--set", "step=3000", "--seeds", 3, "--workers", 1)["rows"]
    assert out.read_text().startswith(stored) and new["settings"] == old["settings"]
    assert new["reference_eig"] == pytest.approx(old["reference_eig"], abs=0.05)


def test_a_study_of_a_section_with_many_stations_resumes(tmp_path):
    (out := tmp_path / "study.csv").write_text((STORED / "study-5-site-many.csv").read_text())
    files = {"stations": STORED / "stations-5-many.csv", "events": STORED / "events-5-years.zip"}
    site = bedcore.site(STORED / "model-5.csv", **files)
    [row] = bedcore.study(site, estimators=["dn"], budgets=[256], seeds=1, receivers=1, out=out)
    assert row["settings"] == "s85fdda686740"


@pytest.mark.parametrize(
    ("name", "then"), json.loads((STORED / "sites-5.json").read_text()).items()
)
def test_format_5_keeps_its_blasts_its_one_year_and_its_nearest_stations(name, then):
    saved = loads(Upload.read(STORED / name))
    scenario = saved.plan.scenario
    names = [scenario.make_space().station(position) for position in scenario.existing]
    assert (len(names), names[-8:]) == (then["count"], then["existing"])
    assert scenario.parameters(4096, 0).mean(axis=0) == pytest.approx(then["mean"], abs=1)
    assert loads(Upload("again", dumps(saved)[0])) == saved


HEADER = (STORED / "study-1.csv").read_text().splitlines()[0]


@pytest.mark.parametrize(
    "content",
    [
        "name,x\nA,1\n",
        "my notes",
        f"{HEADER}\nmy notes",
        f'{HEADER}\navo,all,2,dn,64,0,"[1, 2]",1,1,0,1,0,s0123456789ab',
        f'{HEADER}\nco2,all,2,dn,64,0,"[1, 2]",1,1',
        (STORED / "study-2-co2.csv").read_text() + "avo,al",
    ],
)
def test_a_file_that_is_not_this_study_is_refused_and_stays_as_it_was(content, tmp_path):
    (out := tmp_path / "study.csv").write_text(content)
    with pytest.raises(bedcore.InputError):
        bedcore.study("avo", estimators=["dn"], budgets=[64], seeds=1, out=out)
    assert out.read_text() == content and list(tmp_path.iterdir()) == [out]


def test_a_file_that_has_the_name_of_a_studys_lock_is_kept(tmp_path):
    (other := tmp_path / "poetry.lock").write_text("mine")
    with pytest.raises(bedcore.InputError, match=r"poetry\.lock"):
        bedcore.study("avo", estimators=["dn"], budgets=[64], seeds=1, out=tmp_path / "poetry")
    assert other.read_text() == "mine"


def test_a_study_that_has_begun_is_not_asked_about_its_files(cli, tmp_path):
    (out := tmp_path / "study.csv").write_text((STORED / "study-5-network-filler.csv").read_text())
    place = (
        "--stations",
        STORED / "stations-5-filler.csv",
        "--gaussian",
        "0,0,3000,500,500",
        "--set",
        "step=4000",
    )
    command = (
        "study",
        "network",
        *place,
        "--receivers",
        1,
        "--estimators",
        "laplace",
        "--budgets",
        256,
        "--seeds",
        1,
    )
    assert cli(*command, "--out", out)["rows"][0]["settings"] == "sfd4b39c2549c"
    assert "higher than any mountain" in cli(*command, "--out", tmp_path / "new.csv", refused=True)


def test_names_in_a_code_page_and_a_null_geometry_open_as_they_were_saved():
    """18c9ac8 took this Polish list for a Western one, and stored the station that is left out by
    that spelling.
    """
    network = loads(Upload.read(STORED / "network-5-code-page.zip")).plan.scenario
    assert network.lost == ["Łódź".encode("cp1250").decode("cp1252")]
    assert network.existing == ((19.05, 51), (19, 51.04))
    assert network.candidates.tolist() == [[19.05, 51.04]]


@pytest.mark.parametrize(
    ("name", "estimator", "options"),
    [("avo", "dn", {"noise": 0.1, "spacing": 50}), ("network", "laplace", {"step": 2500})],
)
def test_a_study_with_a_digest_of_plain_data_resumes(name, estimator, options, tmp_path):
    (out := tmp_path / "study.csv").write_text((STORED / f"study-6-{name}.csv").read_text())
    old, new = bedcore.study(
        name, estimators=[estimator], budgets=[256], seeds=2, receivers=1, out=out, **options
    )
    assert new["settings"] == old["settings"]
