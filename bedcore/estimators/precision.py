"""How closely the default estimators follow the true EIG."""

FLOOR, SHARE = 0.002, 0.03
"""Nats, and a share of the EIG.

A weak signal's EIG is small, so a fixed number of nats would swamp it.
"""


def allowed_miss(eig: float) -> float:
    """Nats by which a reading of this `eig` may be out.

    A method that cannot keep to it hands over to the next.
    """
    return FLOOR + SHARE * max(eig, 0)
