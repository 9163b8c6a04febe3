"""Fetching the Marmousi2 model, and checking it."""

import http.client
import os
import urllib.request

import numpy as np

from bedcore import progress
from bedcore.errors import InputError
from bedcore.files.archives import unpack
from bedcore.files.file import File
from bedcore.files.reading import Notes, Reading
from bedcore.files.upload import MAX_BYTES, Upload, too_large
from bedcore.scenarios import marmousi2
from bedcore.scenarios.physics.grid import resample
from bedcore.seismic.readers.formats.segy import as_stored

SEGY_SHA256 = "64a6bc60c5074e64a5ecf16e471077aaf47c3ad6c8be50aeb230800235dc82d3"
"""Of the unpacked file, so that a zip, a tar and a gzip of it all pass, and nothing else does."""


def _download(url: str) -> Upload:
    content = bytearray()
    progress.report(0, "Downloading Marmousi2")
    with urllib.request.urlopen(url, timeout=20) as response:
        size = int(response.headers.get("Content-Length") or 2_400_000)
        while piece := response.read(2**16):
            content += piece
            if len(content) > MAX_BYTES:
                raise too_large("The download")
            progress.report(0.7 * len(content) / size, "Downloading Marmousi2")
    return Upload("The download", bytes(content))


def _verified(upload: Upload) -> Upload:
    progress.report(0.7, "Checking Marmousi2")
    segy = unpack(upload)
    if segy.digest != SEGY_SHA256:
        raise InputError(
            f"{upload.name} is not MODEL_P-WAVE_VELOCITY_1.25m.segy: its SHA-256 differs."
        )
    return segy


def install(copy: Upload | None = None) -> bool:
    """Puts the coarsened model in the cache, from the user's `copy` of the file or else from the
    publisher.

    Returns False if it could be kept only in memory.
    """
    url = os.environ.get("BEDCORE_MARMOUSI2_URL") or marmousi2.URL
    try:
        segy = _verified(copy or _download(url))
    except (OSError, http.client.HTTPException, ValueError) as error:
        cause = str(error) if isinstance(error, InputError) else f"The download failed ({error})."
        raise InputError(
            f"{cause} Get the file from {marmousi2.URL} or through {marmousi2.HOME_PAGE}, then run "
            "`bedcore marmousi2 --from FILE`."
        ) from None
    progress.report(0.85, "Coarsening Marmousi2")
    speed = as_stored(File(segy, Reading(), Notes(segy.name))).vp
    z, x = (1.25 * np.arange(count) for count in speed.shape)  # Its nodes are 1.25 m apart.
    return marmousi2.keep(resample(speed, x, z, marmousi2.SECTION, marmousi2.STEP))
