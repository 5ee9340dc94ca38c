# Debian's packages, for a machine that lacks a tool, and all that they need beyond the usual. It is read by `engine`.

# Installs packages for the whole system, unless they are there.
debian_install() {
    apt-get satisfy --simulate --no-install-recommends "$@" 2>/dev/null | grep -q '^0 upgraded, 0 newly' && return
    command -v apt-get >/dev/null || { echo "this needs $*; see docs/browser.md" >&2; exit 1; }
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    echo "installing from Debian: $*" >&2
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get satisfy -qq --no-install-recommends "$@" >/dev/null
}

# Puts a Rust on the path that can build its own standard library. Its packages conflict with rustup, so they are
# only unpacked, into the folder $1.
debian_rust() {
    if [ ! -d "$1" ]; then
        debian_install dpkg-dev
        rm -rf "$1.part" && mkdir -p "$1.part"
        local library
        library=$(apt-cache depends libstd-rust-web-dev | grep -om1 'libstd-rust-web-[0-9.]\+')
        (cd "$1.part" && apt-get download -qq rustc-web cargo-web rust-web-src libstd-rust-web-dev "$library")
        for package in "$1.part"/*.deb; do
            dpkg-deb --extract "$package" "$1.part"
            dpkg-deb --field "$package" Depends | tr , '\n' | grep '^ *lib' | grep -v rust >>"$1.part/needs" || true
            rm "$package"
        done
        mv "$1.part" "$1"
    fi
    debian_install "$(paste -sd, "$1/needs")"
    export PATH="$1/usr/bin:$PATH" LD_LIBRARY_PATH="$1/usr/lib/$(gcc -print-multiarch)" RUSTC_BOOTSTRAP=1
    cargo_flags+=(-Zbuild-std=std,panic_unwind)
    # There are no start files to link, as only the sources came.
    rust_flags+=(-Clink-self-contained=no)
}

# Rust's `libc` assumes a `time_t` of 64 bits, and Debian 12's emscripten has 32: clocks and the lengths of files would
# be misread. This has the standard library in the folder $1 built on a copy of `libc` that agrees with emscripten.
debian_narrow_time() {
    local library=$1/usr/lib/rustlib/src/rust/library
    grep -q '^libc = { path' "$library/Cargo.toml" && return
    cp -r "$library"/vendor/libc-* "$1/libc"
    sed -i 's/^pub type time_t = i64;/pub type time_t = i32;/' "$1/libc/src/unix/linux_like/emscripten/mod.rs"
    sed -i '/^name = "libc"/,/^checksum/{/^source\|^checksum/d}' "$library/Cargo.lock"
    sed -i "/^\[patch.crates-io\]/a libc = { path = '$1/libc' }" "$library/Cargo.toml"
}
