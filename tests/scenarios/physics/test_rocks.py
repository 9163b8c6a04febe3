import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bedcore
from bedcore.scenarios.co2 import ROCK
from bedcore.scenarios.physics.zoeppritz import Layer, reflection_pp


def test_avo_amplitudes():
    offsets = np.array([0, 500, 1000, 1100, 1500, 3500.0])
    amplitudes = bedcore.scenario("avo").forward(np.array([[3750.0]]), offsets)[:, 0]
    assert amplitudes == pytest.approx(
        [0.15385, 0.11382, 0.32593, 0.91168, 0.85947, 0.91152], abs=1e-5
    )
    coefficients = reflection_pp(
        Layer(2000, 1000, 2000), Layer(4000, 2300, 2400), np.radians([0, 20, 40, 60])
    )
    assert np.abs(coefficients) == pytest.approx([0.411765, 0.345739, 0.313733, 0.658392], abs=1e-6)


layers = st.builds(
    lambda vp, ratio, rho: Layer(vp, vp * ratio, rho),
    st.floats(1500, 6000),
    st.floats(0.3, 0.65),
    st.floats(1500, 3000),
)


@given(layers, layers, st.floats(0, 1.5))
def test_zoeppritz_solves_the_four_boundary_conditions(upper, lower, angle):
    p = np.sin(angle) / upper.vp
    (a1, b1, r1), (a2, b2, r2) = upper, lower
    i1, j1, i2, j2 = (np.sqrt(complex(1 - (p * speed) ** 2)) for speed in (a1, b1, a2, b2))
    k1, k2 = 1 - 2 * (b1 * p) ** 2, 1 - 2 * (b2 * p) ** 2
    system = np.array(
        [
            [-a1 * p, -j1, a2 * p, j2],
            [i1, -b1 * p, i2, -b2 * p],
            [2 * r1 * b1**2 * p * i1, r1 * b1 * k1, 2 * r2 * b2**2 * p * i2, r2 * b2 * k2],
            [-r1 * a1 * k1, 2 * r1 * b1**2 * p * j1, r2 * a2 * k2, -2 * r2 * b2**2 * p * j2],
        ]
    )
    expected = np.linalg.solve(system, system[:, 0] * [-1, 1, 1, -1])[0]
    assert reflection_pp(upper, lower, np.array(angle)) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("saturation", "expected"), [(0, (3029.44, 2031.59, 2059.42)), (1, (2696.04, 2094.64, 1937.32))]
)
def test_gassmann_at_the_means(saturation, expected):
    scenario = bedcore.scenario("co2")
    reservoir = scenario.layers(
        np.array([[saturation, *(getattr(scenario, name) for name in ROCK)]])
    )[1]
    assert np.ravel(reservoir) == pytest.approx(expected, abs=0.01)
