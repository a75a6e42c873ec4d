//! The `heat` command: simulates, plans and benchmarks, with no ROS.

fn main() -> std::process::ExitCode {
    heat_nav::cli::main()
}
