"""Installing the Marmousi2 model, for a command or a page."""

from bedcore.files.upload import Upload


def install(copy: Upload | None = None) -> bool:
    """From a `copy`, or else from its publisher. False if it could not be kept in the cache."""
    from bedcore.seismic import download  # It comes as SEG-Y, whose reader is there.

    return download.install(copy)
