fn main() -> std::process::ExitCode {
    gadtless::preprocessor_main()
}
