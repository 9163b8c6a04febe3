PYTHON ?= python3
BIN := .venv/bin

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
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt -e .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet -r requirements.txt -e ".[dev]"
	touch $@
