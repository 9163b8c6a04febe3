"""The variational posterior (Barber and Agakov 2003; Foster and others 2019): E[ln q(t | d) - ln
p(t)].

A lower bound, loose where the network cannot follow the posterior: very sharp or many-peaked ones.
"""

from functools import partial

import numpy as np
import torch
from torch import Tensor

from bedcore.estimators.base import Settings
from bedcore.estimators.neural.density import mixture_log_density, mixture_outputs
from bedcore.estimators.neural.network import Network
from bedcore.estimators.neural.split import MAX_SCORED
from bedcore.estimators.neural.targets import Target
from bedcore.estimators.neural.training import train
from bedcore.estimators.neural.training_set import Batch


def posterior_network(
    features: int, target: Target, settings: Settings, rng: np.random.Generator, members: int = 1
) -> Network:
    """A mixture density network, or a classifier for a yes/no question."""
    outputs = 1 if target.yes_no else mixture_outputs(len(target.values), settings.components)
    return Network([features, *[settings.width] * 3, outputs], rng, members)


def log_posterior(outputs: Tensor, target: Tensor, yes_no: bool) -> Tensor:
    """ln q(target | data), (members, batch), from the network's `outputs`.

    A yes is 1 here, and a no is −1.
    """
    if yes_no:
        return -torch.nn.functional.softplus(-outputs[:, 0] * target[:, 0])
    return mixture_log_density(outputs, target)


class PosteriorBound:
    """A `training.Bound`.

    Its network learns only how the posterior differs from the best linear one.
    """

    steps = 900
    batch = 512
    rate = 0.012
    scored = MAX_SCORED
    focus = 0.04

    def __init__(
        self, features: int, target: Target, settings: Settings, rng: np.random.Generator
    ) -> None:
        self.yes_no = target.yes_no
        if target.is_fitted:
            # It must learn the shape of the prior too. Rougher scores away from the peak pay for
            # the extra steps.
            self.steps = 1050
            self.rate = 0.02
            self.focus = 0.025
            self.scored = 2048
        self.networks = [posterior_network(features, target, settings, rng)]

    def log_ratios(self, batch: Batch) -> Tensor:
        """ln q(t | d) − ln p(t)."""
        inputs, target, log_prior = batch
        if not self.yes_no:
            target = inputs.whiten(target)
            log_prior = log_prior - inputs.log_stretch
        return (
            log_posterior(self.networks[0](inputs.features), target[None], self.yes_no)[0]
            - log_prior
        )

    def terms(self, batch: Batch, training: bool) -> Tensor:
        """The log ratios at the true targets."""
        return self.log_ratios(batch)

    def ceiling(self, scored: int) -> None:
        """It has none."""
        return None


var_posterior = partial(train, "var-posterior", PosteriorBound, pairs=600_000)
