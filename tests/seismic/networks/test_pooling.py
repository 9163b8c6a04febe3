"""A long list of existing stations locates events as well as all of them would, by a sum that is
made here.
"""

import numpy as np
import pytest

import bedcore
from bedcore.seismic import by_picks

VP = 5000
BEARINGS = np.arange(8) * np.pi / 4
RING = 12_000 * np.column_stack([np.cos(BEARINGS), np.sin(BEARINGS)])
RANDOM = np.random.default_rng(0)
LAYOUTS = {
    "a cluster and a ring": np.vstack([RANDOM.normal(0, 300, (80, 2)), RING]),
    "a large cluster and a ring": np.vstack([RANDOM.normal(0, 300, (400, 2)), RING]),
    "spread evenly": RANDOM.uniform(-15_000, 15_000, (300, 2)),
    "a few near and many far": np.vstack([RING / 3, RANDOM.uniform(-100_000, 100_000, (300, 2))]),
}
DELAYS = {"exact": (0, 0, 0), "corrected": (0.025, 0, 0), "regional": (0.13, 20_000, 0.9)}


def files(folder, plan):
    rows = "".join(f"S{n},{x},{y}\n" for n, (x, y) in enumerate(plan))
    (folder / "stations.csv").write_text(f"name,x_m,y_m\n{rows}")
    (folder / "model.csv").write_text(f"depth_m,vp_m/s\n0,{VP}\n1000,{VP}\n")
    return {"model": folder / "model.csv", "stations": folder / "stations.csv"}


def variances(plan, event, size, length, between):
    """Of the epicentre and of the depth, from P and S at every station."""
    rays = event - np.pad(plan, ((0, 0), (0, 1)))
    distances = np.linalg.norm(rays, axis=1)
    slopes = np.kron([[1], [3**0.5]], rays / distances[:, None] / VP)
    jacobian = np.column_stack([slopes, np.ones(len(slopes))])
    sds = size * np.outer([1, 3**0.5], np.sqrt(distances / VP)).ravel()
    shared = (
        np.exp(-np.linalg.norm(plan[:, None] - plan, axis=2) / length)
        if length
        else np.eye(len(plan))
    )
    covariance = np.outer(sds, sds) * np.kron([[1, between], [between, 1]], shared)
    covariance += np.diag(np.repeat([0.02, 0.04], len(plan)) ** 2)
    east, north, depth, _ = np.diag(
        np.linalg.inv(jacobian.T @ np.linalg.solve(covariance, jacobian))
    )
    return east + north, depth


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_errors_are_those_of_the_whole_list(layout, tmp_path):
    base = bedcore.network(**files(tmp_path, LAYOUTS[layout]), gaussians=[(0, 0, 5000, 2000, 1000)])
    events = base.parameters(64, 0)[:6]
    for velocities, delays in DELAYS.items():
        scenario = base.but(velocities=velocities)
        experiment = scenario.experiment([list(scenario.existing)], 16, 0)
        found = by_picks.located_by(experiment, experiment.rows, events).errors()
        right = np.sqrt(
            np.mean([variances(LAYOUTS[layout], event, *delays) for event in events], axis=0)
        )
        assert found == pytest.approx(right, rel=0.06)


def test_a_section_keeps_its_outer_stations_and_the_precision_of_all(tmp_path):
    plan = np.column_stack([[*np.linspace(-300, 300, 200), -9000, 9000], np.zeros(202)])
    site = bedcore.site(
        **files(tmp_path, plan),
        gaussians=[(0, 3000, 500, 500)],
        read={"stations.status": "existing"},
    )
    assert (min(site.existing), max(site.existing)) == pytest.approx((-9000, 9000), abs=0.01)
    assert np.sum(site.noise_at(np.array(site.existing)) ** -2.0) == pytest.approx(202 / 0.02**2)
