//! Compiles the one piece of C++ that the project has: the guard around CaDiCaL.

const GUARD: &str = "src/backend/cadical.cpp";

fn main() {
    println!("cargo:rerun-if-changed={GUARD}");
    cc::Build::new().cpp(true).file(GUARD).compile("worldviews_guard");
}
