//! The `switchq` command.

fn main() -> std::process::ExitCode {
    switchq::main()
}
