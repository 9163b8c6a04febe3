"""Vega and Vega-Lite as one script, for a browser that draws charts itself."""

import subprocess
import sys
from importlib.metadata import version

import numpy as np

from bedcore.runtime import disk_cache
from bedcore.runtime.memo import Memo

BUNDLE = "import sys, vl_convert; sys.stdout.buffer.write(vl_convert.javascript_bundle().encode())"


_scripts = Memo(megabytes=2)


def script() -> bytes:
    """It defines `vegaEmbed`."""
    return _scripts.get("vega", _bundled)


def _bundled() -> bytes:
    """That takes seconds and holds on to 130 MB, so another process does it, once."""
    path = disk_cache.folder() / "models" / f"vega-{version('vl-convert-python')}.npz"
    if (stored := disk_cache.load(path)) is not None:
        return stored.tobytes()
    content = subprocess.check_output([sys.executable, "-P", "-c", BUNDLE])
    disk_cache.store(path, np.frombuffer(content, np.uint8))
    return content
