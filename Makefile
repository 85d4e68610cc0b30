PYTHON ?= python3
VENV := .venv
JOBS ?= 2
SAGE ?= sage
DOCTESTED := sage_odesys doctests docs README.rst

.PHONY: tools demo test unit doctest test-sage test-install lint docs bench clean

demo: $(VENV)/.installed
	$(VENV)/bin/python demo.py

test: unit doctest

unit: $(VENV)/.test-tools
	$(VENV)/bin/python -m pytest -q -n $(JOBS) --dist worksteal

doctest: $(VENV)/.test-tools
	PATH="$(CURDIR)/$(VENV)/bin:$$PATH" PYTHONPATH="$(CURDIR)" \
		sage -t -p $(JOBS) --warn-long 0 --force-lib --environment tests.doctest_environment $(DOCTESTED)

# The same tests on a Sage that is installed already. Its own packages are left alone.
test-sage:
	$(SAGE) -python -m pip install --quiet --upgrade --target build/sage-site tqdm pytest pytest-xdist
	PYTHONPATH="$(CURDIR):$(CURDIR)/build/sage-site" $(SAGE) -python -m pytest -q -n $(JOBS) --dist worksteal
	PYTHONPATH="$(CURDIR):$(CURDIR)/build/sage-site" $(SAGE) -t -p $(JOBS) --warn-long 0 --force-lib --optional=sage $(DOCTESTED)

# Each of three ways to install, with a Sage of its own: several minutes and 4 GB.
test-install: $(VENV)/.test-tools
	PYTHON=$(PYTHON) tests/install.sh

docs: $(VENV)/.docs-tools
	$(VENV)/bin/sphinx-build -q -W --keep-going -b html docs build/html

lint: $(VENV)/.lint-tools
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

bench: $(VENV)/.installed
	$(VENV)/bin/python benchmarks/run.py $(if $(FEYNMAN),--feynman "$(FEYNMAN)") \
		$(if $(BASELINE),--baseline "$(BASELINE)") $(if $(WORKLOADS),"$(WORKLOADS)")

# All that the other targets would install one by one. Python compiles only the modules that get used.
tools:
	test -x $(VENV)/bin/python || $(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --no-compile --editable ".[passagemath,test,docs,lint]"
	touch $(VENV)/.installed
	touch $(VENV)/.test-tools $(VENV)/.docs-tools $(VENV)/.lint-tools

clean:
	rm -rf $(VENV) build dist *.egg-info .*_cache

$(VENV)/.installed: pyproject.toml
	test -x $(VENV)/bin/python || $(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --editable ".[passagemath]"
	touch $@

$(VENV)/.%-tools: $(VENV)/.installed
	$(VENV)/bin/python -m pip install --quiet --editable ".[$*]"
	touch $@
