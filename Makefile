PYTHON ?= python3
BIN := .venv/bin
# Any Python that can run the installer, which then looks for one that suits.
INSTALLER = $(shell for each in "$(PYTHON)" python3 python3.11 python3.12 python3.13 python3.14 python; do \
	"$$each" -c 'import sys; sys.exit(sys.version_info < (3, 6))' 2>/dev/null && echo "$$each" && break; done)

.PHONY: run check test install lint

run: install
	$(BIN)/bedcore app $(OPTIONS)

install: .venv/installed

check: lint
	$(BIN)/pytest -n 2 --dist worksteal -q -m "not slow" $(OPTIONS)

test: lint
	@command -v chromium chromium-browser >/dev/null || $(BIN)/playwright install chromium
	$(BIN)/pytest -n 2 --dist worksteal $(OPTIONS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/installed: requirements.txt pyproject.toml
	@test -n "$(INSTALLER)" || { echo "bedcore needs Python 3.11 to 3.14, and none is on the PATH."; exit 1; }
	@"$(INSTALLER)" tools/install.py "$(PYTHON)" -e .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet -r requirements.txt -e ".[dev]"
	touch $@
