fn main() -> std::process::ExitCode {
    gadtless::cli::preprocessor_main()
}
