//! The command line: a file for each command, above those that they share.

mod batch;
mod batch_progress;
mod compare;
mod completions;
mod explain;
mod fitness;
mod flags;
mod input;
mod inspect;
mod map;
mod merge;
mod reduce;
mod simulate;
mod stop;
mod terminal;
mod worker;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::stop::Stop;

/// Reduces SBML models to the few parameters and equations that matter.
#[derive(Parser)]
#[command(name = "phibar", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Say on standard error what is tried, such as each move of a search and why it is rejected
    #[arg(short, long, global = true, display_order = 900)]
    verbose: bool,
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

/// Wrong usage ends inside `parse`, with status 2.
pub fn run() -> ExitCode {
    if let Some(status) = worker::run_if_called() {
        return status;
    }
    let Cli { command, verbose } = Cli::parse();
    if verbose {
        terminal::be_verbose();
    }
    let outcome = match command {
        Command::Reduce(command) => command.run(),
        Command::Inspect(command) => command.run(),
        Command::Simulate(command) => command.run(),
        Command::Fitness(command) => command.run(),
        Command::Map(command) => command.run(),
        Command::Explain(command) => command.run(Cli::command),
        Command::Compare(command) => command.run(),
        Command::Batch(command) => command.run(),
        Command::Merge(command) => command.run(),
        Command::Completions(command) => command.run(Cli::command()),
    };
    outcome.map_or_else(Stop::report, |()| ExitCode::SUCCESS)
}
