PYTHON = .venv/bin/python
export QT_QPA_PLATFORM = offscreen
# Debian's pyproj looks for its data beside the interpreter, which here is in .venv.
export PROJ_DATA ?= /usr/share/proj

SHIPPED = __init__.py core plugin processing_algorithms

.PHONY: demo test test-qgis test-quick test-ltr test-newest test-windows test-macos zip lint \
	reference interface pictures validate benchmark setup

demo: setup
	$(PYTHON) scripts/demo.py build/demo

test: setup
	$(PYTHON) -m pytest

# What can differ from one version of QGIS to the next.
test-qgis: setup
	$(PYTHON) -m pytest --ignore tests/core -m "not any_qgis"

test-quick: setup
	OPENBLAS_NUM_THREADS=1 $(PYTHON) -m pytest -m "not slow"

# These two need root. The newest libraries need a newer Python than Debian 12's.
test-ltr:
	sh scripts/in_ltr.sh make demo test-qgis

test-newest:
	sh scripts/in_ltr.sh sh scripts/test_core.sh

# These two need micromamba, for Python 3.9.
test-windows test-macos: setup
	sh scripts/test_platform.sh $(@:test-%=%)

zip:
	python3 scripts/package.py dist

# mypy names a package after its folder, and a checkout may have any name.
lint: setup
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m flake8 $(SHIPPED)
	$(PYTHON) -m bandit --quiet --recursive $(SHIPPED)
	link=$$(mktemp -d) && trap 'rm -r "$$link"' EXIT && ln -s "$(CURDIR)" "$$link/reddframe" && \
	cd "$$link" && "$(CURDIR)/$(PYTHON)" -m mypy --config-file reddframe/pyproject.toml \
		reddframe/core reddframe/plugin reddframe/processing_algorithms reddframe/scripts

reference: setup
	$(PYTHON) scripts/reference.py

interface: setup
	PYTHONPATH=scripts:tests $(PYTHON) -m kit.interface

pictures: setup
	$(PYTHON) scripts/pictures.py

validate: setup
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=scripts $(PYTHON) tests/validate.py
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=scripts $(PYTHON) tests/validate_population.py
	for script in $(filter-out %/spacing.py,$(wildcard tests/validation/*.py)); do \
		OPENBLAS_NUM_THREADS=1 PYTHONPATH=scripts:tests $(PYTHON) $$script || exit; done

benchmark: setup
	$(PYTHON) scripts/benchmark.py

setup:
	sh scripts/setup.sh
