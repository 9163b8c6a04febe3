"""Zip, tar and gzip, unpacked in memory. No size that an archive states is trusted."""

import bz2
import copy
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from bedcore.errors import InputError
from bedcore.files.upload import MAX_BYTES, Upload, read_within_limit, too_large

MAX_MEMBERS = 1000
"""Far more files than any data set here needs. It bounds the time that listing an archive takes."""
PIECE = 2**22
"""Bytes that are unpacked at a time, so that a limit is noticed before memory runs out."""
_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)
"""What the standard library raises for an archive that is corrupt, cut short or encrypted."""


@contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name} is damaged, incomplete or locked, and cannot be unpacked ({error}).") from None


def _too_many(name: str) -> InputError:
    return InputError(f"{name} holds too many files: the limit is {MAX_MEMBERS:,}. Give only the one that is needed.")


def _is_clutter(name: str) -> bool:
    return name.startswith("__MACOSX") or PurePosixPath(name).name.startswith(".")


def is_zip(upload: Upload) -> bool:
    """By the first four bytes. Two are not enough, as a list of stations may begin with the code PK."""
    return upload.content[:4] in (b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08")


@contextmanager
def opened_zip(upload: Upload) -> Iterator[zipfile.ZipFile]:
    """Refused before anything is unpacked if it would be too large. Read its members by `pieces`."""
    # Listing a huge directory is slow, so its entries' marks are counted first. A few may be in the data.
    if upload.content.count(b"PK\x01\x02") > 20 * MAX_MEMBERS:
        raise _too_many(upload.name)
    with _damage_named(upload.name), zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
        if len(archive.infolist()) > MAX_MEMBERS:
            raise _too_many(upload.name)
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise too_large(upload.name)
        yield archive


def _bounded_pieces(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """For bzip2 and LZMA, of which zipfile unpacks all that a block holds, however little is asked for."""
    packed = copy.copy(entry)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, entry.compress_size
    del packed.CRC  # It belongs to the unpacked bytes.
    data = archive.read(packed)
    size = checksum = 0
    unpacker: bz2.BZ2Decompressor | lzma.LZMADecompressor = bz2.BZ2Decompressor()
    if entry.compress_type == zipfile.ZIP_LZMA:
        # A zip has four bytes before LZMA's five of settings. A plain stream has its size after them: here, unknown.
        data = data[4:9] + b"\xff" * 8 + data[9:]
        unpacker = lzma.LZMADecompressor(lzma.FORMAT_ALONE, 2**30)
    while not unpacker.eof and (piece := unpacker.decompress(data, min(PIECE, entry.file_size - size + 1))):
        data = b""  # The unpacker keeps what it has not used yet.
        size += len(piece)
        checksum = zlib.crc32(piece, checksum)
        if size > entry.file_size:
            raise zipfile.BadZipFile("a member is larger than its stated size")
        yield piece
    if checksum != entry.CRC:
        raise zipfile.BadZipFile("a member's checksum is wrong")


def pieces(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """A member, never more than its stated size."""
    if entry.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
        yield from _bounded_pieces(archive, entry)
    elif entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        with archive.open(entry) as stream:
            yield from iter(lambda: stream.read(PIECE), b"")
    else:
        raise zipfile.BadZipFile("its method of compression is not supported")


def member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """One file of the archive, unpacked whole."""
    content = io.BytesIO()
    content.writelines(pieces(archive, entry))
    return content.getvalue()


def _files(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [
        entry for entry in archive.infolist() if not entry.filename.endswith("/") and not _is_clutter(entry.filename)
    ]


def zip_members(upload: Upload) -> dict[str, bytes]:
    """Every file's content by its path in the zip, without folders and hidden files."""
    with opened_zip(upload) as archive:
        return {entry.filename: member(archive, entry) for entry in _files(archive)}


def zip_names(upload: Upload) -> list[str]:
    """The paths in a zip, for which nothing is unpacked. Empty if it is no zip."""
    if not is_zip(upload):
        return []
    with opened_zip(upload) as archive:
        return archive.namelist()


def _largest_in_zip(upload: Upload) -> Upload:
    with opened_zip(upload) as archive:
        if not (entry := max(_files(archive), key=lambda each: each.file_size, default=None)):
            raise InputError(f"{upload.name} is an empty archive.")
        return Upload(PurePosixPath(entry.filename).name, member(archive, entry))


def _largest_in_tar(name: str, content: bytes) -> Upload:
    files = []
    with _damage_named(name), tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
        for count, entry in enumerate(archive, start=1):
            if count > MAX_MEMBERS:
                raise _too_many(name)
            if entry.isfile() and not entry.issparse() and not _is_clutter(entry.name):
                files.append(entry)
    if not files:
        raise InputError(f"{name} is an empty archive.")
    entry = max(files, key=lambda each: each.size)
    return Upload(PurePosixPath(entry.name).name, content[entry.offset_data : entry.offset_data + entry.size])


def unpack(upload: Upload) -> Upload:
    """The largest file in a zip, tar, tar.gz or gz; any other file as it is. Nothing is written to disk."""
    if is_zip(upload):
        names = zip_names(upload)
        is_npz = upload.suffix != ".zip" and any(name.endswith(".npy") for name in names)
        is_xlsx = "[Content_Types].xml" in names
        return upload if is_npz or is_xlsx else _largest_in_zip(upload)
    content = upload.content
    if content[:2] == b"\x1f\x8b":  # gzip's signature.
        with _damage_named(upload.name):
            content = read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(content)), upload.name)
    is_tar = content[257:263] in (b"ustar\0", b"ustar ") and b"\0" in content[:257]
    if is_tar:
        return _largest_in_tar(upload.name, content)
    return upload if content is upload.content else Upload(upload.name.removesuffix(".gz"), content)
