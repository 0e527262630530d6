fn main() -> std::process::ExitCode {
    iastudy::main(std::env::args_os())
}
