"""Small networks and their optimiser.

Tensors are (members, features, batch): the batch comes last for speed.
"""

import itertools
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor

from bedcore.arrays import Array


def tensor(values: Array) -> Tensor:
    """Contiguous and float32, as all tensors here are."""
    return torch.from_numpy(np.ascontiguousarray(values, dtype=np.float32))


_lock = threading.Lock()
_thread_counts: list[int] = []
"""What each training now under way found on entry. The first is the user's own setting."""


@contextmanager
def one_thread() -> Iterator[None]:
    """These tensors are too small to gain from more, and sums then never depend on the core
    count.
    """
    with _lock:
        _thread_counts.append(torch.get_num_threads())
        torch.set_num_threads(1)
    try:
        with torch.enable_grad():
            yield
    finally:
        with _lock:
            before = _thread_counts.pop()
            if not _thread_counts:
                torch.set_num_threads(before)


class Network:
    """`members` independent perceptrons.

    Their weights come from `rng`, never from torch's global seed.
    """

    def __init__(self, sizes: list[int], rng: np.random.Generator, members: int = 1) -> None:
        self.shapes = [shape for a, b in itertools.pairwise(sizes) for shape in ((b, a), (b, 1))]
        starts = [
            rng.normal(0, math.sqrt(2 / a) if a > 1 else 0.5, (members, b * a))
            for b, a in self.shapes
        ]
        starts[-2] *= 0.05  # The outputs start near their biases.
        self.weights = tensor(np.concatenate(starts, axis=1)).requires_grad_()

    @property
    def nbytes(self) -> int:
        """Of the weights and their gradient, for the caches' budgets."""
        return 2 * self.weights.nbytes

    def __call__(self, inputs: Tensor) -> Tensor:
        parts = self.weights.split([a * b for a, b in self.shapes], dim=1)
        for index in range(0, len(parts), 2):
            matrix = parts[index].view(-1, *self.shapes[index])
            inputs = torch.baddbmm(parts[index + 1][..., None], matrix, inputs)
            if index + 2 < len(parts):
                inputs = torch.nn.functional.silu(inputs)
        return inputs


class Adam:
    """Adam with clipped gradients.

    Written out because torch.optim takes seconds to load on first use.
    """

    def __init__(self, values: Tensor) -> None:
        self.values = values
        self.mean = torch.zeros_like(values)
        self.square = torch.zeros_like(values)
        self.steps = 0

    @torch.no_grad()
    def step(self, rate: float, clip: float = 2.0) -> None:
        """Uses up the gradient.

        Each member's is first cut to a norm of `clip` (Kingma and Ba 2015).
        """
        assert self.values.grad is not None
        gradient = self.values.grad.nan_to_num_(0, 0, 0)
        gradient *= clip / torch.linalg.vector_norm(gradient, dim=1, keepdim=True).clamp_(min=clip)
        self.steps += 1
        self.mean.lerp_(gradient, 0.1)
        self.square.lerp_(gradient * gradient, 0.01)
        scale = (self.square / (1 - 0.99**self.steps)).sqrt_().add_(1e-8)
        self.values.addcdiv_(self.mean, scale, value=-rate / (1 - 0.9**self.steps))
        self.values.grad = None


def one_cycle(fraction: float) -> float:
    """The learning rate's share of its peak: a short rise, then a cosine fall."""
    return min(0.1 + fraction / 0.05, 1) * (0.01 + 0.99 * math.cos(fraction * math.pi / 2) ** 2)


def log_sum_exp(values: Tensor, dim: int) -> Tensor:
    """As torch.logsumexp, with a floor that avoids very slow float32 underflow."""
    peak = values.detach().amax(dim, keepdim=True)
    return (values - peak).clamp(min=-40).exp().sum(dim).log() + peak.squeeze(dim)
