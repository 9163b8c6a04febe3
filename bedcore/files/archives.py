"""Zip, tar and gzip, unpacked in memory. No size that an archive states is trusted."""

import bz2
import copy
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePosixPath

from bedcore.errors import InputError
from bedcore.files.upload import MAX_BYTES, Upload, read_within_limit, too_large

MAX_MEMBERS = 1000
"""Far more files than any data set here needs. It bounds the time that listing an archive takes."""
NESTING = 2
"""How deep archives are opened.

Tiles are often served each in a zip of its own, and then zipped together.
"""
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
        raise InputError(
            f"{name} is damaged, incomplete or locked, and cannot be unpacked ({error})."
        ) from None


def too_many(name: str) -> InputError:
    """The error to raise for more than `MAX_MEMBERS` files."""
    return InputError(
        f"{name} holds too many files: the limit is {MAX_MEMBERS:,}. Give only the one that is "
        "needed."
    )


def is_clutter(name: str) -> bool:
    """Whether a path is that of a hidden file, or of one that macOS adds."""
    return name.startswith("__MACOSX") or PurePosixPath(name).name.startswith(".")


def is_zip(upload: Upload) -> bool:
    """By the first four bytes.

    Two are not enough, as a list of stations may begin with the code PK.
    """
    return upload.content[:4] in (b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08")


@contextmanager
def opened_zip(upload: Upload) -> Iterator[zipfile.ZipFile]:
    """Refused before anything is unpacked if it would be too large.

    Read its members by `pieces`.
    """
    # Listing a huge directory is slow, so its entries' marks are counted first. A few may be in the
    # data.
    if upload.content.count(b"PK\x01\x02") > 20 * MAX_MEMBERS:
        raise too_many(upload.name)
    with _damage_named(upload.name), zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
        if len(archive.infolist()) > MAX_MEMBERS:
            raise too_many(upload.name)
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise too_large(upload.name)
        yield archive


def _bounded_pieces(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """For bzip2 and LZMA, of which zipfile unpacks all that a block holds, however little is asked
    for.
    """
    packed = copy.copy(entry)
    packed.compress_type = zipfile.ZIP_STORED
    packed.file_size = entry.compress_size
    del packed.CRC  # It belongs to the unpacked bytes.
    data = archive.read(packed)
    size = checksum = 0
    unpacker: bz2.BZ2Decompressor | lzma.LZMADecompressor = bz2.BZ2Decompressor()
    if entry.compress_type == zipfile.ZIP_LZMA:
        # A zip has four bytes before LZMA's five of settings. A plain stream has its size after
        # them: here, unknown.
        data = data[4:9] + b"\xff" * 8 + data[9:]
        unpacker = lzma.LZMADecompressor(lzma.FORMAT_ALONE, 2**30)
    while not unpacker.eof and (
        piece := unpacker.decompress(data, min(PIECE, entry.file_size - size + 1))
    ):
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
        entry
        for entry in archive.infolist()
        if not entry.filename.endswith("/") and not is_clutter(entry.filename)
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


def _tar_members(name: str, content: bytes) -> dict[str, memoryview]:
    files = {}
    with _damage_named(name), tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
        for count, entry in enumerate(archive, start=1):
            if count > MAX_MEMBERS:
                raise too_many(name)
            if entry.isfile() and not entry.issparse() and not is_clutter(entry.name):
                files[entry.name] = memoryview(content)[
                    entry.offset_data : entry.offset_data + entry.size
                ]
    return files


def _is_zip_of_files(upload: Upload) -> bool:
    """A workbook and NumPy's .npz are zips too, but each is one file to its user."""
    names = zip_names(upload)
    is_npz = upload.suffix != ".zip" and any(name.endswith(".npy") for name in names)
    return is_zip(upload) and not is_npz and "[Content_Types].xml" not in names


def _is_tar(upload: Upload) -> bool:
    return upload.content[257:263] in (b"ustar\0", b"ustar ") and b"\0" in upload.content[:257]


def _gunzipped(upload: Upload) -> Upload:
    """Any other file stays as it is."""
    if upload.content[:2] != b"\x1f\x8b":  # gzip's signature.
        return upload
    with _damage_named(upload.name):
        content = read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(upload.content)), upload.name)
    return Upload(upload.name.removesuffix(".gz"), content)


def unpack(upload: Upload) -> Upload:
    """The largest file in a zip, tar, tar.gz or gz; any other file as it is.

    Nothing is written to disk.
    """
    files = every_file(upload)
    if not files:
        raise InputError(f"{upload.name} is an empty archive.")
    largest = max(files, key=lambda file: len(file.content))
    return Upload(PurePosixPath(largest.name).name, largest.content)


def _files_within(upload: Upload, levels: int) -> Iterator[Upload]:
    upload = _gunzipped(upload)
    contents: Mapping[str, bytes | memoryview]
    if levels and _is_zip_of_files(upload):
        contents = zip_members(upload)
    elif levels and _is_tar(upload):
        contents = _tar_members(upload.name, upload.content)
    else:
        yield upload
        return
    folder = "" if levels == NESTING else f"{upload.name}/"
    for path, content in contents.items():
        yield from _files_within(Upload(folder + path, bytes(content)), levels - 1)


def every_file(upload: Upload) -> list[Upload]:
    """All the files of an archive, and of the archives in it, named by their paths.

    Any other file stands alone.
    """
    files = []
    size = 0
    for file in _files_within(upload, NESTING):
        files.append(file)
        size += len(file.content)
        if size > MAX_BYTES:
            raise too_large(upload.name)
        if len(files) > MAX_MEMBERS:
            raise too_many(upload.name)
    return files
