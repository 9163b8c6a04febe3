"""Fills the caches of compiled code, for `make test`. Only the time that the tests take depends on
it.
"""

import importlib
import pkgutil

import pytest

import bedcore

if __name__ == "__main__":
    # A collection that fails is reported by the tests' own run.
    pytest.main(["--collect-only", "-p", "no:terminal", "-o", "addopts="])
    for module in pkgutil.walk_packages(bedcore.__path__, "bedcore."):
        importlib.import_module(module.name)
    for library in ("altair", "distributed", "obspy", "openpyxl", "rasterio", "streamlit.web.cli"):
        importlib.import_module(library)
    bedcore.design("avo", noise=0.001)
    bedcore.eig("avo", [1000], estimator="var-posterior", samples=256, effort=0.1)
    bedcore.design(bedcore.network(step=2500), 1, within=500, share=0.9)
    bedcore.design(bedcore.network(step=2500), 1)
