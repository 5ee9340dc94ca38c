# The solver is built from source, which takes cmake. Where there is none, one is installed into
# target/tools, without root.
TOOLS := $(CURDIR)/target/tools
export PATH := $(PATH):$(TOOLS)/cmake/data/bin
CHECKED := --locked --release --config .cargo/checked.toml
PACKAGING := $(CURDIR)/target/wheel-tools
MATURIN := PYTHONPATH=$(PACKAGING) MATURIN_NO_MISSING_BUILD_BACKEND_WARNING=1 $(PACKAGING)/bin/maturin

.PHONY: run build install test lint bench fuzz cmake notices wheel sdist test-python test-wheel bench-python web test-web bench-web

run: cmake
	cargo run --release --locked -- $(ARGS)

build: cmake
	cargo build --release --locked

install: cmake
	cargo install --locked --path .

test: cmake
	cargo test $(CHECKED) $(ARGS)

lint: cmake
	cargo fmt --check --all
	cargo clippy $(CHECKED) --workspace --all-targets -- -D warnings
	cargo check $(CHECKED) --no-default-features

bench: cmake
	cargo bench --locked --bench benchmark -- $(ARGS)

notices:
	python3 python/release/notices.py

# zig compiles the C++ and links against an old glibc, by a toolchain file of its own. No other build can share that.
wheel: cmake notices $(PACKAGING)/maturin $(PACKAGING)/ziglang
	rm -f target/wheels/*.whl
	unset CMAKE_TOOLCHAIN_FILE; $(MATURIN) build --release --zig --compatibility manylinux_2_17 --target-dir target/portable --out target/wheels
	PYTHONPATH=$(PACKAGING) python3 -m auditwheel show target/wheels/*.whl

sdist: notices $(PACKAGING)/maturin
	rm -f target/wheels/*.tar.gz
	$(MATURIN) sdist --out target/wheels

# A wheel for this machine, with assertions on, shares the C++ of the other tests.
test-python: cmake sdist
	rm -f target/checked/wheels/*.whl
	$(MATURIN) build $(CHECKED) --compatibility linux --auditwheel skip --out target/checked/wheels
	python/tests/run target/checked/wheels/*.whl target/wheels/*.tar.gz target/checked

test-wheel: wheel sdist
	python/tests/run target/wheels/*.whl target/wheels/*.tar.gz target/portable

bench-python: wheel
	python3 -m pip install --quiet --disable-pip-version-check --upgrade --target target/python target/wheels/*.whl
	cp python/benchmark.py target/python && python3 target/python/benchmark.py

web: cmake web/node_modules
	web/tools/engine
	cd web && npm run --silent build

test-web: web
	bash -c '. web/tools/debian.sh; [ -n "$$CHROMIUM" ] || command -v chromium >/dev/null || debian_install chromium fonts-dejavu-core'
	cd web && npm run --silent lint && CASES="$(abspath $(CASES))" npm test --silent

bench-web: web build
	cd web && npm run --silent bench -- $(ARGS)

web/node_modules: web/package-lock.json
	bash -c '. web/tools/debian.sh; command -v npm >/dev/null || debian_install npm'
	cd web && npm ci --ignore-scripts --no-audit --no-fund && touch node_modules

$(PACKAGING)/maturin:
	python3 -m pip install --quiet --disable-pip-version-check --target $(PACKAGING) 'maturin>=1.16,<2'

# A new zig brings a new C++ compiler and library, so its version is held.
$(PACKAGING)/ziglang: | $(PACKAGING)/maturin
	python3 -m pip install --quiet --disable-pip-version-check --target $(PACKAGING) 'ziglang==0.17.*' auditwheel

# Needs cargo-fuzz.
fuzz: cmake
	mkdir -p target/fuzz && cp tests/fuzz/manifest.toml target/fuzz/Cargo.toml
	cargo fuzz run --fuzz-dir target/fuzz --sanitizer none parser -- -max_total_time=600 -max_len=400 -len_control=0 -dict=tests/fuzz/parser.dict

cmake:
	@command -v cmake >/dev/null \
	  || python3 -m pip install --quiet --disable-pip-version-check --target "$(TOOLS)" cmake \
	  || { echo "cmake is needed: install it, or Python's pip so that it can be fetched" >&2; exit 1; }
