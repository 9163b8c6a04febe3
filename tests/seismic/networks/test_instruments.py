"""Amplitudes, arrays and fibre, against references and the formulas written out; and the searches
that mix them.
"""

import itertools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy import special

import bedcore
from bedcore import progress
from bedcore.estimators import laplace
from bedcore.plan import Plan
from bedcore.seismic.instruments import hearing
from bedcore.seismic.instruments.alternatives import alternatives
from bedcore.seismic.instruments.laying import PLAIN_SHAPES, Laying
from benchmarks.instruments import BENT, CLOUD, CROSS, in_uniform_rock
from benchmarks.networks import calibrated, in_gradient
from tests.seismic.networks.by_hand import Model

REFERENCES = json.loads(Path(__file__).with_name("instrument-references.json").read_text())
"""From an independent tempered sampler, good to about 0.06 nats and 4%."""
MIX = {"stations": [(5000, 0, 0), (-3000, 4000, 0)], "arrays": [(0, -4000, 0)], "fibre": BENT}


@pytest.fixture(scope="module")
def mix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mix")
    return in_uniform_rock(
        folder, CLOUD, **MIX, amplitudes="yes", magnitude=0.7, channel_spacing=1000
    )


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    return in_uniform_rock(
        tmp_path_factory.mktemp("bare"), CLOUD, area=(-4000, 4000, -4000, 4000), step=1000
    )


@pytest.mark.parametrize("case", REFERENCES, ids=lambda case: case["name"])
def test_the_references(case, tmp_path):
    places = {kind: case.get(kind, ()) for kind in ("stations", "arrays", "fibre")}
    scenario = in_uniform_rock(tmp_path, case["clouds"], **places, **case["settings"])
    found = bedcore.accuracy(scenario, [])
    assert bedcore.eig(scenario, [], samples=8192).eig == pytest.approx(case["eig"], abs=0.12)
    assert found.errors == pytest.approx(case["errors"], rel=0.08) and found.reliable


def test_a_mixed_surveys_data_chances_and_posterior_are_the_formulas(mix):
    model, experiment = (
        Model(*MIX.values(), spacing=1000, magnitude=0.7),
        mix.experiment([mix.existing], 16_384, 3),
    )
    events, rows = experiment.parameters, experiment.rows
    data, chances = model.data(events), model.chances(events)
    assert np.abs((experiment.predict(events, rows) - data)[:, model.has]).max() < 0.002
    # The table's rays are a degree apart, which tells only where a wave runs almost exactly along
    # or across the cable.
    misses = np.abs(experiment.chances(events, rows)[:, :2] - chances)
    assert misses[..., :3].max() < 1e-9 and np.quantile(misses, 0.99) < 0.005
    recorded = experiment.recorded(events, rows)
    assert not recorded[:, ~model.has].any() and (recorded[:, 1:3, :3] == recorded[:, :1, :3]).all()
    both = (recorded[:, 0] & recorded[:, 1])[:, 3:].mean()
    assert both == pytest.approx((chances[:, 0] * chances[:, 1])[:, 3:].mean(), abs=0.005)
    for seed in range(3):
        found = bedcore.survey(mix, [], seed=seed)
        weights = special.softmax(model.log_likelihood(found.observed, found.truth, data, chances))
        mean = weights @ events
        assert np.abs((found.mean - mean) / found.sd).max() < 0.2
        assert found.sd == pytest.approx(np.sqrt(weights @ (events - mean) ** 2), rel=0.15)


def test_derivatives_and_the_fast_path_in_layered_rock(tmp_path):
    scenario = in_gradient(tmp_path, CROSS[:2], 3000, 0.5, gaussians=CLOUD, amplitudes="yes")
    design = scenario.make_space().positions(
        "1000,3000,array;-2000,0,fibre,0,-1500;-3000,2000,array;0,-3000"
    )
    experiment = scenario.experiment([[*scenario.existing, *design]], 64, 0)
    events, (*fixed, array, single) = experiment.parameters, experiment.rows
    exact, differenced = (
        each(events, experiment.rows)[1]
        for each in (experiment.linearised, experiment._differences)
    )
    # A slowness is a derivative already, so its own derivatives show the steps of the table.
    allowed = np.array([[0.01]] * 3 + [[0.06]] * 2) * np.linalg.norm(exact, axis=(0, 2))
    assert (np.linalg.norm(exact - differenced, axis=(0, 2)) <= allowed).all()
    [known] = laplace.posteriors(experiment, fixed, events)
    listed = np.transpose(
        [laplace.at_each(experiment, [*fixed, row], events) for row in (array, single)]
    )
    assert 0.5 * np.log(known.narrowing_with([array, single])) == pytest.approx(listed, rel=1e-5)


