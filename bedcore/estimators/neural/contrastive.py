"""Lower bounds that contrast a datum's own target with other samples' targets, through a critic g(t, d).

InfoNCE (van den Oord and others 2018) cannot exceed ln K. FLO (Guo and others 2021) learns the
contrast's normaliser in place of averaging inside a logarithm: no ceiling, but a heavier tail.
"""

import math
from functools import partial

import numpy as np
import torch
from torch import Tensor

from bedcore.estimators.base import Settings
from bedcore.estimators.neural.network import Network, log_sum_exp
from bedcore.estimators.neural.targets import Target
from bedcore.estimators.neural.training import Inputs, train

CONTRASTS = 512
"""K, when scoring."""
EMBEDDING = 12


class Critic:
    """g is a learned quadratic in t plus an inner product of embeddings, so all pairs are one matrix product."""

    steps, batch, rate = 1000, 256, 0.008

    def __init__(self, features: int, target: Target, settings: Settings, rng: np.random.Generator) -> None:
        self.dimensions = len(target.values)
        self.networks = [
            Network([features, *[settings.width] * 3, 2 * self.dimensions + EMBEDDING + 1], rng),
            Network([self.dimensions, settings.width // 2, settings.width // 2, EMBEDDING + 1], rng),
        ]

    def embed(self, inputs: Inputs, target: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Vectors for the data and for the targets, and each datum's learned log normaliser."""
        outputs = self.networks[0](inputs.features)[0]
        mean, log_scale, free, normaliser = outputs.split([self.dimensions] * 2 + [EMBEDDING, 1])
        log_scale = 4 * torch.tanh(log_scale / 4)
        centre = (inputs.sharpen * inputs.guess).sum(dim=1) + mean
        affine = torch.cat([inputs.sharpen, -centre[:, None]], dim=1) * log_scale.exp()[:, None]
        quadratic = -0.5 * (affine[:, :, None] * affine[:, None]).sum(dim=0).flatten(0, 1)
        padded = torch.cat([target, torch.ones_like(target[:1])])
        embedded = self.networks[1](target[None])[0]
        alone = embedded[-1:] + 0.5 * target.square().sum(dim=0).clamp(max=16)
        of_data = torch.cat([quadratic, 0.3 * free, torch.ones_like(normaliser)])
        of_target = torch.cat([(padded[:, None] * padded).flatten(0, 1), embedded[:-1], alone])
        # If prior and posterior were Gaussian, this alone would be the normaliser.
        gaussian = -log_scale.sum(dim=0) - inputs.sharpen.diagonal().log().sum(dim=1)
        return of_data, of_target, normaliser[0] + gaussian

    def log_ratios(self, inputs: Inputs, target: Tensor, log_prior: Tensor) -> Tensor:
        of_data, of_target, _ = self.embed(inputs, target)
        return of_data[:, 0] @ of_target

    def terms(self, inputs: Inputs, target: Tensor, log_prior: Tensor, training: bool) -> Tensor:
        groups = math.ceil(target.shape[1] / CONTRASTS)
        parts = zip(*(values.tensor_split(groups, dim=-1) for values in self.embed(inputs, target)), strict=True)
        terms = []
        for of_data, of_target, normaliser in parts:
            pairs = of_data.T @ of_target
            own = (of_data * of_target).sum(dim=0)
            terms.append(self.contrast(own, pairs, normaliser, training))
        return torch.cat(terms)

    def contrast(self, own: Tensor, pairs: Tensor, normaliser: Tensor, training: bool) -> Tensor:
        raise NotImplementedError

    def ceiling(self, scored: int) -> float | None:
        return None


def _log_mean(pairs: Tensor, count: int, training: bool) -> Tensor:
    if training:
        return log_sum_exp(pairs, 1) - math.log(count)
    peak = pairs.amax(dim=1, keepdim=True)  # In place, as scoring is bound by memory.
    return pairs.sub_(peak).clamp_(min=-40).exp_().sum(dim=1).log_() + peak[:, 0] - math.log(count)


class InfoNce(Critic):
    def contrast(self, own: Tensor, pairs: Tensor, normaliser: Tensor, training: bool) -> Tensor:
        return own - _log_mean(pairs, len(own), training)

    def ceiling(self, scored: int) -> float:
        return math.log(math.ceil(scored / math.ceil(scored / CONTRASTS)))


class Flo(Critic):
    def contrast(self, own: Tensor, pairs: Tensor, normaliser: Tensor, training: bool) -> Tensor:
        """1 - u - exp(-u) mean exp(g' - g), with u(t, d) = normaliser(d) - g(t, d), the form of the best u."""
        excess = _log_mean(pairs.fill_diagonal_(-1e9), len(own) - 1, training) - normaliser
        # While training, exp continues as a straight line, so that one outlier cannot wreck the weights.
        limit = 2.0 if training else 30.0
        return 1 + own - normaliser - excess.clamp(max=limit).exp() * (1 + (excess - limit).clamp(min=0))


infonce = partial(train, "infonce", InfoNce)
flo = partial(train, "flo", Flo)
