"""Known figures come back from simulated picks, in every format; and stated errors come true on
real ones.
"""

import csv
import datetime
import os
import re

import numpy as np
import pytest

import bedcore
from benchmarks import calaveras
from benchmarks.locator import Locator
from benchmarks.simulated_picks import World, write
from tests.conftest import MARMOUSI_FOLDER

CALAVERAS = MARMOUSI_FOLDER.parent / "calaveras"
needs_calaveras = pytest.mark.skipif(
    not (CALAVERAS.is_dir() or os.environ.get("CI")), reason=f"needs {CALAVERAS}"
)
METRES_IN_A_DEGREE = 111_319.5, 110_574.3
"""East and north, at the equator."""


@pytest.mark.slow
@pytest.mark.parametrize(
    "world",
    [
        World(stations=70, events=150, bad=0.1),
        World(fixed=False, events=200, noise=0.06),
        World(fixed=False, velocity_error=0.025, velocity_length=0, ps_correlation=0),
        World(velocity_error=0, events=150),
    ],
    ids=["fixed delays", "changing delays", "corrected", "exact"],
)
def test_known_figures_come_back(world, tmp_path):
    """The fixed delays are one draw, so 70 stations give their size to about 12% and their length
    to 35%.
    """
    fit = bedcore.calibrate(**write(world, tmp_path))
    assert fit.noise == pytest.approx(world.noise, rel=0.1 if world.fixed else 0.25)
    assert fit.velocity_error == pytest.approx(
        world.velocity_error, rel=0.3 if world.fixed else 0.1
    )
    if world.velocity_error:
        assert fit.velocity_length == pytest.approx(
            world.velocity_length, rel=0.7 if world.fixed else 0.3, abs=600
        )
        assert fit.ps_correlation == pytest.approx(world.ps_correlation, abs=0.15)
        assert (fit.fixed_share > 0.7) == world.fixed
    assert fit.detection == pytest.approx(
        {name: getattr(world, name) for name in fit.detection}, rel=0.15
    )
    assert 0.4 * world.bad < fit.bad_picks / (fit.picks + fit.bad_picks) < 1.1 * world.bad


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def rewrite(path, changed):
    changed = list(changed)
    path.write_text(
        "\n".join([",".join(changed[0]), *(",".join(map(str, row.values())) for row in changed)])
    )


def figures(fit):
    return fit.noise, fit.velocity_error, fit.picks, fit.detection["background"]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    files = write(World(stations=14, events=70), tmp_path_factory.mktemp("small"))
    return files, bedcore.calibrate(**files)


def test_a_shifted_catalogue_and_a_wrong_clock_change_little(small, tmp_path):
    (files, usual), events, picks = small, tmp_path / "events.csv", tmp_path / "picks.csv"
    rewrite(
        events,
        (
            row | {"x_m": float(row["x_m"]) + 600, "depth_m": float(row["depth_m"]) + 500}
            for row in rows(files["events"])
        ),
    )
    shifted = bedcore.calibrate(**files | {"events": events})
    assert figures(shifted)[:3] == pytest.approx(figures(usual)[:3], rel=0.15)
    rewrite(
        picks,
        (
            row | {"time_s": float(row["time_s"]) + 3 * (row["station"] == "S03")}
            for row in rows(files["picks"])
        ),
    )
    late = bedcore.calibrate(**files | {"picks": picks})
    assert any("'S03'" in each and "clock" in each for each in late.warnings)
    assert figures(late)[:2] == pytest.approx(figures(usual)[:2], rel=0.2)


def in_degrees(row):
    return 30 + float(row["x_m"]) / METRES_IN_A_DEGREE[0], float(row["y_m"]) / METRES_IN_A_DEGREE[1]


def hypodd(events, picks):
    for event in events:
        longitude, latitude = in_degrees(event)
        depth = float(event["depth_m"]) / 1000
        yield (
            f"# 2020 1 1 0 0 0.0 {latitude:.6f} {longitude:.6f} {depth} {event['magnitude']} 0 0 0 "
            f"{event['event']}"
        )
        yield from (
            f"{each['station']} {each['time_s']} 1.0 {each['phase']}"
            for each in picks
            if each["event"] == event["event"]
        )
        yield "S01 99.0 0.0 P"


def quakeml(events, picks):
    yield (
        '<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" '
        'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"><eventParameters>'
    )
    for event in events:
        yield f'<event publicID="smi:x/event/{event["event"]}"><origin publicID="smi:x/o">'
        values = zip(
            ("longitude", "latitude", "depth"), (*in_degrees(event), event["depth_m"]), strict=True
        )
        yield from (f"<{name}><value>{value}</value></{name}>" for name, value in values)
        yield f"</origin><magnitude><mag><value>{event['magnitude']}</value></mag></magnitude>"
        for each in (each for each in picks if each["event"] == event["event"]):
            time = datetime.datetime(2020, 12, 31, 23, 59, 58) + datetime.timedelta(
                seconds=float(each["time_s"])
            )
            yield (
                f"<pick><time><value>{time.isoformat()}Z</value></time>"
                f"<phaseHint>{each['phase']}g</phaseHint>"
            )
            yield f'<waveformID networkCode="XX" stationCode="{each["station"]}"/></pick>'
        yield "</event>"
    yield "</eventParameters></q:quakeml>"


