# Every target sets up what it needs in .venv. PYTHON picks the interpreter: 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
FUZZ_SECONDS ?= 600
BENCHMARKS := speed pool_speed pool_scaling block_speed rate_speed link_speed
BASELINE := c48cd78
KERNELS := $(wildcard streamcodec/kernels/c/*)

.PHONY: demo test test-lowest lint sanitize bench fuzz cross windows wheel site bytecode clean

demo: bytecode
	$(BIN)/python docs/demo.py

# Idle threads of OpenBLAS would spin for a tenth of a second in each command that a test starts.
test: bytecode .venv/has-test
	OPENBLAS_THREAD_TIMEOUT=4 $(BIN)/python -m pytest -q -n auto

# The same tests, in an environment of their own, with the lowest version of each dependency.
test-lowest:
	$(PYTHON) -m venv --clear build/lowest
	sed -nE 's/.*"([a-z.]+)(\[[a-z]+\])?>=([0-9.]+)[";].*/\1==\3/p' pyproject.toml > build/lowest.txt
	build/lowest/bin/pip install --quiet --constraint build/lowest.txt --editable '.[test]'
	build/lowest/bin/python -m pytest -q -n auto

# mypy cannot follow the mapping of formats/ to streamcodec.formats, so it checks a staged copy.
lint: .venv/built .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/staged && mkdir -p build/staged
	cp -R streamcodec build/staged/ && cp -R formats build/staged/streamcodec/
	cd build/staged && ../../$(BIN)/mypy --config-file ../../pyproject.toml streamcodec

sanitize: .venv/built
	$(BIN)/python -m fuzz.sanitized_seeds

# Every benchmark runs, and then the target fails if any missed a goal.
bench: bytecode .venv/has-bench build/baseline
	status=0; for name in $(BENCHMARKS) "beside_release build/baseline"; do \
	    $(BIN)/python -m benchmarks.$$name || status=1; \
	done; exit $$status

# The release that speeds are compared with, from this repository's history.
build/baseline:
	rm -rf $@ $@-source && mkdir -p $@-source
	git archive $(BASELINE) | tar -x -C $@-source
	$(PYTHON) -m venv $@
	$@/bin/pip install --quiet ./$@-source || (rm -rf $@; exit 1)

fuzz: .venv/built .venv/has-fuzz
	$(BIN)/python -m fuzz --seconds $(FUZZ_SECONDS)

# i386 and arm64 under qemu-user. The script names the packages that it needs.
cross: | $(BIN)/pip
	tests/cross/run

# The tests under Wine. The script names the packages that it needs.
windows: | $(BIN)/pip
	tests/windows/run

# The sdist, and from it this machine's wheel, in dist/. Both are checked, and the wheel is tested.
wheel: .venv/has-wheel
	tests/wheel/run

# The manual, in build/site. A warning is an error.
site: .venv/has-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

# An install does this too. Where Python may not cache bytecode, each command would compile anew.
bytecode: .venv/built
	$(BIN)/python -m compileall -q streamcodec formats

clean:
	rm -rf .venv build dist *.egg-info streamcodec/kernels/*.so

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/built: pyproject.toml setup.py $(KERNELS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

# The package is installed by now, so this adds its extra without compiling it again.
.venv/has-%: pyproject.toml | .venv/built
	$(BIN)/pip install --quiet 'streamcodec[$*]'
	touch $@
