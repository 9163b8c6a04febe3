"""The registry. A module in this folder joins it by listing `ESTIMATORS`."""

import importlib
import pkgutil

from bedcore.errors import InputError
from bedcore.estimators.base import Estimator
from bedcore.noise import NoiseShape
from bedcore.table import QuestionKind

REFEREE = "quadrature"


def _discover() -> dict[str, Estimator]:
    names = [module.name for module in pkgutil.iter_modules(__path__) if not module.ispkg]
    modules = [importlib.import_module(f"{__name__}.{name}") for name in names]
    found: list[Estimator] = [entry for module in modules for entry in getattr(module, "ESTIMATORS", ())]
    found.sort(key=lambda entry: (entry.name != REFEREE, entry.trains, entry.kind != "consistent"))
    return {entry.name: entry for entry in found}


REGISTRY = _discover()


def able(kind: QuestionKind, shape: NoiseShape) -> list[str]:
    """The estimators that can answer this kind of question under this noise."""
    return [
        name
        for name, entry in REGISTRY.items()
        if kind in entry.answers and not (entry.gaussian_only and shape.freedom)
    ]


def require_able(name: str, kind: QuestionKind, shape: NoiseShape) -> None:
    others = able(kind, shape)
    if name in others:
        return
    if kind in REGISTRY[name].answers:
        cause = "assumes Gaussian noise, so it cannot score heavy-tailed noise"
    else:
        cause = f"cannot answer {'a yes/no question' if kind == 'yes-no' else 'a question about one quantity'}"
    raise InputError(f"{name} {cause}. These can: {', '.join(others)}.")
