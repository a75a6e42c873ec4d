//! The `heat` command, one file a subcommand.

mod arguments;
#[cfg(feature = "bench")]
mod bench;
mod field;
mod import;
mod map;
mod npy;
mod output;
mod plan;
mod progress;
mod replay;
mod sim;
#[cfg(feature = "bench")]
mod train;

use clap::{Parser, Subcommand};
use output::Report;
use std::{io::Write, process::ExitCode};

/// Simulate, plan and benchmark navigation among walking people. No ROS is needed.
#[derive(Parser)]
#[command(
    name = "heat",
    version,
    after_help = "Start with `heat sim`. Units are metres, seconds and radians."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the result as one JSON object
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Drive a simulated robot through a scenario, and write an HTML replay
    Sim(sim::Arguments),
    /// Turn a Nav2 parameter file into one for heat_node
    Import(import::Arguments),
    /// Plan one path across a map
    Plan(plan::Arguments),
    /// Solve the arrival time field over a whole map
    Field(field::Arguments),
    /// Describe a map
    Map(map::Arguments),
    /// Write an HTML replay of a ROS 2 bag: the people in it, and why the robot stopped
    Replay(replay::Arguments),
    /// Fit the tracker's classifier to simulated scenes and real bags; scripts/train runs this
    #[cfg(feature = "bench")]
    Train(train::Arguments),
    /// Run a benchmark
    #[cfg(feature = "bench")]
    #[command(subcommand)]
    Bench(bench::Benchmark),
}

/// Runs the command line. The exit code is 1 if the task failed, and 2 if it could not be tried.
pub fn main() -> ExitCode {
    let Cli { command, json } = Cli::parse();
    tracing_subscriber::fmt().with_writer(std::io::stderr).without_time().with_target(false).init();
    let result = match command {
        Command::Sim(arguments) => sim::run(&arguments),
        Command::Import(arguments) => import::run(&arguments),
        Command::Plan(arguments) => plan::run(&arguments),
        Command::Field(arguments) => field::run(&arguments),
        Command::Map(arguments) => map::run(&arguments),
        Command::Replay(arguments) => replay::run(&arguments),
        #[cfg(feature = "bench")]
        Command::Train(arguments) => train::run(&arguments),
        #[cfg(feature = "bench")]
        Command::Bench(benchmark) => bench::run(&benchmark),
    };
    match result.and_then(|report: Report| report.print(json)) {
        Ok(code) => code,
        Err(error) => {
            // If the streams are closed too, the exit code is all that can be said.
            let _ = writeln!(std::io::stderr(), "error: {error:#}");
            if json {
                let _ = writeln!(std::io::stdout(), "{}", serde_json::json!({"error": format!("{error:#}")}));
            }
            ExitCode::from(2)
        }
    }
}
