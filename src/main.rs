//! The `rytov` command.

fn main() -> std::process::ExitCode {
    rytov::cli::main()
}
