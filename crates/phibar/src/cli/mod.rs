//! The command line. Results go to standard output, and everything else to standard error.

mod batch;
mod compare;
mod completions;
mod explain;
mod fitness;
mod flags;
mod inspect;
mod map;
mod merge;
mod reduce;
mod simulate;
mod task;
mod worker;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// What a shell reports for a program that Ctrl-C ended.
const INTERRUPTED: u8 = 130;

/// Reduces SBML models to the few parameters and equations that matter.
#[derive(Parser)]
#[command(name = "phibar", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Reduce(reduce::Reduce),
    Inspect(inspect::Inspect),
    Simulate(simulate::Simulate),
    Fitness(fitness::Fitness),
    Map(map::Map),
    Explain(explain::Explain),
    Compare(compare::Compare),
    Batch(batch::Batch),
    Merge(merge::Merge),
    Completions(completions::Completions),
}

/// Why a command ends with status 1.
#[derive(Debug, thiserror::Error)]
enum Stop {
    #[error(transparent)]
    Library(#[from] phibar::Error),
    #[error(transparent)]
    Batch(#[from] batch::Error),
    #[error("cannot write to standard output: {0}")]
    Output(#[from] io::Error),
}

/// Wrong usage ends inside `parse`, with status 2.
pub fn run() -> ExitCode {
    if let Some(status) = worker::run_if_called() {
        return status;
    }
    let outcome = match Cli::parse().command {
        Command::Reduce(command) => command.run(),
        Command::Inspect(command) => command.run(),
        Command::Simulate(command) => command.run(),
        Command::Fitness(command) => command.run(),
        Command::Map(command) => command.run(),
        Command::Explain(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Batch(command) => command.run(),
        Command::Merge(command) => command.run(),
        Command::Completions(command) => command.run(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // The reader, such as `head`, has all that it wanted.
        Err(Stop::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(Stop::Library(error)) if error.kind() == phibar::ErrorKind::ClosedPipe => {
            ExitCode::SUCCESS
        }
        Err(stop) => {
            tell("error", &stop);
            match stop {
                Stop::Batch(error) if error.is_interruption() => ExitCode::from(INTERRUPTED),
                _ => ExitCode::FAILURE,
            }
        }
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed stream.
fn tell(kind: &str, message: impl Display) {
    _ = writeln!(io::stderr(), "{kind}: {message}");
}

/// Reports a horizon that the user did not give.
fn tell_horizon(given: Option<f64>, used: Option<f64>) {
    if let (None, Some(time)) = (given, used) {
        tell(
            "note",
            format_args!("the horizon is {time}; --time sets another"),
        );
    }
}

/// Writes a result to standard output.
fn print(result: impl Display) -> io::Result<()> {
    let mut output = io::BufWriter::new(io::stdout().lock());
    write!(output, "{result}").and_then(|()| output.flush())
}
