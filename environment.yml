# bedcore from conda-forge, with no compiler. Run this in the folder that holds this file:
#     conda env create -f environment.yml
# The ranges are those of pyproject.toml, and tests/test_install.py keeps the two alike.
name: bedcore
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - charset-normalizer>=3.4
  - cloudpickle>=3.1
  - defusedxml>=0.7.1
  - filelock>=3.16
  - markdown-it-py>=3
  - mdit-py-plugins>=0.4
  - numba>=0.68
  - numpy>=2.2
  - obspy>=1.5
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=11
  - platformdirs>=4
  - pyarrow>=17,!=25.0.0 # Streamlit refuses that version, so pip would replace it.
  - pyogrio>=0.11
  - pyproj>=3.7
  - python-dateutil>=2.9
  - pytorch-cpu==2.13.0
  - rasterio>=1.4
  - scikit-fmm>=2025.6.23
  - scikit-learn>=1.6
  - scipy>=1.15
  - shapely>=2.1
  - simpleeval>=1.0.5
  - threadpoolctl>=3.5
  - tomli-w>=1.2
  - typing_extensions>=4.13
  - vl-convert-python>=1.9
  - zuko>=1.6
  - pip
  # conda-forge lacks these, or has only older versions. pip finds them ready-built.
  - pip:
      - altair>=6.4,<7
      - cachetools>=8
      - chardet>=7.8,<8
      - latex2mathml>=3.78
      - loky>=3.7
      - pygad>=3.9
      - segyio>=1.9.14
      - streamlit>=1.68,<1.69
      - -e .
