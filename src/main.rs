fn main() -> std::process::ExitCode {
    gadtless::cli::main()
}
