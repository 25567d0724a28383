PYTHON = .venv/bin/python
export QT_QPA_PLATFORM = offscreen
# Debian's pyproj looks for its data beside the interpreter, which here is in .venv.
export PROJ_DATA ?= /usr/share/proj

.PHONY: demo test zip lint validate benchmark setup

demo: setup
	$(PYTHON) scripts/demo.py build/demo

test: setup
	$(PYTHON) -m pytest

zip:
	python3 scripts/package.py dist

# mypy names a package after its folder, and a checkout may have any name.
lint: setup
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	link=$$(mktemp -d) && trap 'rm -r "$$link"' EXIT && ln -s "$(CURDIR)" "$$link/reddframe" && \
	cd "$$link" && "$(CURDIR)/$(PYTHON)" -m mypy --config-file reddframe/pyproject.toml \
		reddframe/core reddframe/plugin reddframe/processing_algorithms reddframe/scripts

validate: setup
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=scripts $(PYTHON) tests/validate.py

benchmark: setup
	$(PYTHON) scripts/benchmark.py

setup:
	sh scripts/setup.sh
