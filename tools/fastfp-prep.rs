fn main() -> std::process::ExitCode {
    fastfp::cli::fastfp_prep()
}
