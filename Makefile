# The solver is built from source, which takes cmake. Where there is none, one is installed into
# target/tools, without root.
TOOLS := $(CURDIR)/target/tools
export PATH := $(PATH):$(TOOLS)/cmake/data/bin
CHECKED := --locked --release --config .cargo/checked.toml
MATURIN := target/wheel-tools

.PHONY: run build install test lint bench fuzz cmake wheel test-python bench-python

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
	cargo check $(CHECKED) --workspace

bench: cmake
	cargo bench --locked --bench benchmark -- $(ARGS)

wheel: cmake $(MATURIN)/bin/maturin
	rm -rf target/wheels
	$(MATURIN)/bin/maturin build --release --out target/wheels

test-python: wheel
	python/tests/run target/wheels/*.whl

bench-python: wheel
	python3 -m pip install --quiet --disable-pip-version-check --upgrade --target target/python target/wheels/*.whl
	cp python/benchmark.py target/python && python3 target/python/benchmark.py

$(MATURIN)/bin/maturin:
	python3 -m pip install --quiet --disable-pip-version-check --upgrade --target $(MATURIN) 'maturin>=1.9.4,<2'

# Needs cargo-fuzz.
fuzz: cmake
	mkdir -p target/fuzz && cp tests/fuzz/manifest.toml target/fuzz/Cargo.toml
	cargo fuzz run --fuzz-dir target/fuzz --sanitizer none parser -- -max_total_time=600 -max_len=400 -len_control=0 -dict=tests/fuzz/parser.dict

cmake:
	@command -v cmake >/dev/null \
	  || python3 -m pip install --quiet --disable-pip-version-check --target "$(TOOLS)" cmake \
	  || { echo "cmake is needed: install it, or Python's pip so that it can be fetched" >&2; exit 1; }
