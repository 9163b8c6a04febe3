"""A slow function's results, on disk. A later run that asks for the same values finds them there."""

import hashlib
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from bedcore.arrays import Array
from bedcore.runtime import disk_cache

SLOW_CALL, SLOW_VALUE = 0.04, 1e-6
"""Seconds for a call, and for each value in it. A call that takes more than both together is worth saving."""
TRIM_EVERY = 30.0
"""Seconds between looks at how full the folder is."""


class Saved:
    """Of the function with this `fingerprint`."""

    def __init__(self, fingerprint: str) -> None:
        self._fingerprint, self._trimmed = fingerprint, 0.0
        self._shapes: set[str] = set()
        """Of the calls that have been saved. Others are not looked for, since hashing would slow a quick function."""
        with suppress(OSError):
            self._shapes = {path.name.split("-")[1] for path in self._folder.glob(f"{fingerprint}-*.npz")}

    @property
    def _folder(self) -> Path:
        return disk_cache.folder() / "functions"

    def _path(self, shape: str, arguments: Mapping[str, Array | float]) -> Path:
        digest = hashlib.sha256()
        for name, values in arguments.items():
            digest.update(name.encode() + (repr(values).encode() if isinstance(values, float) else values.tobytes()))
        return self._folder / f"{self._fingerprint}-{shape}-{digest.hexdigest()[:32]}.npz"

    def get(self, size: tuple[int, int], arguments: Mapping[str, Array | float], compute: Callable[[], Array]) -> Array:
        """The result for these `arguments`, which span `size` places and samples."""
        shape = f"{size[0]}x{size[1]}"
        if shape in self._shapes and (found := disk_cache.load(self._path(shape, arguments))) is not None:
            return found
        began = time.monotonic()
        result = compute()
        ended = time.monotonic()
        is_slow = ended - began > SLOW_CALL + SLOW_VALUE * size[0] * size[1]
        if is_slow and disk_cache.store(self._path(shape, arguments), result):
            self._shapes.add(shape)
            if ended > self._trimmed + TRIM_EVERY:
                self._trimmed = ended
                disk_cache.trim(self._folder)
        return result
