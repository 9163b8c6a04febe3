import numpy as np
import pytest

import bedcore
from bedcore import InputError
from bedcore.files.upload import Upload
from bedcore.plan import Constraints, Method, Plan
from bedcore.seismic.sites.build import build
from bedcore.seismic.sites.inputs import SectionGeometry, inputs_from_files
from bedcore.stored.document import Saved
from bedcore.stored.scenario_file import dumps, loads
from tests.conftest import ROOT

CLOUD = [(3000, 1500, 300, 200)]
TWO = "name,x (m)\nA,0\nB,8000"


@pytest.fixture
def site(tmp_path):
    def make(model, stations=TWO, events=None, gaussians=CLOUD, **read):
        files = {"model": model, "stations": stations, "events": events}
        for part, content in files.items():
            if isinstance(content, str):
                files[part] = tmp_path / f"{part}.csv"
                files[part].write_text(content)
        return bedcore.site(
            files.pop("model"), **files, gaussians=() if events else gaussians, read=read
        )

    return make


def datum(scenario, event, station):
    return scenario.forward(
        np.array([event], float), np.array([scenario.make_space().position(station)])
    )[0, 0]


@pytest.mark.parametrize("thickness", [500, 513])
def test_the_head_wave_has_no_half_cell_shift(site, thickness):
    scenario = site(f"depth,vp\n0,2000\n{thickness},4000")
    expected = 7000 / 4000 + (2 * thickness - 100) * np.sqrt(1 / 2000**2 - 1 / 4000**2)
    half_cell = scenario.section.vp.steps[0] * np.sqrt(1 / 2000**2 - 1 / 4000**2)
    assert datum(scenario, (7000, 100), "A") / (np.sqrt(3) - 1) == pytest.approx(
        expected, abs=0.6 * half_cell
    )


def test_vs_topography_and_boreholes(site):
    stations = "name,x (m),elevation (m),depth (m)\nhill,0,300,0\nhole,0,300,1000\nfar,8000,0,0"
    scenario = site("depth (m),vp,vs\n0,3000,1000", stations)
    for name, depth in (("hill", -300), ("hole", 700)):
        assert datum(scenario, (3000, 1500), name) == pytest.approx(
            np.hypot(3000, 1500 - depth) / 1500, abs=0.003
        )
    assert set(bedcore.design(scenario, 3).stations) == {"hill", "hole", "far"}
    with pytest.raises(InputError, match="No station stands at 4,000"):
        bedcore.eig(scenario, [4000])
    with pytest.raises(InputError, match="fixed stations"):
        bedcore.design(scenario, optimiser="gradient")


def test_station_noise_and_existing_stations(site):
    scenario = site(
        "depth (m),vp\n0,3000",
        "name,x (m),noise (ms),status\nA,0,10,existing\nB,8000,30,candidate\nC,50,20,",
    )
    assert scenario.noise_at(np.array(scenario.make_space().positions("A,B,C"))) == pytest.approx(
        [0.01, 0.03, 0.02]
    )
    found = bedcore.design(scenario, 1)
    assert found.stations == ("B",) and found.eig == pytest.approx(
        bedcore.eig(scenario, ["B"]).eig, abs=0.02
    )


def test_water_puts_receivers_on_the_seabed(site):
    scenario = site("depth,vp,vs\n0,1500,0\n400,3000,1500\n2500,3000,1500")
    assert datum(scenario, (3000, 1500), "A") == pytest.approx(
        np.hypot(3000, 1100) / 3000, abs=0.003
    )


def test_changing_one_cell_of_a_large_model_changes_the_result(site, tmp_path):
    vp, results = np.full((801, 1601), 3000, np.float32), []
    for speed in (3000, 300):
        vp[280, 560] = speed  # Among the events. Beside the receiver it would delay them all alike.
        np.savez(tmp_path / "m.npz", vp=vp, dx=5, dz=5)
        results.append(bedcore.eig(site(tmp_path / "m.npz"), ["A"]).eig)
    assert results[0] != results[1]


def test_a_prior_outside_the_model(site, examples):
    model = examples / "model-2d.npz"
    assert (
        "50% of the expected events"
        in bedcore.eig(site(model, gaussians=[(0, 1500, 300, 200)]), ["B"]).warnings[0]
    )
    with pytest.raises(InputError, match="lie outside the model"):
        site(model, gaussians=[(-9000, 1500, 300, 200)])
    with pytest.raises(InputError, match=r"Station 'B'.*outside"):
        site(model, "name,x (m)\nA,0\nB,80000")


def test_a_catalogue_becomes_the_prior(site):
    events = np.random.default_rng(0).normal((4000, 1500), (500, 200), (5000, 2))
    scenario = site(
        "depth (m),vp\n0,3000", events="x,depth\n" + "\n".join(f"{x},{z}" for x, z in events)
    )
    samples = scenario.parameters(8192, 0)
    assert samples.mean(axis=0) == pytest.approx(events.mean(axis=0), abs=5)
    assert samples.std(axis=0) == pytest.approx(events.std(axis=0), rel=0.06)


