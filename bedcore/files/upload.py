"""A user's file held in memory, within a limit of size."""

import gzip
import hashlib
import io
import os
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO

from bedcore.errors import InputError

MAX_MEGABYTES = 300
"""For any file, and for what an archive unpacks to."""
MAX_BYTES = MAX_MEGABYTES * 10**6
"""The same limit, in the decimal megabytes that file managers show."""


@dataclass(frozen=True)
class Upload:
    """A file's name and bytes.

    Two are equal when name and content are, so one can be part of a cache key.
    """

    name: str
    content: bytes = field(compare=False, repr=False)
    digest: str = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if len(self.content) > MAX_BYTES:
            raise too_large(self.name)
        object.__setattr__(self, "digest", hashlib.sha256(self.content).hexdigest())

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Upload":
        """A file on disk, named without its folder.

        Raises InputError if it is unreadable or too large.
        """
        file = Path(path)
        try:
            if file.stat().st_size > MAX_BYTES:
                raise too_large(file.name)
            with file.open("rb") as stream:
                return cls(file.name, read_within_limit(stream, file.name))
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                f"Cannot read {path}: {getattr(error, 'strerror', None) or error}."
            ) from None

    @property
    def suffix(self) -> str:
        """The name's last extension in lower case, such as ".csv". Empty if it has none."""
        return PurePosixPath(self.name).suffix.lower()


def too_large(name: str) -> InputError:
    """The error to raise for a file beyond `MAX_BYTES`."""
    return InputError(
        f"{name} is larger than the limit of {MAX_MEGABYTES} MB, unpacked size included."
    )


def read_within_limit(stream: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    """All of a stream whose length is not known.

    It stops with an InputError soon after `MAX_BYTES`.
    """
    content = io.BytesIO()
    while piece := stream.read(2**22):
        content.write(piece)
        if content.tell() > MAX_BYTES:
            raise too_large(name)
    return content.getvalue()
