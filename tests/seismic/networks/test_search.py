"""Searches and trade-offs on a map."""

import json

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import bedcore
from bedcore.optimisers import baselines
from bedcore.plan import Plan
from benchmarks.networks import eight_stations, in_gradient


@pytest.fixture(scope="module")
def volcano():
    return bedcore.network(step=1000)


def test_eight_stations_reach_the_best_design_known_and_beat_the_usual_ones(tmp_path):
    scenario = eight_stations(tmp_path)
    best, plan = bedcore.design(scenario, 8), Plan(scenario, Plan.of(scenario).method, 8)
    assert len(scenario.candidates) == 51**2 and best.eig >= 9.12
    for usual in (baselines.ring_design(plan), baselines.even_design(plan)):
        assert 8 < bedcore.eig(scenario, usual).eig < best.eig - 0.2


@pytest.mark.parametrize(("count", "central"), [(4, 1), (5, 1), (6, 2), (7, 2), (8, 2)])
def test_one_event_wants_a_ring_and_a_centre(tmp_path, count, central):
    depth, radius, speed, noise, sd = 3000, 6000, 5000, 1e-4, 30
    bearings = np.radians(np.arange(0, 360, 6))
    sites = [
        (radius * share * np.sin(b), radius * share * np.cos(b))
        for share in (0.4, 0.7, 1)
        for b in bearings
    ]
    rows = "".join(
        f"C{index},{x:.2f},{y:.2f}\n" for index, (x, y) in enumerate([(0, 0)] * 3 + sites)
    )
    (tmp_path / "sites.csv").write_text(f"name,x_m,y_m\n{rows}")
    settings = {
        "candidates": tmp_path / "sites.csv",
        "phases": "p",
        "noise": noise,
        "velocities": "exact",
    }
    found = bedcore.design(
        in_gradient(tmp_path, [], speed, 0, gaussians=[(0, 0, depth, sd, sd)], **settings), count
    )
    assert sorted(np.hypot(*np.transpose(found.design)).round(-2)) == [0] * central + [radius] * (
        count - central
    )
    angle = np.arctan2(radius, depth)
    determinant = (
        central
        * (count - central) ** 3
        * np.sin(angle) ** 4
        * (1 - np.cos(angle)) ** 2
        / (4 * speed**6)
    )
    assert found.eig == pytest.approx(
        0.5 * np.log(determinant / count * (sd / noise) ** 6), abs=0.04
    )


@pytest.mark.parametrize("optimiser", ["construction", "exchange", "annealing", "genetic"])
@pytest.mark.parametrize("estimator", ["importance", "laplace", "dn"])
def test_every_search_keeps_to_where_stations_may_go(volcano, estimator, optimiser):
    found = bedcore.design(
        volcano, 3, estimator=estimator, optimiser=optimiser, spacing=2500, slope=12, effort=0.25
    )
    places = np.array(found.design)
    assert (
        pdist(np.vstack([places, volcano.existing])).min() >= 2500
        and np.hypot(*places.T).min() > 1500
    )
    assert (
        min(site["elevation"] for site in found.sites) >= 0
        and volcano.region.relief.slope(places).max() <= 12
    )
    assert found.eig > bedcore.eig(volcano, []).eig + 2


@pytest.mark.slow
@pytest.mark.parametrize("optimiser", ["bayesian", "destruction", "gradient", "grid", "mcmc"])
def test_the_other_searches_come_near_exchange(volcano, optimiser):
    options = {"magnitude": None, "step": 2000, "spacing": 2500, "slope": 12}
    found = bedcore.design(
        volcano, optimiser=optimiser, effort=1 if optimiser == "gradient" else 0.25, **options
    )
    places = np.array(found.design)
    assert (
        pdist(np.vstack([places, volcano.existing])).min() >= 2500
        and volcano.region.relief.slope(places).max() <= 12
    )
    assert found.eig > bedcore.design(volcano, **options).eig - 0.15


@pytest.mark.parametrize(
    ("options", "need"),
    [
        (
            {"estimator": "quadrature"},
            "one independent datum at each place.*These can: importance, nmc",
        ),
        (
            {"estimator": "dn", "question": "depth"},
            "likelihood of the data given the answer alone.*These can: ",
        ),
        ({"optimiser": "gradient"}, "change smoothly with position"),
    ],
)
def test_a_refusal_names_the_unmet_need(volcano, options, need):
    with pytest.raises(bedcore.InputError, match=need):
        bedcore.design(volcano, **options)


