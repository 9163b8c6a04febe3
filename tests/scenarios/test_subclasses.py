"""Scenarios as users write them."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

import bedcore
from bedcore.scenarios import Avo
from bedcore.scenarios.base import setting
from tests.linear import Linear


class Annotated(Linear):
    noise: float = 0.1


class Assigned(Linear):
    noise = 0.1


@dataclass(frozen=True)
class DecoratedButNotAnnotated(Linear):
    noise = 0.1


class WithGain(Linear):
    gain: float = setting(2, 1, 9, 1, "Gain", "It multiplies the data.")


@dataclass(frozen=True)
class Grandchild(Annotated):
    pass


@pytest.mark.parametrize(
    "kind", [Annotated, Assigned, DecoratedButNotAnnotated, WithGain, Grandchild]
)
def test_a_setting_that_would_be_ignored_is_refused(kind):
    with pytest.raises(bedcore.InputError, match=r"sets (noise|gain) .* @dataclass\(frozen=True\)"):
        kind()


def test_a_subclass_may_add_a_setting():
    @dataclass(frozen=True)
    class Louder(Linear):
        gain: float = setting(2, 1, 9, 1, "Gain", "It multiplies the data.")

        def forward(self, parameters, positions):
            return self.gain * super().forward(parameters, positions)

    for gain in (2, 4):
        # The second would get the first's table, if the setting were not part of the cache's key.
        exact = Linear(noise=0.5 / gain).exact([100])
        assert bedcore.eig(Louder(), [100], gain=gain).eig == pytest.approx(exact, abs=0.01)
    with pytest.raises(bedcore.InputError, match="gain"):
        Louder(gain=10)


def test_a_table_has_the_density_of_the_prior_that_was_sampled_or_none():
    class Wider(Avo):
        def sample_prior(self, count, rng):
            return rng.normal(3750, 600, (count, 1))

    class Known(Wider):
        def log_prior(self):
            return lambda points: stats.norm.logpdf(points[:, 0], 3750, 600)

    points = np.array([[3000.0]])
    assert Wider().table([[1000]], 64, 0).log_prior is None
    assert Known().table([[1000]], 64, 0).log_prior(points) == pytest.approx(
        stats.norm.logpdf(3000, 3750, 600)
    )
    assert Avo().table([[1000]], 64, 0).log_prior(points) == pytest.approx(
        stats.norm.logpdf(3000, 3750, 300)
    )
