"""Bounds whose critic must itself be the log ratio of posterior to prior (Kleinegesse and Gutmann
2021).

NWJ (Nguyen, Wainwright and Jordan 2010) is FLO with nothing learned to normalise the critic. JSD
(Hjelm and others 2019) trains the critic as a classifier of true and shuffled pairs, which is
steadier, and then reads NWJ's bound (Poole and others 2019). Both fail above a few nats: a rare
shuffled pair then dominates the mean of exp(critic).
"""

from functools import partial

from torch import Tensor
from torch.nn.functional import softplus

from bedcore.estimators.neural.contrastive import Flo
from bedcore.estimators.neural.training import train

CAP = 6.0
"""Nats at which JSD's critic is cut off when scored.

Its training never sees how high a rare pair goes.
"""


class Nwj(Flo):
    """1 + g - mean exp(g')."""

    learns_normaliser = False


class Jsd(Nwj):
    """A classifier gains little from sharpening a ratio that is already high, so it trains longer
    and more evenly.
    """

    steps, focus = 1600, 0.2

    def ceiling(self, scored: int) -> float:
        """NWJ's bound with the critic at its cap."""
        return 1 + CAP

    def contrast(self, own: Tensor, pairs: Tensor, normaliser: Tensor, training: bool) -> Tensor:
        """Minus the classifier's cross-entropy while it trains, and NWJ's terms when it is
        scored.
        """
        if not training:
            most = normaliser + CAP
            return super().contrast(own.minimum(most), pairs.clamp_(max=most), normaliser, training)
        # Underflow is very slow.
        shuffled = (pairs - normaliser).fill_diagonal_(-30).clamp(min=-30)
        return -softplus(normaliser - own) - softplus(shuffled).sum(dim=0) / (len(own) - 1)


nwj = partial(train, "nwj", Nwj, pairs=0)
jsd = partial(train, "jsd", Jsd, pairs=0)
