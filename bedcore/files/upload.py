"""A user's file held in memory, and unpacking it within limits."""

import gzip
import hashlib
import io
import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO

from bedcore.errors import InputError

MAX_MEGABYTES = 300
"""For any file, and for what an archive unpacks to."""
MAX_BYTES = MAX_MEGABYTES * 10**6
MAX_MEMBERS = 1000


@dataclass(frozen=True)
class Upload:
    """Equal when name and content are, so it can be part of a cache key."""

    name: str
    content: bytes = field(compare=False, repr=False)
    digest: str = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if len(self.content) > MAX_BYTES:
            raise too_large(self.name)
        object.__setattr__(self, "digest", hashlib.sha256(self.content).hexdigest())

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Upload":
        file = Path(path)
        try:
            if file.stat().st_size > MAX_BYTES:
                raise too_large(file.name)
            with file.open("rb") as stream:
                return cls(file.name, read_within_limit(stream, file.name))
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()


def too_large(name: str) -> InputError:
    return InputError(f"{name} is larger than the limit of {MAX_MEGABYTES} MB, unpacked size included.")


def read_within_limit(stream: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(2**22):
        if content.write(piece) and content.tell() > MAX_BYTES:
            raise too_large(name)
    return content.getvalue()


@contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError) as error:
        raise InputError(f"{name} is damaged, incomplete or locked, and cannot be unpacked ({error}).") from None


def _is_clutter(name: str) -> bool:
    return name.startswith("__MACOSX") or PurePosixPath(name).name.startswith(".")


@contextmanager
def opened_zip(upload: Upload) -> Iterator[zipfile.ZipFile]:
    """Refused before anything is unpacked if it would be too large. zipfile holds members to their stated size."""
    with _damage_named(upload.name), zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
        if len(archive.infolist()) > MAX_MEMBERS or sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise too_large(upload.name)
        yield archive


def zip_members(upload: Upload) -> dict[str, bytes]:
    with opened_zip(upload) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir() and not _is_clutter(entry.filename)]
        return {entry.filename: read_within_limit(archive.open(entry), upload.name) for entry in entries}


def unpack(upload: Upload) -> Upload:
    """The largest file in a zip, tar.gz or gz; any other file as it is. Nothing is written to disk."""
    members: dict[str, bytes] = {}
    if upload.content[:2] == b"PK":
        with opened_zip(upload) as zipped:
            names = zipped.namelist()
        if "[Content_Types].xml" in names or (upload.suffix != ".zip" and any(name.endswith(".npy") for name in names)):
            return upload  # An xlsx or npz file.
        members = zip_members(upload)
    elif upload.content[:2] == b"\x1f\x8b":
        with _damage_named(upload.name):
            content = read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(upload.content)), upload.name)
            if content[257:262] != b"ustar":
                return Upload(upload.name.removesuffix(".gz"), content)
            with tarfile.open(fileobj=io.BytesIO(content)) as archive:
                for entry in archive:
                    if entry.isfile() and not entry.issparse() and not _is_clutter(entry.name):
                        members[entry.name] = content[entry.offset_data : entry.offset_data + entry.size]
    else:
        return upload
    if not members:
        raise InputError(f"{upload.name} is an empty archive.")
    name = max(members, key=lambda member: len(members[member]))
    return Upload(PurePosixPath(name).name, members[name])