@pytest.mark.parametrize(
    "stations",
    ["name,lat,lon\nA,0,179.98\nB,0,-179.97", "name,LONGITUDE,Latitude\nA,179.98,0\nB,-179.97,0"],
)
def test_degrees_are_projected_across_the_date_line(site, stations):
    assert site("depth (m),vp\n0,3000", stations).candidates == pytest.approx(
        [0, 0.05 * 111_319.5], abs=0.5
    )
    chosen = site("depth (m),vp\n0,3000", stations, profile="0,179.97,0,-179")
    assert chosen.candidates[0] == pytest.approx(1113.2, abs=0.5) and not chosen.notes


def test_a_scattered_network_is_a_poor_section(site):
    scenario = site("depth (m),vp\n0,3000", "name,lat,lon\nA,50,8\nB,50,8.1\nC,50.04,8.05")
    assert "poor stand-in" in scenario.notes[0]


@pytest.mark.slow
def test_a_site_saves_as_a_zip_and_runs_with_the_same_numbers(cli, examples, tmp_path):
    files = {
        "model": examples / "model-1d.csv",
        "stations": examples / "stations.csv",
        "events": examples / "events.csv",
    }
    inputs = inputs_from_files(
        SectionGeometry, files, (), {"model.interpolation": "linear", "smoothing": 90}
    )
    saved = Saved(
        Plan(build(inputs).site.but(question="depth"), Method(samples=2048, seed=4), 3), inputs
    )
    content, suffix = dumps(saved)
    assert suffix == ".zip" and loads(Upload("site.zip", content)) == saved
    (tmp_path / "site.zip").write_bytes(content)
    options = [word for part, path in files.items() for word in (f"--{part}", path)]
    options += [
        "--read",
        "model.interpolation=linear",
        "--read",
        "smoothing=90",
        "--question",
        "depth",
        "--samples",
        "2048",
        "--seed",
        "4",
        "--receivers",
        "3",
    ]
    assert cli("design", tmp_path / "site.zip") | {"seconds": 0} == cli(
        "design", "site", *options
    ) | {"seconds": 0}


@pytest.mark.parametrize("name", ["source-location", "avo", "co2", "dn-failure"])
def test_every_scenario_survives_saving(name):
    scenario = bedcore.scenario(name, noise=0.07, noise_shape="heavy-tailed")
    constraints = Constraints((3300.0,), ((3100.0, 3200.5),), 40.0)
    saved = Saved(Plan(scenario, Method("dn", 999, 5), 4, "exchange", constraints, (3400.0,)))
    assert loads(Upload("s.toml", dumps(saved)[0])) == saved


def test_a_format_1_file_still_opens():
    plan = loads(Upload.read(ROOT / "tests" / "stored" / "format-1.toml")).plan
    scenario = bedcore.scenario("co2", noise=0.04, question="above:0.3", porosity=0.3)
    assert plan == Plan(
        scenario,
        Method("quadrature", 2048, 7),
        3,
        "exchange",
        Constraints((900.0,), ((2000.0, 2100.0),), 50.0),
        (1500.0, 2500.0),
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('format = 7\nscenario = "avo"\nnew = 1', "format version 7, newer"),
        ('scenario = "avo"', "format = 1"),
        ('format = 1\nscenario = "avo"\ncolour = 1', "'colour'"),
        ('format = 1\nscenario = "avo"\n[settings]\nnoize = 1', "'noize'"),
        ('format = 1\nscenario = "avo"\n[settings]\nnoise = [1]', "noise must be"),
        ('format = 1\nscenario = "avo"\nmethod = 3', "must be a table"),
        ('format = 1\nscenario = "avo"\n[design]\nexclude = [1, 2]', "two ends"),
        ('format = 1\nscenario = "site"', "needs the key file"),
        ("format = ", "not a scenario file"),
    ],
)
def test_bad_scenario_files(content, cause):
    with pytest.raises(InputError, match=cause):
        loads(Upload("s.toml", content.encode()))


def test_an_uploaded_scenario_reads_no_file_of_the_server(tmp_path, monkeypatch):
    (tmp_path / "model.csv").write_text("depth (m),vp\n0,3000")
    (tmp_path / "inner").mkdir()
    monkeypatch.chdir(tmp_path)

    def naming(file):
        return Upload(
            "s.toml", f"format = 1\nscenario = 'site'\n[site.model]\nfile = '{file}'".encode()
        )

    assert loads(naming("model.csv"), tmp_path).site.model.upload.name == "model.csv"
    for file, folder in (
        ("model.csv", None),
        (tmp_path / "model.csv", None),
        ("../model.csv", tmp_path / "inner"),
    ):
        with pytest.raises(InputError, match="not packed"):
            loads(naming(file), folder)


@pytest.mark.parametrize("samples", [None, 4096, 512])
def test_auto_and_a_chosen_count_both_survive_saving(samples):
    plan = Plan(bedcore.scenario("avo"), Method(samples=samples))
    assert loads(Upload("saved", dumps(Saved(plan))[0])).plan == plan
