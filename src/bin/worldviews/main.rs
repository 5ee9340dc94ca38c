//! The `worldviews` program.

mod allocator;

fn main() -> std::process::ExitCode {
    worldviews::run()
}
