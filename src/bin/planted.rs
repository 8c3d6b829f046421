//! The `planted` command.

fn main() -> std::process::ExitCode {
    planted::cli::run(std::env::args_os()).into()
}
