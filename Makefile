# Each target first installs what it needs, at the pinned versions: into .venv, or, for those that
# need PyTorch or another pandas, into an environment of their own under build/.

PYTHON ?= python3
VENV ?= .venv
PORT ?= 8000
WORKERS ?= 1
JOBS ?= 2
CHAP ?= chap

BIN := $(VENV)/bin
URL := http://127.0.0.1:$(PORT)
PINS := requirements.txt requirements-dev.txt
TRAINING := build/training
SPEED := build/speed
INSTALL = $(@D)/bin/python -m pip install --quiet --disable-pip-version-check
# The fits multiply small matrices, on which more BLAS threads only wait for each other.
ONE_THREAD := OPENBLAS_NUM_THREADS=1
# The tests start Python hundreds of times, and each start would compile the libraries again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help run test lint openapi model accuracy speed speed-alerts chap image data pins

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{printf "make %-13s %s\n", $$1, $$2}'

run: $(VENV)/.installed ## Start the service; PORT and WORKERS may be set
	@echo "Open $(URL), or try:"
	@echo "  curl -s $(URL)/v1/examples/hong-kong-sars-2003 | curl -s -d @- $(URL)/v1/forecast"
	@exec $(BIN)/inflexion serve --port $(PORT) --workers $(WORKERS)

test: $(VENV)/.installed-dev ## Run the tests in JOBS processes; SLOW=1 adds the slow ones, ARGS goes to pytest
	$(ONE_THREAD) $(BIN)/pytest -n $(JOBS) --dist loadfile --no-loadscope-reorder $(if $(SLOW),-m "slow or not slow") $(ARGS)

lint: $(VENV)/.installed-dev ## Check style, format and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

openapi: $(VENV)/.installed ## Write openapi.md from the live schema
	$(BIN)/python -m tools.api_reference

model: data $(TRAINING)/.installed-train ## Fit the engine to the folder DATA, and write its weights
	$(TRAINING)/bin/python -m training.fit "$(DATA)" $(ARGS)

accuracy: data $(TRAINING)/.installed-peer ## Score the weights on the folder DATA, beside a peer
	$(ONE_THREAD) $(TRAINING)/bin/python -m training.accuracy "$(DATA)" $(ARGS)

speed: $(SPEED)/.installed-bench ## Time the service beside its peers
	$(ONE_THREAD) $(SPEED)/bin/python -m benchmarks.speed $(ARGS)

speed-alerts: $(VENV)/.installed-dev ## Time a batch's alerts beside R's surveillance package
	$(ONE_THREAD) $(BIN)/python -m benchmarks.alerts $(ARGS)

chap: data $(VENV)/.installed ## Score the model for CHAP with the real one; CHAP names its program
	$(ONE_THREAD) $(BIN)/python -m benchmarks.chap "$(DATA)" --chap "$(CHAP)" $(ARGS)

image: $(VENV)/.installed-dev ## Build the image, run it read-only, and get a forecast
	$(BIN)/python -m tests.support.image $(ARGS)

# So that a mistyped folder is told before PyTorch is installed.
data:
	@test -d "$(DATA)" || \
		{ echo "DATA must name the folder of surveillance data, as in: make $(MAKECMDGOALS) DATA=path"; exit 1; }

pins: ## Pin the newest versions that pyproject.toml allows
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet --editable .
	build/pins/bin/pip freeze --exclude-editable > requirements.txt
	build/pins/bin/pip install --quiet --editable ".[dev]"
	build/pins/bin/pip freeze --exclude-editable | grep -vxFf requirements.txt > requirements-dev.txt

$(BIN)/python $(TRAINING)/bin/python $(SPEED)/bin/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed. Name it, as in: make run PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(@:/bin/python=) || { rm -f $@; exit 1; }

$(VENV)/.installed: pyproject.toml requirements.txt | $(BIN)/python
	@echo "Installing into $(VENV), which takes a minute the first time"
	$(INSTALL) --constraint requirements.txt --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml $(PINS) | $(BIN)/python
	$(INSTALL) $(addprefix --constraint ,$(PINS)) --editable ".[dev]"
	@touch $@ $(VENV)/.installed

$(TRAINING)/.installed-%: pyproject.toml requirements.txt | $(TRAINING)/bin/python
	$(INSTALL) --constraint requirements.txt --editable ".[train,$*]"
	@touch $@

$(SPEED)/.installed-bench: pyproject.toml requirements.txt | $(SPEED)/bin/python
	$(INSTALL) --constraint requirements.txt --editable ".[bench,peer]"
	@touch $@
