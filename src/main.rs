fn main() -> std::process::ExitCode {
    gadtless::main()
}
