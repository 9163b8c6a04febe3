"""The array type, and seeded random numbers that no other thread can disturb."""

import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""A NumPy array of any type. Docstrings give its shape, as (rows, columns), and its unit."""
Position = Any
"""Where a receiver stands: a float along a line, or a pair of them on a map."""


def generator(seed: int, purpose: str) -> np.random.Generator:
    """A stream of its own for each purpose, so that one use never shifts another's numbers."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def frame(columns: dict[str, Any]) -> Any:
    """A pandas DataFrame with these columns. pandas is imported only when one is asked for."""
    import pandas  # It would add a fifth to the start of every command.

    return pandas.DataFrame(columns)


def as_design(positions: Array) -> tuple[Position, ...]:
    """Hashable positions, from an array with one in each row."""
    return (
        tuple(map(tuple, positions.tolist())) if positions.ndim > 1 else tuple(positions.tolist())
    )