@pytest.mark.parametrize("lines", [hypodd, quakeml])
def test_a_catalogue_with_its_picks_in_one_file(lines, small, tmp_path, cli):
    (files, usual), stations, both = small, tmp_path / "stations.csv", tmp_path / "both"
    places = ((row["name"], *in_degrees(row)) for row in rows(files["stations"]))
    rewrite(
        stations,
        ({"name": name, "longitude": x, "latitude": y, "elevation_m": 0} for name, x, y in places),
    )
    both.write_text("\n".join(lines(rows(files["events"]), rows(files["picks"]))))
    fit = cli("calibrate", "--model", files["model"], "--stations", stations, "--picks", both)
    found = fit["noise"], fit["velocity_error"], fit["picks"], fit["detection"]["background"]
    assert found == pytest.approx(figures(usual), rel=0.03)
    scenario = bedcore.network(files["model"], stations=stations, **fit["settings"])
    assert (
        scenario.delays[:2] == (fit["velocity_error"], fit["velocity_length"])
        and scenario.noise == fit["noise"]
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text.replace("time_s", "when"), "it has no time"),
        (
            lambda text: text.replace(",S", ",Z").replace(",Z,", ",S,"),
            "none of its stations, such as 'Z",
        ),
        (lambda text: text.replace("\n", "\nE")[:-1], "none of its events"),
        (lambda text: "\n".join(text.splitlines()[:30]), "too few to calibrate"),
        (lambda text: text.replace(",P,", ",PmP,").replace(",S,", ",Lg,"), "no P or S pick"),
        (lambda text: '<!DOCTYPE a [<!ENTITY b "c">]>\n<quakeml></quakeml>', "DOCTYPE|XML"),
        (lambda text: "<quakeml><event></quakeml>", "damaged"),
    ],
)
def test_unusable_picks_are_refused_by_their_cause(change, cause, small, tmp_path):
    (path := tmp_path / "picks.csv").write_text(change(small[0]["picks"].read_text()))
    with pytest.raises(bedcore.InputError, match=cause):
        bedcore.calibrate(**small[0] | {"picks": path})


def test_a_model_of_the_wrong_speed_and_times_in_the_wrong_unit_are_noticed(small, tmp_path):
    (files, usual), model, picks = small, tmp_path / "model.csv", tmp_path / "picks.csv"
    model.write_text(files["model"].read_text().replace("5000", "4000"))
    [warning] = bedcore.calibrate(**files | {"model": model}).warnings
    assert int(re.search(r"too slow by about (\d+)%", warning)[1]) == pytest.approx(20, abs=3)
    assert not any("too slow" in each or "too fast" in each for each in usual.warnings)
    rewrite(picks, (row | {"time_s": 1000 * float(row["time_s"])} for row in rows(files["picks"])))
    with pytest.raises(bedcore.InputError, match="Check that they are seconds"):
        bedcore.calibrate(**files | {"picks": picks})


def test_with_no_magnitudes_only_the_errors_are_fitted(small, tmp_path):
    (files, usual), events = small, tmp_path / "events.csv"
    rewrite(events, (row | {"magnitude": ""} for row in rows(files["events"])))
    fit = bedcore.calibrate(**files | {"events": events})
    assert fit.detection is None and "background" not in fit.settings and fit.noise == usual.noise
    assert any("too few events have magnitudes" in each for each in fit.warnings)


def test_the_independent_locator_has_the_closed_forms_times_and_finds_its_events():
    locator, events = (
        Locator(np.array([0.0, 10]), np.array([5.0, 8])),
        np.array([(1.0, 2, 4), (-3, 1, 7)]),
    )
    stations = np.array([(0.0, 0), (9, 1), (-6, 7), (-5, -8), (3, 12), (91, 2)])
    times = locator.times(events, stations)
    assert times[0, [0, -1]] == pytest.approx(
        [21**0.5 / 5, 90 / 8 + 16 * (1 / 25 - 1 / 64) ** 0.5], abs=0.001
    )
    assert locator.locate(stations, times + 17) == pytest.approx(events, abs=0.01)


@needs_calaveras
@pytest.mark.slow
@pytest.mark.parametrize("velocities", ["regional", "corrected"])
def test_real_misses_are_within_a_factor_of_the_stated_errors(velocities, tmp_path):
    trial = calaveras.Trial(CALAVERAS, tmp_path)
    drawn = [rows for size in calaveras.SIZES for rows in calaveras.subnetworks(size, 7)]
    ratios = [
        np.median(trial.misses(rows, velocities), axis=0) / trial.stated(rows, velocities)
        for rows in drawn
    ]
    assert all(0.4 < each < 2 for each in np.median(ratios, axis=0))


@needs_calaveras
@pytest.mark.slow
def test_a_network_with_the_calaveras_fit_warns_first_that_its_model_is_too_slow():
    files = {name: CALAVERAS / f"{name}.csv" for name in ("stations", "events")} | {
        "model": CALAVERAS / "layers.csv"
    }
    fit = bedcore.calibrate(**files, picks=CALAVERAS / "picks.csv")
    network = bedcore.network(**files, **fit.settings)
    assert "too slow by about 12%" in network.vocabulary.worded(network.notes)[0].for_readers
