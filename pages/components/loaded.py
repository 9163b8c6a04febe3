"""Imports all that the pages use. It is the first import of every page's script.

Streamlit runs each visitor's page in a thread. If two threads begin at different ends of the same
packages, Python avoids their deadlock by handing one a half-made module, and that page fails. Here
the first thread imports everything, and the others wait for this one module.
"""

import importlib
import pkgutil

from pages import components

IMPORTED_LATE = ("scipy.stats", "scipy.interpolate")
"""By the engine, so that its commands start quickly.

The first computations of a class would race for them.
"""

for _module in pkgutil.walk_packages(components.__path__, f"{components.__name__}."):
    importlib.import_module(_module.name)
for _name in IMPORTED_LATE:
    importlib.import_module(_name)