def test_an_array_and_a_fibre_follow_the_bent_ray(tmp_path):
    """In a gradient, rays are arcs of circles about the depth at which the velocity would be
    zero.
    """
    scenario, event = (
        in_gradient(tmp_path, [], 3000, 0.5, gaussians=CLOUD),
        np.array([[0, 0, 2000.0]]),
    )
    above, across = 3000 / 0.5, np.array([1000, 2500, 4000])
    centres = (across**2 + above**2 - (above + 2000) ** 2) / (2 * across)
    slowness = 1 / (0.5 * np.hypot(across - centres, above))
    arrays = scenario.experiment([[(x, 0, "array") for x in across]], 16, 0)
    assert arrays.predict(event, arrays.rows)[0, 2] == pytest.approx(1000 * slowness, rel=0.015)
    channels = scenario.make_space().channels((0, 0, "fibre", 5000, 0), across)
    cosines = 3000 * slowness
    expected = np.array([cosines**2, np.abs(np.sin(2 * np.arccos(cosines)))])
    assert scenario.fibre.response(event, channels)[0] == pytest.approx(expected, abs=0.02)


def test_a_straight_fibre_is_deaf_broadside_and_leaves_a_ring_which_a_bend_breaks(bare):
    scenario, truth = bare.but(velocities="exact", magnitude=2), np.array([500, 1200, 1600])
    straight = (-4000, 0, "fibre", 4000, 0)
    heard = hearing.hearing(scenario, straight, truth[None].astype(float))
    # P falls to a tenth within tan⁻¹(1/3) of broadside, and the event is 2,000 m from the cable.
    assert heard.places[heard.is_deaf, 0][[0, -1]] == pytest.approx([500 - 667, 500 + 667], abs=35)
    _, north, depth = bedcore.survey(scenario, [straight], truth).resampled(400).T
    radii, along_the_ring = np.hypot(north, depth), 2000 * np.arctan2(north, depth)
    assert abs(radii.mean() - 2000) < 3 * radii.std() and along_the_ring.std() > 8 * radii.std()
    assert bedcore.survey(scenario, [(-4000, 0, "fibre", 0, 0, 0, 4000)], truth).sd.max() < 100
    assert "in a line" in bedcore.accuracy(scenario, [straight], channel_spacing=2000).warnings[-1]


@pytest.mark.slow
def test_surveys_with_every_kind_are_calibrated(mix):
    covered, (east, north, depth) = zip(*calibrated(mix, [], 300), strict=True)
    assert covered == pytest.approx([0.9] * 3, abs=0.052)  # Three standard errors of 300 surveys.
    assert bedcore.accuracy(mix, []).errors == pytest.approx(
        [np.hypot(east, north), depth], rel=0.14
    )


def test_tremor_is_located_without_times_and_other_estimators_agree(tmp_path):
    tremor = in_uniform_rock(
        tmp_path, CLOUD, CROSS, [(3000, 3000, 0)], phases="none", slowness_error=0.1
    )
    found = bedcore.eig(tremor, []).eig
    assert (
        bedcore.survey(tremor, []).observed.shape == (3, 5)
        and bedcore.accuracy(tremor, []).by_picks
    )
    assert bedcore.eig(tremor, [], noise=0.5, velocities="exact").eig == pytest.approx(
        found, abs=0.03
    )
    assert bedcore.eig(tremor, [], estimator="nmc-reuse", samples=2048).eig == pytest.approx(
        found, abs=0.1
    )
    assert 0 < bedcore.eig(tremor, [], estimator="dn").eig - found < 0.4


def test_warnings_that_a_fibre_is_flattered(bare):
    def warned(**settings):
        return " ".join(
            bedcore.eig(bare, [(0, 0, "fibre", 1000, 0)], estimator="laplace", **settings).warnings
        )

    assert "about 250 m here" in warned(channel_spacing=200) and "Set a magnitude" in warned()
    assert "flatter" not in warned(channel_spacing=250, magnitude=1) + warned(
        channel_spacing=200, noise=0.01, magnitude=1
    )


@pytest.mark.parametrize("optimiser", ["exchange", "destruction", "genetic", "mcmc", "grid"])
def test_any_optimiser_places_the_arrays_on_their_own_ground(optimiser):
    volcano = bedcore.network(arrays=1, array_slope=4, step=4000, magnitude=None)
    found = bedcore.design(volcano, 2, optimiser=optimiser, estimator="laplace")
    [array] = [each for each in found.design if each[2:] == ("array",)]
    assert (
        len(found.design) == 2
        and volcano.region.relief.slope(volcano.make_space().coordinates([array])) <= 4
    )
    assert sorted(found.to_frame()["type"]) == ["array", "seismometer"]


def test_the_ring_beside_a_design_has_the_same_kinds(bare):
    singles = [(0, 1000), (3000, 1000), (-2000, 3000), (-2000, -2000)]
    plain, with_arrays = (
        alternatives(Plan.of(bare), design)["ring"].by_picks
        for design in (singles, [(*each, "array") for each in singles])
    )
    assert with_arrays[0] < 0.7 * plain[0]