def test_none_is_a_value_where_it_means_something(volcano, tmp_path):
    design, silent = [(4000, 800)], volcano.but(magnitude=-1)
    every_pick = bedcore.eig(volcano.but(magnitude="none"), design).eig
    assert (
        bedcore.eig(silent, design, magnitude=None, noise=None).eig
        == every_pick
        > bedcore.eig(silent, design).eig + 2
    )
    (saved := tmp_path / "few.toml").write_text(
        'format = 2\nscenario = "avo"\n[method]\nsamples = 64\n'
    )
    assert (
        bedcore.eig(saved, [971], samples=None).eig
        == bedcore.eig("avo", [971]).eig
        != bedcore.eig(saved, [971]).eig
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"exclude": [(0, 9)]}, "forbidden polygons"),
        ({"noise_shape": "heavy-tailed"}, "Gaussian"),
        ({"step": 5}, "the limit is 100,000"),
        ({"area": "0,1"}, "four numbers"),
        ({"area": "0,9e6,0,9"}, "flat Earth"),
        ({"area": "12000,14000,-9000,0"}, "below sea level"),
        ({"spacing": 1e5}, "no room"),
        ({"existing": "5"}, "X,Y"),
        ({"without": "NOPE"}, "WEST"),
        ({"magnitude": "big"}, "finite number"),
    ],
)
def test_bad_settings_name_their_cause(volcano, options, cause):
    with pytest.raises(bedcore.InputError, match=cause):
        bedcore.design(volcano, **options)


def test_the_seabed_and_allowed_polygons(volcano, tmp_path):
    assert all(site["elevation"] < 0 for site in bedcore.design(volcano, ground="seabed").sites)
    ring = [[2000, 2000], [6000, 2000], [6000, 6000], [2000, 6000], [2000, 2000]]
    (tmp_path / "plot.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    inside = np.array(bedcore.design(bedcore.network(allowed=tmp_path / "plot.json")).design)
    assert inside.min() >= 2000 and inside.max() <= 6000


def test_listed_sites_keep_their_noise_depth_and_cost(tmp_path):
    rows = "LOUD,0,0,0,2,0\nWELL,0,0,1500,0.02,5\nNEAR,50,0,0,0.02,0\n"
    (tmp_path / "sites.csv").write_text(f"name,x_m,y_m,depth_m,noise_s,cost\n{rows}")
    ring = [(6000, 0, 0), (-3000, 5200, 0), (-3000, -5200, 0)]
    own = {
        "candidates": tmp_path / "sites.csv",
        "gaussians": [(0, 0, 3000, 500, 300)],
        "phases": "p",
    }
    scenario = in_gradient(tmp_path, ring, 4000, 0.1, velocities="exact", **own)
    found = bedcore.design(scenario, 2)
    assert {site["name"]: site["elevation"] for site in found.sites} == {"WELL": -1500, "NEAR": 0}
    assert bedcore.eig(scenario, "LOUD").eig < bedcore.eig(scenario, "NEAR").eig - 0.5
    cheap = bedcore.tradeoff(scenario, "budget", sensors=[("One", 0.02, 1)], budget=3)[-1]
    assert "WELL" not in map(scenario.make_space().station, cheap["design"])


@pytest.mark.slow
def test_tradeoffs(volcano):
    by_count = [row["errors"]["depth"] for row in bedcore.tradeoff(volcano, "count", receivers=3)]
    assert by_count == sorted(by_count, reverse=True)
    planned, *losses, noisier, _ = bedcore.tradeoff(volcano, "mishaps", receivers=1)
    assert {"WEST fails", "TOWN fails"} <= {row["case"] for row in losses}
    assert max(row["eig"] for row in (*losses, noisier)) < planned["eig"]
    first, *_, last = bedcore.tradeoff(
        volcano, "questions", question="epicentre", other="depth", receivers=1
    )
    assert first["eig"] > last["eig"] and first["other"]["eig"] < last["other"]["eig"]
    with pytest.raises(bedcore.InputError, match="cannot adapt"):
        bedcore.tradeoff(volcano, "adaptive")
    [row] = bedcore.study(
        volcano, estimators=["laplace"], budgets=[256], seeds=1, optimiser="construction"
    )
    assert row["true_eig"] == pytest.approx(row["reference_eig"], abs=0.15)
