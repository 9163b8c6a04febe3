"""The training loop that the lower bounds share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import torch
from torch import Tensor

from bedcore import progress
from bedcore.arrays import Array
from bedcore.caveats import of_method
from bedcore.estimators.base import PREVIEWS, Scores, Settings
from bedcore.estimators.neural.encoder import Encoder
from bedcore.estimators.neural.misfit import less_misfit
from bedcore.estimators.neural.network import Adam, Network, one_cycle, one_thread, tensor
from bedcore.estimators.neural.targets import Target
from bedcore.estimators.neural.training_set import Batch, TrainingSet
from bedcore.problems.experiment import Experiment

WATCHED = 32
"""Candidates that are scored during training."""
EVEN_SHARE = 0.35
"""Of the training, spread over all candidates alike."""
AHEAD = 8
"""Batches that are simulated at once."""
PAIRS = 150_000
"""Of a target and a stranger's data, on which a posterior is tried for the misfit of the prior,
unless it is quick.
"""


class Bound(Protocol):
    """A lower bound and its networks."""

    networks: list[Network]
    steps: int
    """At an effort of 1.

    These four numbers are tuned on the paper's scenarios, to within 0.1 nats in seconds.
    """
    batch: int
    rate: float
    """The highest learning rate."""
    scored: int
    """Unseen samples on which every candidate is scored."""
    focus: float
    """A candidate this many nats below the best gets 1/e as much of the training that is not spread
    evenly.
    """

    def terms(self, batch: Batch, training: bool) -> Tensor:
        """One for each sample. Their mean is the bound, or while training, what is maximised."""

    def log_ratios(self, batch: Batch) -> Tensor:
        """ln(posterior / prior) at each target of the batch. It may hold just one survey's data."""

    def ceiling(self, scored: int) -> float | None:
        """The most nats that it can report on this many samples, if there is a most."""


MakeBound = Callable[[int, Target, Settings, np.random.Generator], Bound]
"""From (features, target, settings, generator) to an untrained bound."""


@dataclass(frozen=True, eq=False)
class Trained:
    """A trained bound as a posterior that a page can draw.

    `target` and `log_prior` are of all the samples.
    """

    bound: Bound
    encoder: Encoder
    target: Tensor
    log_prior: Tensor

    def log_ratios(self, candidate: int, observed: Array) -> Array:
        """As `base.Learned` describes it."""
        with one_thread(), torch.no_grad():
            inputs = self.encoder(torch.tensor([candidate]), tensor(observed[:, None]))
            return self.bound.log_ratios(Batch(inputs, self.target, self.log_prior)).numpy()


def _batches(examples: TrainingSet, attention: Array, size: int) -> Iterator[Batch]:
    while True:
        which = examples.rng.choice(len(attention), AHEAD * size, p=attention / attention.sum())
        samples = examples.rng.integers(examples.split.fitted, size=len(which))
        yield from examples.batch(which, samples, examples.noise(len(which))).split(size)


def fit(name: str, bound: Bound, examples: TrainingSet, effort: float) -> tuple[float, ...]:
    """Trains the bound's networks for all candidates together. Gives the loss at each preview."""
    everyone = np.arange(examples.candidates)
    watched = np.unique(np.linspace(0, everyone[-1], WATCHED).round().astype(int))
    held = examples.rng.permutation(np.arange(examples.split.fitted, examples.split.seen))
    errors = examples.noise(len(held))
    checks = [examples.batch(candidate, held, errors) for candidate in watched]
    # Few samples are soon learned by heart, so they get fewer passes.
    steps = max(PREVIEWS, round(effort * min(bound.steps, 100 + examples.split.fitted // 3)))
    optimisers = [Adam(network.weights) for network in bound.networks]

    @torch.no_grad()
    def checked() -> Scores:
        terms = torch.stack([bound.terms(check, training=False) for check in checks])
        return examples.split.summarise(terms.numpy(), held)

    # Untrained, it is the linear posterior, which few samples may not suffice to improve on.
    best = checked().eig.mean()
    best_weights = [network.weights.detach().clone() for network in bound.networks]
    losses: list[float] = []
    attention = np.ones(len(everyone))
    for stage in np.array_split(np.arange(steps), PREVIEWS):
        for step, batch in zip(stage, _batches(examples, attention, bound.batch), strict=False):
            progress.report(step / steps, f"Training {name}")
            (-bound.terms(batch, training=True).mean()).backward()
            for optimiser in optimisers:
                optimiser.step(bound.rate * one_cycle(step / steps))
        so_far = checked()
        losses.append(-float(so_far.eig.mean()))
        # Later weights are preferred unless they are clearly worse.
        if so_far.eig.mean() > best - 0.02:
            best = max(best, so_far.eig.mean())
            best_weights = [network.weights.detach().clone() for network in bound.networks]
        eig, stderr = (
            np.interp(everyone, watched, values) for values in (so_far.eig, so_far.stderr)
        )
        # Most of the training goes to the candidates that might win, where the bound must be
        # tightest.
        promise = np.exp((eig - eig.max()) / bound.focus)
        attention = EVEN_SHARE + (1 - EVEN_SHARE) * promise / promise.mean()
        progress.report(
            stage[-1] / steps, f"Training {name}", Scores(eig, stderr, losses=tuple(losses))
        )
    for network, weights in zip(bound.networks, best_weights, strict=True):
        network.weights = weights
    return tuple(losses)


def learn(name: str, bound: Bound, examples: TrainingSet, effort: float, pairs: int) -> Scores:
    """Trains the bound, scores it on unseen samples, and warns of what may have left it loose.

    `pairs` is as `PAIRS`. It is 0 for a bound that makes no use of the prior's density.
    """
    with progress.span(0, 0.75):
        losses = fit(name, bound, examples, effort)
    with progress.span(0.75, 0.95):
        result = examples.score(
            lambda *survey: bound.terms(examples.batch(*survey), training=False), bound.scored
        )
    if pairs and examples.target.is_fitted:
        with progress.span(0.95, 1):
            result = less_misfit(result, bound.log_ratios, examples, pairs)
    warnings = [
        *examples.split.few_samples_warning(name),
        *examples.target.warnings,
        *examples.data.warnings,
    ]
    ceiling = bound.ceiling(len(examples.split.unseen))
    if ceiling is not None and result.eig.max() > ceiling - 2:
        finding = f"it is near its ceiling of {ceiling:.1f} nats, so its own curve reads low."
        warnings.append(of_method(name, finding, topic="ceiling"))
    if effort < 0.5:
        warnings.append(
            of_method(name, "training was short, so the bound may be loose.", "Raise the effort.")
        )
    if result.stderr.max() > 0.25:
        warnings.append(
            of_method(
                name, "a few samples dominate the score, so it is unreliable.", "Use more samples."
            )
        )
    trained = Trained(bound, examples.encoder, examples.values, examples.log_prior)
    return replace(
        result, warnings=tuple(warnings), ceiling=ceiling, losses=losses, posterior=trained
    )


@one_thread()
def train(
    name: str,
    make_bound: MakeBound,
    experiment: Experiment,
    fixed: list[int],
    candidates: Array,
    settings: Settings,
    pairs: int = PAIRS,
) -> Scores:
    """An estimator's curve, once `name` and `make_bound` are filled in."""
    examples = TrainingSet(experiment, fixed, candidates, settings.seed)
    bound = make_bound(examples.encoder.size, examples.target, settings, examples.rng)
    return learn(name, bound, examples, settings.effort, pairs)
