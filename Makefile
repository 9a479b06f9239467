PYTHON ?= python3
DATA ?= auto
BIN := .venv/bin
READY := .venv/.ready

ifneq ($(wildcard ../shared/data/cap.dat),)
export CAPELIN_DATA ?= $(abspath ../shared/data)
endif

.DEFAULT_GOAL := help
.PHONY: help setup book lab test lint bench calibrate seeds check-book check-wheel record pin clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-12s %s\n", $$1, $$2}' Makefile

setup: $(READY) ## Set up .venv with the pinned packages

$(READY): requirements.txt pyproject.toml notebooks/.lab-settings.json
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: set PYTHON=")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $$(grep -o '^uv==[0-9.]*' requirements.txt)
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --require-hashes -r requirements.txt
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --editable .
	mkdir -p .venv/share/jupyter/lab/settings
	cp notebooks/.lab-settings.json .venv/share/jupyter/lab/settings/overrides.json
	touch $@

book: $(READY) ## Build the book (DATA=auto, survey or simulated)
	$(BIN)/capelin build --data $(DATA)

lab: $(READY) ## Open the notebooks in JupyterLab
	$(BIN)/jupyter lab notebooks $(LAB_OPTIONS)

test: $(READY) ## Run the tests
	$(BIN)/pytest -n auto

lint: $(READY) ## Run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY) ## Time the library beside its peers, and the build
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint requirements.txt -r pyproject.toml --extra bench
	$(BIN)/python tests/benchmarks/peers.py
	$(BIN)/python tests/benchmarks/scaling.py
	$(BIN)/python tests/benchmarks/build.py

calibrate: $(READY) ## Measure every test's false alarms, coverage and power (OPTIONS=--record keeps them)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/calibration/calibrate.py $(OPTIONS)

seeds: $(READY) ## Check that no verdict changes over 20 seeds (OPTIONS=--record keeps the counts)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/calibration/seeds.py $(OPTIONS)

check-book: $(READY) ## Check the built book, JupyterLab and every chapter's other inputs (needs Chromium)
	$(BIN)/pytest -n auto -m book

check-wheel: $(READY) ## Try the wheel and a git install in a fresh environment
	$(BIN)/pytest -m wheel

record: $(READY) ## Build on the survey data, and record the results in data/results
	$(BIN)/capelin build --data survey
	cd book/_build/results && cp claims.csv claim_sections.csv answers.csv index/front.png ../../../data/results/
	mkdir -p data/results/summaries
	for file in book/_build/results/*/summary.csv; do \
		cp $$file data/results/summaries/$$(basename $$(dirname $$file)).csv; done

pin: $(READY) ## Rewrite requirements.txt from pyproject.toml
	$(BIN)/uv pip compile --quiet --universal --generate-hashes --no-header --python-version 3.11 \
		--extra lab --extra dev pyproject.toml -o requirements.txt

clean: ## Remove the built book and the caches, but not .venv
	rm -rf book/_build dist .pytest_cache .mypy_cache .ruff_cache .hypothesis
