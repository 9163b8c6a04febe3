"""Work that `beside` gives to two versions of bedcore.

It uses the public functions alone, which both have.

Run as a script, it reads a name and a seed from each line of its input, and answers with the
seconds and the value.
"""

import json
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import bedcore

Work = Callable[[int], float]
"""From a seed to a figure that sums up the result: nats, or an error."""
TEN = (879, 932, 967, 1020, 1055, 1090, 1126, 1196, 1284, 1442)
EIGHT = (1500, 1800, 2100, 2400, 2700, 3000, 3300, 3600)
SIX = (7250, 8000, 9000, 9700, 11450, 12500)
RING = [(-8000, 0), (-4000, 0), (-2000, 6000), (0, -7200), (4000, 800), (8000, 7200), (9600, -4000)]


@cache
def _source(name: str) -> Any:
    """`plain` is a map of 2,601 with no stations, and `shared` has correlated errors and silent
    stations too.
    """
    if name == "shared":
        return _source("plain").but(correlation=3000, magnitude=1)
    if name == "plain":
        with tempfile.TemporaryDirectory() as folder:
            (model := Path(folder, "model.csv")).write_text("depth_m,vp\n0,3800\n20000,8800\n")
            clouds = [(-4000, 0, 2000, 700, 400), (4000, 1000, 6000, 1500, 1200)]
            options: dict[str, Any] = {
                "area": (-10_000, 10_000, -10_000, 10_000),
                "read": {"model.interpolation": "linear"},
            }
            return bedcore.network(
                model, gaussians=clouds, step=400, noise=0.01, model_error=0.01, **options
            )
    return bedcore.network(example=name) if name in ("volcano", "storage") else name


def _eig(name: str, design: Any, **options: Any) -> Work:
    return lambda seed: bedcore.eig(_source(name), design, seed=seed, **options).eig


def _curve(name: str, fixed: Any, **options: Any) -> Work:
    return lambda seed: float(bedcore.curve(_source(name), fixed, seed=seed, **options).eig.max())


def _design(name: str, receivers: int, **options: Any) -> Work:
    return lambda seed: bedcore.design(_source(name), receivers, seed=seed, **options).eig


def _error(name: str, design: Any, **options: Any) -> Work:
    return lambda seed: bedcore.accuracy(_source(name), design, seed=seed, **options).errors[0]


def _survey(name: str, design: Any, **options: Any) -> Work:
    return lambda seed: float(bedcore.survey(_source(name), design, seed=seed, **options).sd[0])


def _tradeoff(name: str, view: str, **options: Any) -> Work:
    return lambda seed: bedcore.tradeoff(_source(name), view, seed=seed, **options)[-1]["eig"]


_UNTRAINED = ("quadrature", "importance", "nmc", "nmc-reuse", "dn", "laplace")
_TRAINED = ("var-marginal", "var-posterior", "infonce", "vnmc", "marginal-likelihood")
_OPTIMISERS = (
    "construction",
    "exchange",
    "annealing",
    "destruction",
    "gradient",
    "genetic",
    "bayesian",
)
WORKLOADS: dict[str, Work] = {
    **{
        f"avo curve, {name}": _curve("avo", [971], estimator=name)
        for name in (*_UNTRAINED, *_TRAINED)
    },
    "co2 curve, saturation": _curve("co2", [2197], question="saturation"),
    "co2 curve, laplace": _curve("co2", [2197], estimator="laplace"),
    "location curve": _curve("source-location", [7311]),
    "avo, ten receivers": _eig("avo", TEN),
    "sharp location": _eig("source-location", SIX, noise=0.002),
    "sharp location curve": _curve("source-location", SIX[:4], noise=0.002),
    "sharp co2, saturation": _eig("co2", EIGHT, noise=0.005, question="saturation"),
    "location error": _error("source-location", SIX),
    "location survey": _survey("source-location", SIX),
    "sharp location survey": _survey("source-location", SIX, noise=0.002),
    **{f"avo design of 3, {name}": _design("avo", 3, optimiser=name) for name in _OPTIMISERS},
    "avo design of 2, grid": _design("avo", 2, optimiser="grid"),
    "avo design of 10, exchange": _design("avo", 10, optimiser="exchange"),
    "avo budget": _tradeoff(
        "avo", "budget", sensors=[("good", 0.02, 3), ("cheap", 0.08, 1)], budget=6
    ),
    "avo adaptive": _tradeoff("avo", "adaptive"),
    "co2 questions": _tradeoff("co2", "questions", other="saturation"),
    **{f"{name} network curve": _curve(name, RING) for name in ("plain", "shared")},
    **{
        f"shared network curve, {name}": _curve("shared", RING, estimator=name)
        for name in ("laplace", "dn")
    },
    "plain network curve, too few": _curve("plain", RING[:2]),
    **{f"{name} network design of 8": _design(name, 8) for name in ("plain", "shared")},
    "plain network design of 3": _design("plain", 3),
    "plain network design of 8, dn": _design("plain", 8, estimator="dn"),
    "plain network design of 4, genetic": _design("plain", 4, optimiser="genetic"),
    "volcano design of 4": _design("volcano", 4),
    "volcano depth": _eig("volcano", RING[:3], question="depth"),
    "volcano error": _error("volcano", RING[:3]),
    "volcano survey": _survey("volcano", RING[:3]),
    "storage yes or no": _design("storage", 2, question="above:1500"),
}


def main() -> None:
    with threadpool_limits(1):
        for line in sys.stdin:
            name, seed = json.loads(line)
            start = time.perf_counter()
            value = WORKLOADS[name](seed)
            seconds, megabytes = (
                time.perf_counter() - start,
                resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000,
            )
            print(json.dumps([seconds, np.float64(value), megabytes]), flush=True)


if __name__ == "__main__":
    main()
