"""Travel times through the whole chain, from a model's file, against closed forms and fast
marching.
"""

import numpy as np
import pytest

import bedcore
from bedcore.scenarios.physics import marching
from benchmarks.networks import in_gradient

CLOUD = [(0, 0, 2500, 3000, 1200)]
DEPTHS = (-800, 0, 1200, 2900, 6000)
"""Of stations: on a hill, on the ground, and in boreholes above and below the events."""


def events_and_stations(scenario, reach):
    rng = np.random.default_rng(0)
    events = scenario.sample_prior(600, rng)
    distances, bearings = np.geomspace(20, reach, 60), rng.uniform(0, 7, 60)
    plan = distances[:, None] * np.column_stack([np.sin(bearings), np.cos(bearings)])
    return events, np.column_stack([plan, np.resize(DEPTHS, 60)])


def layered(folder, rows):
    (folder / "model.csv").write_text(f"depth_m,vp,vs\n{rows}")
    (folder / "wells.csv").write_text(
        "name,x_m,y_m,depth_m\n" + "".join(f"W{z},9,9,{z}\n" for z in DEPTHS)
    )
    read = {"model.interpolation": "layers", "surface": 0}
    return bedcore.network(
        folder / "model.csv", stations=folder / "wells.csv", gaussians=CLOUD, read=read
    )


@pytest.mark.parametrize(("vp", "gradient"), [(3000, 0.5), (5000, 0.05), (1500, 0.6)])
def test_a_gradient(tmp_path, vp, gradient):
    scenario = in_gradient(tmp_path, [(9, 9, z) for z in DEPTHS[1:]], vp, gradient, gaussians=CLOUD)
    events, places = events_and_stations(scenario, 25_000)
    places = places[places[:, 2] >= 0]

    def exact(events):
        squares = ((events[:, None] - places) ** 2).sum(axis=2)
        speeds = np.outer(vp + gradient * events[:, 2], vp + gradient * places[:, 2])
        return np.arccosh(1 + gradient**2 * squares / (2 * speeds)) / gradient

    found, jacobian = scenario.travel_times.linearised(events, places)
    assert found[:, 0] == pytest.approx(exact(events), rel=0.005)
    assert found[:, 1] == pytest.approx(3**0.5 * exact(events), rel=0.005)
    slopes = np.stack(
        [exact(events + step / 2) - exact(events - step / 2) for step in np.eye(3)], axis=1
    )
    assert (
        np.quantile(
            np.linalg.norm(jacobian[:, 0] - slopes, axis=1) / np.linalg.norm(slopes, axis=1), 0.9
        )
        < 0.03
    )


@pytest.mark.parametrize(
    ("interface", "above", "below"), [(4000, 3000, 6000), (2000, 4000, 5000), (2000, 5500, 3500)]
)
def test_two_layers_with_a_head_wave(tmp_path, interface, above, below):
    scenario = layered(tmp_path, f"0,{above},{above / 2}\n{interface},{below},{below / 1.6}\n")
    events, places = events_and_stations(scenario, 90_000)
    across = np.linalg.norm(events[:, None, :2] - places[:, :2], axis=2)
    event, station = np.broadcast_arrays(events[:, 2:] - interface, places[:, 2] - interface)
    for phase, (upper, lower) in enumerate([(above, below), (above / 2, below / 1.6)]):
        own, other = np.where(event < 0, upper, lower), np.where(event < 0, lower, upper)
        sine, legs = np.minimum(own / other, 1 - 1e-12), np.abs(event + station)
        head = across / other + legs * np.sqrt(1 - sine**2) / own
        head[(own > other) | (across < legs * np.tan(np.arcsin(sine)))] = np.inf
        same_side = np.minimum(np.hypot(across, event - station) / own, head)
        # Fermat: the least time over where the ray crosses the interface.
        low, high = 0 * across, across.copy()
        for _ in range(40):
            middle = (low + high) / 2
            beyond = (
                middle / np.hypot(middle, event) / own
                > (across - middle) / np.hypot(across - middle, station) / other
            )
            low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
        crossing = np.hypot(low, event) / own + np.hypot(across - low, station) / other
        assert (head == same_side).mean() > 0.02
        exact = np.where(event * station > 0, same_side, crossing)
        assert scenario.travel_times(events, places)[:, phase] == pytest.approx(exact, rel=0.005)


def test_a_slow_layer_between_fast_ones_agrees_with_fast_marching(tmp_path):
    scenario = layered(tmp_path, "0,2500,1400\n800,4500,2500\n1600,3200,1800\n3200,5800,3300\n")
    depths, across = np.arange(0, 6000, 10.0), np.arange(0, 12_000, 10.0)
    speed = np.array([2500.0, 4500, 3200, 5800])[
        np.searchsorted([800, 1600, 3200], depths, side="right")
    ]
    for level in (0, 2900):
        marched = marching.solve(
            speed[:, None].repeat(len(across), axis=1), (10.0, 10.0), np.array([0, level])
        )
        x, z = np.meshgrid(across[200::50], depths[25:500:25])
        found = scenario.travel_times(
            np.column_stack([x.ravel(), 0 * x.ravel(), z.ravel()]), np.array([[0, 0, level]])
        )
        assert found[:, 0, 0] == pytest.approx(marched[25:500:25, 200::50].ravel(), rel=0.01)
