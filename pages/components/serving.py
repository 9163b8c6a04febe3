"""The program that `bedcore app` runs.

It loads the pages' code and computes the first of them, then runs Streamlit.
"""

import importlib
import runpy
import sys
import threading
from pathlib import Path

PATIENCE = 3.0
"""Seconds for which the start waits for the first pages.

Without `bedcore prepare` they go on behind it.
"""


def main() -> None:
    """The arguments are Streamlit's."""
    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
    importlib.import_module("pages.components.loaded")
    first = threading.Thread(
        target=importlib.import_module("pages.components.first_pages").compute_first_pages
    )
    first.daemon = True
    first.start()
    first.join(PATIENCE)
    runpy.run_module("streamlit", run_name="__main__")


if __name__ == "__main__":
    main()
