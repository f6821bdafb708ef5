//! Writes benchmark and example graphs.

fn main() -> std::process::ExitCode {
    fastfp::cli::fastfp_gen()
}
