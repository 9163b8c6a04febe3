"""A slow function's results, on disk.

A later run that asks for the same values finds them there.
"""

import hashlib
import json
import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from bedcore.arrays import Array
from bedcore.own.sources import are_current
from bedcore.own.watch import Watch
from bedcore.runtime import disk_cache

SLOW_CALL, SLOW_VALUE = 0.04, 1e-6
"""Seconds for a call, and for each value in it.

A call that takes more than both together is worth saving.
"""
LOOKS = 4
"""It must also take as long as this many looks at the function's values, since one comes before
each saving.
"""
TRIM_EVERY = 30.0
"""Seconds between looks at how full the folder is."""
_UNCHECKED = re.compile(r"[0-9a-f]{32}-\d+x\d+-[0-9a-f]{32}\.npz")
"""The name of an entry that was saved with no check that its function was unchanged.

It may be wrong.
"""


class Saved:
    """Of the function with this `fingerprint`.

    Each entry also lists the files that the function had read by then.
    """

    def __init__(self, fingerprint: str, watch: Watch) -> None:
        self._prefix = f"checked_{fingerprint}"
        self._watch = watch
        self._trimmed = 0.0
        self._shapes: set[str] = set()
        """Of the calls that have been saved.

        Others are not looked for, since hashing would slow a quick function.
        """
        with suppress(OSError):
            for path in self._folder.iterdir():
                if path.name.startswith(self._prefix):
                    self._shapes.add(path.name.split("-")[1])
                elif _UNCHECKED.fullmatch(path.name):
                    path.unlink(missing_ok=True)

    @property
    def _folder(self) -> Path:
        return disk_cache.folder() / "functions"

    def _path(self, shape: str, arguments: Mapping[str, Array | float]) -> Path:
        digest = hashlib.sha256()
        for name, values in arguments.items():
            digest.update(
                name.encode()
                + (repr(values).encode() if isinstance(values, float) else values.tobytes())
            )
        return self._folder / f"{self._prefix}-{shape}-{digest.hexdigest()[:32]}.npz"

    def _load(self, path: Path) -> Array | None:
        if (entry := disk_cache.load(path)) is None:
            return None
        files = [tuple(each) for each in json.loads(entry["files"].item())]
        if not are_current(files):
            return None
        for each in files:  # The function need not run now, but its results still depend on them.
            self._watch.log.read.setdefault(each[0], each)
        return entry["values"].copy()

    def _store(self, path: Path, values: Array) -> bool:
        files = json.dumps(self._watch.files).encode()
        fields = [("values", float, values.shape), ("files", bytes, len(files))]
        return disk_cache.store(path, np.array((values, files), fields))

    def get(
        self,
        size: tuple[int, int],
        arguments: Mapping[str, Array | float],
        compute: Callable[[], Array],
    ) -> Array:
        """The result for these `arguments`, which span `size` places and samples."""
        shape = f"{size[0]}x{size[1]}"
        if (
            shape in self._shapes
            and (found := self._load(self._path(shape, arguments))) is not None
        ):
            return found
        began = time.monotonic()
        result = compute()
        ended = time.monotonic()
        is_slow = ended - began > max(
            SLOW_CALL + SLOW_VALUE * size[0] * size[1], LOOKS * self._watch.seconds
        )
        if (
            is_slow
            and self._watch.is_still_as_it_began()
            and self._store(self._path(shape, arguments), result)
        ):
            self._shapes.add(shape)
            if ended > self._trimmed + TRIM_EVERY:
                self._trimmed = ended
                disk_cache.trim(self._folder)
        return result
