"""Arrays on disk. The cache may be missing, damaged or read-only: that only costs time."""

import contextlib
import io
import os
import time
from pathlib import Path

import numpy as np
import platformdirs

from bedcore.arrays import Array
from bedcore.runtime.writing import write_file

MAX_BYTES = 2**30
"""For the travel-time fields. The least recently used go first."""
PARTS = ("times", "models", "functions")
"""Its folders."""


def folder() -> Path:
    """Where the cache lives: the folder that BEDCORE_CACHE names, or else the user's usual one.

    It may not exist.
    """
    return Path(os.environ.get("BEDCORE_CACHE") or platformdirs.user_cache_dir("bedcore"))


def is_entry(path: str) -> bool:
    """Whether this absolute path is that of an array in one of the cache's folders."""
    return (
        path.endswith(".npz")
        and Path(path).parent.parent == folder().absolute()
        and Path(path).parent.name in PARTS
    )


def load(path: Path) -> Array | None:
    """The array that `store` wrote, or None if it is missing or damaged.

    The file is marked as recently used.
    """
    try:
        # An .npz file is a zip, whose checksum is verified as it is read.
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            values: Array = stored["values"]
    except Exception:  # Damage surfaces as many types, and each means "compute it again".
        return None
    with contextlib.suppress(OSError):
        path.touch()
    return values


def store(path: Path, values: Array) -> bool:
    """False if the folder cannot be written."""
    content = io.BytesIO()
    np.savez(content, values=values)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, content.getbuffer())
    except OSError:
        return False
    return True


def trim(directory: Path) -> None:
    """Deletes abandoned partial files, and the least recently used arrays beyond `MAX_BYTES`."""
    with contextlib.suppress(OSError):  # Another process may be trimming too.
        for partial in directory.glob("*.partial"):
            if time.time() - partial.stat().st_mtime > 3600:  # Its writer was killed.
                partial.unlink()
        used = 0
        newest_first = sorted(directory.glob("*.npz"), key=lambda entry: -entry.stat().st_mtime)
        for path in newest_first:
            used += path.stat().st_size
            if used > MAX_BYTES:
                path.unlink()
