"""The variational posterior as a conditional normalising flow of splines (Durkan and others 2019),
by zuko.

A lower bound. It follows skewed and sharp-edged posteriors, but must bridge the gaps between
separate peaks, and is slower than a mixture. zuko's ready-made flows draw their weights from
torch's global seed, so only its transforms are used, and our own seeded networks give their
parameters.
"""

import math
from functools import partial

import numpy as np
import torch
from torch import Tensor
from zuko.transforms import ComposedTransform, MonotonicAffineTransform, MonotonicRQSTransform

from bedcore.estimators.base import Settings
from bedcore.estimators.neural.network import Network
from bedcore.estimators.neural.posterior import PosteriorBound
from bedcore.estimators.neural.targets import Target
from bedcore.estimators.neural.training import Bound, train
from bedcore.estimators.neural.training_set import Batch

BINS, REACH = 16, 3.0
"""A spline has equal bins, and bends values within this many standard deviations.

Fewer bins are no faster.
"""
HEDGE = 0.002
"""The prior's share of the posterior.

A flow's tails are thin, and a rare truth out there would derail the training.
"""


class FlowBound:
    """Autoregressive: each dimension has a network, which sees the data and the dimensions before
    it.
    """

    steps = 1100
    batch = 512
    rate = 0.012
    scored = 384
    focus = 0.04

    def __init__(
        self, features: int, target: Target, settings: Settings, rng: np.random.Generator
    ) -> None:
        later = len(target.values) - 1
        outputs = 2 * BINS + 3
        self.networks = [Network([features, *[settings.width] * 3, outputs], rng)]
        if later:
            self.networks.append(
                Network([features + 2 * later, *[settings.width // 2] * 3, outputs], rng, later)
            )
        self.earlier = torch.ones(later, later).tril().repeat(1, 2)[..., None]

    def log_ratios(self, batch: Batch) -> Tensor:
        """ln q(t | d) − ln p(t), by the change of variables from a standard normal."""
        inputs, target, log_prior = batch
        whitened = inputs.whiten(target)
        features = inputs.features.expand(-1, -1, target.shape[1])
        outputs = self.networks[0](inputs.features).expand(-1, -1, target.shape[1])
        if len(target) > 1:
            earlier = self.earlier * torch.cat([whitened[:-1], target[:-1]]).clamp(-8, 8)
            later = self.networks[1](
                torch.cat([features.expand(len(earlier), -1, -1), earlier], dim=1)
            )
            outputs = torch.cat([outputs, later])
        affine, spline = outputs.split([4, 2 * BINS - 1], dim=1)
        before, after = (
            MonotonicAffineTransform(*pair.unbind(dim=1)) for pair in affine.split(2, dim=1)
        )
        knots = spline.mT.contiguous().split(BINS, dim=2)
        flow = ComposedTransform(
            before, MonotonicRQSTransform(torch.zeros(BINS), *knots, bound=REACH), after
        )
        normal, log_slope = flow.call_and_ladj(whitened)
        log_density = (log_slope - 0.5 * normal.square() - 0.5 * math.log(2 * math.pi)).sum(dim=0)
        log_ratio = log_density + inputs.log_stretch - log_prior
        return torch.logaddexp(log_ratio + math.log1p(-HEDGE), torch.tensor(math.log(HEDGE)))

    def terms(self, batch: Batch, training: bool) -> Tensor:
        """The log ratios at the true targets."""
        return self.log_ratios(batch)

    def ceiling(self, scored: int) -> None:
        """It has none."""
        return None


def _bound(features: int, target: Target, settings: Settings, rng: np.random.Generator) -> Bound:
    """A yes or no has no density to shape, so it gets the classifier."""
    return (PosteriorBound if target.yes_no else FlowBound)(features, target, settings, rng)


# Its first use takes a second, which is spent here, before any clock starts.
torch.broadcast_shapes(1, 1)

flow = partial(train, "flow", _bound)
