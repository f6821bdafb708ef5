//! Writes benchmark and example graphs.

fn main() -> std::process::ExitCode {
    fastfp::generate_main()
}