@pytest.mark.slow
def test_a_new_cable_has_its_length_keeps_to_the_ground_and_beats_a_straight_one():
    store = bedcore.network(
        example="storage", cable_length=3000, cable_start="300,200", cable_legs=2, slope=3
    )
    found = bedcore.design(store, channel_spacing=500, without="all")
    [site] = found.sites
    corners = np.array([(each["x"], each["y"]) for each in site["corners"]])
    ground = shapely.get_coordinates(shapely.LineString(corners).segmentize(50))
    lengths = np.linalg.norm(
        np.diff(np.column_stack([ground, store.region.relief.depth(ground)]), axis=0), axis=1
    )
    assert (
        corners[0].tolist() == [300, 200]
        and len(corners) <= 3
        and lengths.sum() == pytest.approx(3000, abs=3)
    )
    assert not shapely.LineString(corners).intersects(
        store.region.forbidden
    ) and not store.make_space().misplaced(found.design)
    assert bedcore.eig(
        store, found.design, channel_spacing=500, without="all"
    ).eig == pytest.approx(found.eig, abs=0.08)
    for heading in np.radians([180, 225, 270, 315]):
        straight = [(300, 200, "fibre", 300 + 3000 * np.sin(heading), 200 + 3000 * np.cos(heading))]
        assert (
            bedcore.eig(store, straight, channel_spacing=500, without="all", effort=0.25).eig
            < found.eig
        )


def test_a_cable_may_not_cut_a_corner_of_a_polygon():
    store = bedcore.network(example="storage", cable_length=2000)
    laying = Laying(replace(Plan.of(store), receivers=1))
    assert laying.trespass((501, -700, "fibre", 501, 1300)) and not laying.trespass(
        (499, -700, "fibre", 499, 1300)
    )


def test_the_progress_of_a_cables_search_never_runs_backwards(bare):
    updates = []
    with progress.listening(updates.append):
        Laying(Plan.of(bare.but(cable_length=1000, cable_legs=1, cable_start="0,0"))).best(
            PLAIN_SHAPES["straight"], 1
        )
    fractions = [
        each.fraction
        for each in itertools.dropwhile(lambda each: "cable" not in each.message, updates)
    ]
    assert fractions == sorted(fractions) and fractions[0] == 0 < fractions[-1]


@pytest.mark.parametrize("purchase", [{"cable_length": 1000}, {"budget": 3}])
def test_what_places_only_stations_refuses_a_purchase(bare, purchase):
    with pytest.raises(bedcore.InputError, match="A study places only stations"):
        bedcore.study(bare.but(**purchase))
    with pytest.raises(bedcore.InputError, match="The view count places only stations"):
        bedcore.tradeoff(bare.but(**purchase), "count", receivers=2)


def test_a_budget_buys_the_best_mix_of_listed_sites(tmp_path):
    sites = {(3000, 0): 0, (-3000, 2000): 0, (0, 1000): 1, (500, 4500): 0, (-1000, -3000): 2}
    rows = "".join(
        f"C{index},{x},{y},{cost}\n" for index, ((x, y), cost) in enumerate(sites.items())
    )
    (tmp_path / "sites.csv").write_text(f"name,x_m,y_m,cost\n{rows}")
    prices = {"budget": 4, "array_cost": 2, "fibre_cost": 100}
    scenario = in_uniform_rock(tmp_path, CLOUD, CROSS, candidates=tmp_path / "sites.csv", **prices)
    found = bedcore.design(scenario)

    def cost(design):
        return sum(sites[each[:2]] + len(each) - 1 for each in design)

    def score(design):
        return bedcore.eig(scenario, design, estimator="laplace", samples=128).eig

    choices = itertools.product(*([None, site, (*site, "array")] for site in sites))
    affordable = [design for each in choices if 3 <= cost(design := [*filter(None, each)]) <= 4]
    assert cost(found.design) <= 4 and score(found.design) > max(map(score, affordable)) - 0.03
    assert all(len(each) == 2 for each in bedcore.design(scenario, array_cost=5).design)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"arrays": 1.5}, "arrays must be"),
        ({"arrays": 1, "array_slope": 0}, "no place for an array"),
        ({"cable_length": 10}, "in metres"),
        ({"cable_length": 2000, "cable_start": "0,0"}, "in a forbidden polygon"),
        ({"cable_length": 2000, "cable_start": "0,0,array"}, "X,Y"),
        ({"cable_length": 90_000, "cable_legs": 1, "cable_start": "WEST"}, "No course was found"),
        ({"cable_length": 5000, "channel_spacing": 10}, "Set channel_spacing to 26 m"),
        ({"new_routes": 1}, "0 route"),
        ({"budget": 0.1}, "buys nothing"),
        ({"receivers": 0}, "receivers must be"),
        ({"existing": "0,0,fibre,1000"}, "two or more corners"),
        ({"existing": "0,0,fibre,0,0"}, "no length"),
        ({"existing": "0,0,route,1"}, "no listed route"),
        ({"existing": "0,0,tiltmeter"}, "X,Y,array for an array"),
        ({"existing": "4000,0,array", "optimiser": "gradient", "magnitude": None}, "several kinds"),
    ],
)
def test_refusals(settings, cause):
    with pytest.raises(bedcore.InputError, match=cause):
        bedcore.design("network", **settings)
