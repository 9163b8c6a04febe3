"""Files that belong together: tiles, layers, and a shapefile's parts."""

import io
import os
import zipfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from bedcore.errors import InputError, quoted
from bedcore.files.archives import MAX_MEMBERS, is_clutter, too_many
from bedcore.files.upload import MAX_BYTES, Upload, too_large

COMPANIONS = {".shp": (".shx", ".dbf", ".prj"), ".asc": (".prj",)}
"""For a file of each kind, those that lie beside it under the same name."""


def companion(file: Upload, suffix: str, files: Sequence[Upload]) -> Upload | None:
    """The one among the `files` that has this file's path but another `suffix`, such as ".prj"."""
    wanted = (file.name.removesuffix(PurePosixPath(file.name).suffix) + suffix).lower()
    return next((each for each in files if each.name.lower() == wanted), None)


def read_with_companions(paths: Sequence[str | os.PathLike[str]]) -> Upload:
    """Files on disk, or all those of a folder, as one upload.

    A shapefile or a grid brings its `COMPANIONS`.
    """
    files: list[Path] = []
    for path in map(Path, paths):
        if os.path.isdir(path):  # noqa: PTH112 (Path raises on odd names.)
            files += sorted(
                each for each in path.iterdir() if each.is_file() and not is_clutter(each.name)
            )
        else:
            suffixes = COMPANIONS.get(path.suffix.lower(), ())
            beside = (
                path.with_suffix(each.upper() if path.suffix.isupper() else each)
                for each in suffixes
            )
            files += [path, *filter(os.path.isfile, beside)]
    files = list(dict.fromkeys(files))
    if not files:
        raise InputError(f"There is no file in {quoted(', '.join(map(str, paths)))}.")
    if len(files) > MAX_MEMBERS:
        raise too_many(files[0].parent.name)
    if (
        len(files) > 1
        and sum(file.stat().st_size for file in filter(os.path.isfile, files)) > MAX_BYTES
    ):
        raise too_large(f"{files[0].name} with its {len(files) - 1} others")
    return bundled([Upload.read(file) for file in files])


def bundled(files: Sequence[Upload]) -> Upload:
    """Several files as one zip, which is how they are then read and saved.

    One file stays as it is.
    """
    if len(files) == 1:
        return files[0]
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for number, file in enumerate(files, start=1):
            path = f"{number}/{file.name}" if file.name in archive.NameToInfo else file.name
            # With no date, equal files give an equal zip.
            archive.writestr(zipfile.ZipInfo(path), file.content)
    return Upload(f"{files[0].name} and {len(files) - 1} more", content.getvalue())
