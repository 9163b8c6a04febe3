"""The versions of a link.

It holds only what differs from the defaults, so changing a default needs a new one.
"""

from collections.abc import Mapping

VERSIONS = ("1", "2")
"""The second changed the defaults of the visitor's own place, and nothing else."""
OWN_PLACE = "own"
_OWN_PLACE_IN_1 = {
    "scatter": 0.0,
    "uptime": 1.0,
    "backgrounds": "scaled",
    "model_error": 0.02,
    "correlation": 3000,
    "slope": 90,
}


def migrated(texts: dict[str, str], version: str) -> dict[str, str]:
    """A link's values, with the defaults of its own `version` spelt out where today's differ."""
    if version == "1" and texts.get("place") == OWN_PLACE:
        return {key: str(value) for key, value in _OWN_PLACE_IN_1.items()} | texts
    return texts


def versioned(texts: Mapping[str, str]) -> dict[str, str]:
    """With the earliest version in which these values mean what they do today."""
    return {"v": "2" if texts.get("place") == OWN_PLACE else "1", **texts}
