"""Lower bounds that users wrote after `flow.py` import `Batch` from here."""

from bedcore.estimators.neural.training_set import Batch

__all__ = ["Batch"]
