PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
COMPOSE ?= $(shell docker compose version >/dev/null 2>&1 && echo docker compose || echo docker-compose)

.PHONY: demo install test lint generate test-install hil images up down

demo: $(INSTALLED)
	@$(BIN)/moongt demo $(ARGS)

install: $(INSTALLED)

test: $(INSTALLED)
	$(BIN)/pytest -n auto $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

generate: $(INSTALLED)
	$(BIN)/python -m harness.generated

test-install: $(INSTALLED)
	$(BIN)/pytest -m install tests/install $(ARGS)

hil: $(INSTALLED)
	COMPOSE="$(COMPOSE)" $(BIN)/pytest -m hil tests/hil $(ARGS)

images: .env
	$(COMPOSE) build

up: .env
	$(COMPOSE) up --build --detach

down: .env
	$(COMPOSE) down

.env:
	umask 077 && $(PYTHON) deploy/new_passwords.py >$@.new && mv $@.new $@

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "moongt needs Python 3.11 or later: make PYTHON=python3.11")'
	@echo "Installing into .venv; this takes a minute, once." >&2
	@$(PYTHON) -m venv .venv >&2
	@$(PIP_INSTALL) --constraint constraints.txt --editable '.[test,lint]' >&2
	@# Quicker than pip's own compiling: on every core, and without the libraries' tests.
	@$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib schemas edge cloud firmware_sim || true
	@touch $@
