# Every target sets up what it needs in .venv. PYTHON picks the interpreter: 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
FUZZ_SECONDS ?= 600
KERNELS := $(wildcard streamcodec/kernels/c/*)

.PHONY: demo test lint bench fuzz cross clean

demo: .venv/built
	$(BIN)/python docs/demo.py

test: .venv/built .venv/has-test
	$(BIN)/python -m pytest -q -n auto

# mypy cannot follow the mapping of formats/ to streamcodec.formats, so it checks a staged copy.
lint: .venv/built .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/staged && mkdir -p build/staged
	cp -R streamcodec build/staged/ && cp -R formats build/staged/streamcodec/
	cd build/staged && ../../$(BIN)/mypy --config-file ../../pyproject.toml streamcodec

bench: .venv/built .venv/has-bench
	$(BIN)/python -m compileall -q streamcodec formats  # as an install does
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.pool_speed
	$(BIN)/python -m benchmarks.block_speed

fuzz: .venv/built .venv/has-fuzz
	$(BIN)/python -m fuzz --seconds $(FUZZ_SECONDS)

# i386 and arm64 under qemu-user. The script names the packages that it needs.
cross: | $(BIN)/pip
	tests/cross/run

clean:
	rm -rf .venv build dist *.egg-info streamcodec/kernels/*.so

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/built: pyproject.toml setup.py $(KERNELS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/has-%: pyproject.toml | .venv/built
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
