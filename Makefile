# Every target sets up what it needs in a virtual environment of its own.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
# What pip is to install as the package. CI gives the wheel, to compile the kernel only once.
PACKAGE ?= --editable .
KERNEL := $(wildcard src/irsdc/*.pyx src/irsdc/*.pxd) $(shell find src/irsdc/_kernel -type f)
export PATH := $(BIN):$(PATH)

.PHONY: demo docs pictures test lint bench wheel check-wheel test-checked test-sanitized clean

demo: $(VENV)/.has-package
	$(BIN)/irsdc --version
	rm -rf build/demo && mkdir -p build/demo
	cd build/demo && $(BIN)/irsdc init --example scheme
	cd build/demo && $(BIN)/irsdc report scheme/study.toml --policy current:pi=0.25 --policy proposed --optimize --out report
	@echo "Open build/demo/report/index.html"

docs: $(VENV)/.has-docs $(VENV)/.has-package
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site docs build/docs
	@echo "Open build/docs/index.html"

# The pictures are kept in the repository, so that its pages show them. The tests find stale ones.
pictures: $(VENV)/.has-dev $(VENV)/.has-package
	IRSDC_REDRAW=1 $(BIN)/pytest tests/test_manual.py -k examples_of_a_page

test: $(VENV)/.has-dev $(VENV)/.has-docs $(VENV)/.has-package
	$(BIN)/pytest --numprocesses logical --maxprocesses 4 --dist loadfile

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter %.pyx %.pxd %.pxi,$(KERNEL))
	$(BIN)/mypy

bench: $(VENV)/.has-bench $(VENV)/.has-package
	$(BIN)/pytest bench --benchmark-quiet

# `build` makes the sdist first and the wheel from it, so a file missing from the sdist shows here.
wheel: $(VENV)/.has-dev
	rm -rf dist build/wheel
	$(BIN)/python -m build --outdir build/wheel
	$(BIN)/auditwheel repair --wheel-dir dist build/wheel/*.whl
	cp build/wheel/*.tar.gz dist/

check-wheel: wheel
	PYTHON=$(BIN)/python .ci/check-install dist/*.whl

test-checked: build/checked
	PYTHONPATH=$(abspath $<) $(BIN)/pytest

# Python is not built with the sanitizer, so its run time must be loaded first. Needs GCC. This
# kernel is some forty times slower, so the manual's searches and Ctrl-C's deadline are left out.
test-sanitized: build/sanitized
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc PYTHONPATH=$(abspath $<) \
	$(BIN)/pytest --capture=sys --ignore tests/test_manual.py --ignore tests/manual -k 'not ctrl_c'

# Other compilers, processors and Pythons. These have their own environments, under build/machines.
# TESTS holds pytest's arguments, and TESTS=tests is the whole suite.
TESTS ?= tests/kernel tests/engine tests/simulation/test_fund.py
MACHINES := test-clang test-python3.12 test-oldest test-aarch64 test-avx512 check-mingw
.PHONY: test-machines $(MACHINES) test-python3.13 test-python3.14 test-aarch64-gcc

test-machines:
	$(MAKE) --jobs 1 --keep-going $(MACHINES)

test-clang:
	.ci/machines/native clang 3.13 newest $(TESTS)

test-python3.12 test-python3.13 test-python3.14: test-python%:
	.ci/machines/native gcc $* newest $(TESTS)

test-oldest:
	.ci/machines/native gcc 3.11 oldest $(TESTS)

test-aarch64:
	.ci/machines/aarch64 clang $(TESTS)

test-aarch64-gcc:
	.ci/machines/aarch64 gcc $(TESTS)

test-avx512:
	.ci/machines/avx512 $(TESTS)

check-mingw:
	.ci/machines/mingw

clean:
	rm -rf $(VENV) build dist docs/reference src/*.egg-info src/irsdc/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-package: pyproject.toml setup.py $(KERNEL) | $(BIN)/python
	$(BIN)/pip install --quiet $(PACKAGE)
	touch $@

# Asking pip for '.[dev]' would compile the kernel a second time.
$(VENV)/.has-dev $(VENV)/.has-bench $(VENV)/.has-docs: $(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -c 'import pathlib, tomllib; \
	project = tomllib.loads(pathlib.Path("pyproject.toml").read_text())["project"]; \
	print(*project["dependencies"], *project["optional-dependencies"]["$*"], sep="\n")' > $(VENV)/$*.txt
	$(BIN)/pip install --quiet --requirement $(VENV)/$*.txt
	touch $@

build/checked build/sanitized: build/%: $(VENV)/.has-dev $(shell find src/irsdc -name '*.py' -o -name '*.html')
	rm -rf $@
	IRSDC_BUILD=$* $(BIN)/pip install --quiet --no-deps --target $@ .
