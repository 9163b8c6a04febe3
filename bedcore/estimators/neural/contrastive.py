"""Lower bounds that contrast a datum's own target with other samples' targets, through a critic
g(t, d).

InfoNCE (van den Oord and others 2018) cannot exceed ln K. FLO (Guo and others 2021) learns the
contrast's normaliser in place of averaging inside a logarithm: no ceiling, but a heavier tail.
"""

import math
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor

from bedcore.estimators.base import Settings
from bedcore.estimators.kernels import to_shares
from bedcore.estimators.neural.encoder import Inputs
from bedcore.estimators.neural.network import Network
from bedcore.estimators.neural.targets import Target
from bedcore.estimators.neural.training import train
from bedcore.estimators.neural.training_set import Batch

CONTRASTS = 512
"""K, when scoring."""
EMBEDDING = 12
"""Features of the critic's free part. It only has to bend a Gaussian posterior, so few will do."""


class Critic:
    """g is a learned quadratic in t plus an inner product of embeddings, so all pairs are one
    matrix product.
    """

    steps = 1000
    batch = 256
    rate = 0.008
    scored = 2048
    focus = 0.1
    learns_normaliser = True

    def __init__(
        self, features: int, target: Target, settings: Settings, rng: np.random.Generator
    ) -> None:
        self.dimensions = len(target.values)
        self.networks = [
            Network([features, *[settings.width] * 3, 2 * self.dimensions + EMBEDDING + 1], rng),
            Network(
                [self.dimensions, settings.width // 2, settings.width // 2, EMBEDDING + 1], rng
            ),
        ]

    def embed(self, inputs: Inputs, target: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Vectors for the data and for the targets, and each datum's log normaliser."""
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
        gaussian = -log_scale.sum(dim=0) - inputs.log_stretch
        return of_data, of_target, self.learns_normaliser * normaliser[0] + gaussian

    def log_ratios(self, batch: Batch) -> Tensor:
        """g, which is the log ratio up to a constant."""
        of_data, of_target, _ = self.embed(batch.inputs, batch.target)
        return of_data[:, 0] @ of_target

    def terms(self, batch: Batch, training: bool) -> Tensor:
        """The batch is cut into groups of at most K, and each datum is contrasted within its
        group.
        """
        inputs, target, _ = batch
        groups = math.ceil(target.shape[1] / CONTRASTS)
        parts = zip(
            *(values.tensor_split(groups, dim=-1) for values in self.embed(inputs, target)),
            strict=True,
        )
        terms = []
        for of_data, of_target, normaliser in parts:
            pairs = of_target.T @ of_data
            own = (of_data * of_target).sum(dim=0)
            terms.append(self.contrast(own, pairs, normaliser, training))
        return torch.cat(terms)

    def contrast(self, own: Tensor, pairs: Tensor, normaliser: Tensor, training: bool) -> Tensor:
        """`pairs` has a row for each target, and a column for each datum."""
        raise NotImplementedError

    def ceiling(self, scored: int) -> float | None:
        """None, unless a subclass has one."""
        return None


class _LogTotal(torch.autograd.Function):
    """ln sum exp of each column, in one compiled loop.

    It overwrites its argument, as scoring is bound by memory.
    """

    @staticmethod
    def forward(context: Any, pairs: Tensor) -> Tensor:
        context.shares = pairs.detach().numpy()
        return torch.from_numpy(to_shares(context.shares))

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> Tensor:
        return torch.from_numpy(context.shares) * gradients[0]


class InfoNce(Critic):
    """E[g − ln mean exp g'], where the mean is over the group's K targets, the true one among
    them.
    """

    def contrast(self, own: Tensor, pairs: Tensor, normaliser: Tensor, training: bool) -> Tensor:
        """The normaliser cancels, so it is not used."""
        return own - _LogTotal.apply(pairs) + math.log(len(own))

    def ceiling(self, scored: int) -> float:
        """ln K."""
        return math.log(math.ceil(scored / math.ceil(scored / CONTRASTS)))


class Flo(Critic):
    """The Fenchel-Legendre bound: −ln x is at least 1 − u − x exp(−u) for any u, so u can be
    learned.
    """

    def contrast(self, own: Tensor, pairs: Tensor, normaliser: Tensor, training: bool) -> Tensor:
        """1 - u - exp(-u) mean exp(g' - g), with u(t, d) = normaliser(d) - g(t, d), the form of the
        best u.
        """
        excess = _LogTotal.apply(pairs.fill_diagonal_(-1e9)) - math.log(len(own) - 1) - normaliser
        # While training, exp continues as a straight line, so that one outlier cannot wreck the
        # weights.
        limit = 2.0 if training else 30.0
        return (
            1
            + own
            - normaliser
            - excess.clamp(max=limit).exp() * (1 + (excess - limit).clamp(min=0))
        )


to_shares(np.zeros((2, 2), np.float32))  # Compiled on import, before any clock starts.

infonce = partial(train, "infonce", InfoNce, pairs=0)
flo = partial(train, "flo", Flo, pairs=0)
