//! The `worldviews` program.

/// Replaces the C allocator too, which the solver spends much of its time in.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    worldviews::run()
}
