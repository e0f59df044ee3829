# `make demo` and `make test` set up everything that they need, inside .venv.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
MAKEFLAGS += --no-print-directory

.PHONY: demo test kills lint docs benchmarks libraries clean

demo: $(VENV)/installed libraries
	@$(BIN)/reportgen demo --quiet --out "$(CURDIR)/demo"

test: $(VENV)/installed-dev libraries
	@$(BIN)/python -m compileall -q reportgen
	$(BIN)/pytest --numprocesses auto

kills: $(VENV)/installed-dev
	REPORTGEN_KILLS=200 REPORTGEN_HISTORIES=100 $(BIN)/pytest --numprocesses 2 tests/batch -k "kill_at_any or any_history"

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python scripts/check_templates.py
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/installed
	$(BIN)/python docs/generate.py

benchmarks: export REPORTGEN_PEERS_PYTHON = $(CURDIR)/.venv-peers/bin/python
benchmarks: $(VENV)/installed .venv-peers/installed libraries
	@$(BIN)/python -m compileall -q reportgen
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/simulation.py
	$(BIN)/python benchmarks/backtest.py
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/wakes.py
	$(BIN)/python benchmarks/measured_wakes.py
	$(BIN)/python benchmarks/faults.py "$$REPORTGEN_SHARED"
	$(BIN)/python benchmarks/investment.py
	$(BIN)/python benchmarks/owner.py pdf

libraries: | $(VENV)/installed
	@sh scripts/system-libraries.sh $(BIN)/python

$(VENV)/created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	@$(PYTHON) -m venv $(VENV) || { echo "On Debian and Ubuntu, first run: sudo apt-get install python3-venv" >&2; exit 1; }
	@touch $@

$(VENV)/installed: $(VENV)/created pyproject.toml constraints.txt
	@echo "Installing reportgen into $(VENV)" >&2
	@$(INSTALL) --editable .
	@touch $@

$(VENV)/installed-dev: $(VENV)/created pyproject.toml constraints.txt
	@echo "Installing reportgen and its test tools into $(VENV)" >&2
	@$(INSTALL) --editable '.[dev]'
	@touch $@ $(VENV)/installed

# PyDTMC asks for an old NumPy, which windkit refuses; it runs on the new one.
.venv-peers/installed:
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet brightwind==2.7.0 windkit==2.2.0 networkx
	.venv-peers/bin/pip install --quiet --no-deps PyDTMC==8.7.0
	@touch $@

clean:
	rm -rf $(VENV) .venv-peers demo dist
