//! The command line. Results go to standard output, and everything else to standard error.

mod flags;
mod inspect;
mod simulate;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Reduces SBML models to the few parameters and equations that matter.
#[derive(Parser)]
#[command(name = "phibar", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Inspect(inspect::Inspect),
    Simulate(simulate::Simulate),
}

/// Why a command ends with status 1.
#[derive(Debug, thiserror::Error)]
enum Stop {
    #[error(transparent)]
    Library(#[from] phibar::Error),
    #[error("cannot write to standard output: {0}")]
    Output(#[from] io::Error),
}

/// Wrong usage ends inside `parse`, with status 2.
pub fn run() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Inspect(command) => command.run(),
        Command::Simulate(command) => command.run(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // The reader, such as `head`, has all that it wanted.
        Err(Stop::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(stop) => {
            tell("error", stop);
            ExitCode::FAILURE
        }
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed stream.
fn tell(kind: &str, message: impl Display) {
    _ = writeln!(io::stderr(), "{kind}: {message}");
}

/// Writes a result to standard output.
fn print(result: impl Display) -> io::Result<()> {
    let mut output = io::BufWriter::new(io::stdout().lock());
    write!(output, "{result}").and_then(|()| output.flush())
}
