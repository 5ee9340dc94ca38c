# The solver is built from source, which takes cmake. Where there is none, one is installed into
# target/tools, without root.
TOOLS := $(CURDIR)/target/tools
export PATH := $(PATH):$(TOOLS)/cmake/data/bin
# The solver's sources declare a version that cmake 4 has dropped.
export CMAKE_POLICY_VERSION_MINIMUM := 3.5

.PHONY: run build install test lint bench fuzz cmake

run: cmake
	cargo run --release --locked -- $(ARGS)

build: cmake
	cargo build --release --locked

install: cmake
	cargo install --locked --path .

test: cmake
	cargo test --locked

lint: cmake
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	cargo check --locked

bench: cmake
	cargo bench --locked --bench benchmark -- $(ARGS)

# Needs cargo-fuzz.
fuzz: cmake
	mkdir -p target/fuzz && cp tests/fuzz/manifest.toml target/fuzz/Cargo.toml
	cargo fuzz run --fuzz-dir target/fuzz --sanitizer none parser -- -max_total_time=600 -max_len=400 -len_control=0 -dict=tests/fuzz/parser.dict

cmake:
	@command -v cmake >/dev/null \
	  || python3 -m pip install --quiet --disable-pip-version-check --target "$(TOOLS)" cmake \
	  || { echo "cmake is needed: install it, or Python's pip so that it can be fetched" >&2; exit 1; }
