"""The one way in which bedcore writes a file: whole, or not at all."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def is_stream(path: Path) -> bool:
    """Whether this is a pipe or a device, which holds nothing that could be lost and must not be
    replaced.
    """
    return path.is_fifo() or path.is_char_device()


@contextmanager
def _draft_beside(path: Path) -> Iterator[tuple[Path, Path]]:
    """The name of a draft, which is removed afterwards, and the file behind any link that the draft
    is to replace.
    """
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise OSError(errno.EISDIR, "It is a folder")
    if target.is_symlink():
        raise OSError(errno.ELOOP, "Its links go round in a circle")
    if target.exists() and not os.access(target, os.W_OK):
        # Replacing it would need only the folder's permission.
        raise OSError(errno.EACCES, "It is read-only")
    draft = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield draft, target
    finally:
        draft.unlink(missing_ok=True)


def try_writing(path: Path) -> None:
    """Raises the OSError that `write_file` would, as far as that can be known beforehand.

    It changes nothing.
    """
    if not is_stream(path):
        with _draft_beside(path) as (draft, _):
            draft.write_bytes(b"\n")


def write_file(path: Path, content: bytes | memoryview) -> None:
    """If it raises an OSError, any old file is as it was.

    A link stays a link, and a file keeps its permissions.
    """
    if is_stream(path):
        path.write_bytes(content)
        return
    with _draft_beside(path) as (draft, target):
        with draft.open("xb") as file:
            replaces = target.exists()
            if replaces:
                shutil.copymode(target, draft)
            file.write(content)
            if replaces:  # The old content is given up only once the new is on the disk.
                file.flush()
                os.fsync(file.fileno())
        draft.replace(target)
