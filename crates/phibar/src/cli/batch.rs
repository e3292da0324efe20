//! `phibar batch`

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;

use phibar_batch::{PopulationTable, Shard, Tally};

use super::batch_progress::Progress;
use super::flags::{Searching, count};
use super::stop::{INTERRUPTED, Stop};
use super::terminal::print;
use super::worker::Instructions;

/// Reduce every model in files, folders and archives. The same command again does only what is missing
#[derive(Args)]
#[command(after_help = "Examples:
  phibar batch models -o reduced --time-limit 60
  phibar batch models more.zip -o reduced --settings horizons.csv --memory-limit 4000 --strict
  phibar batch models -o reduced --shard 2/8
  phibar batch problems -o reduced --petab --time-limit 120")]
#[command(mut_arg("set", |flag| flag.help("Change a parameter or an initial value of each model first")))]
#[command(mut_arg("time_limit", |flag| flag.help("Give each model S seconds, then write the best so far")))]
#[command(mut_arg("threads", |flag| flag.help("Threads for each model; the result does not depend on it")))]
pub struct Batch {
    /// Model files, ZIP archives of models, and folders to search for both
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The folder for the results: a folder for each model, batch.csv and index.html
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Take the PEtab problems in the folders, in place of the models
    #[arg(long, conflicts_with = "settings")]
    petab: bool,
    /// A CSV with the columns model, time and observe, which override the flags for that model
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// How many models to reduce at a time [default: one for each core]
    #[arg(long, value_name = "N", value_parser = count())]
    jobs: Option<usize>,
    /// Give up on a model that needs more memory than this
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u64).range(1..))]
    memory_limit: Option<u64>,
    /// Do only the I-th of N parts of the models; I counts from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Exit with status 1 unless every model is reduced or unchanged
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    flags: Searching,
}

impl Batch {
    pub(super) fn run(self) -> Result<(), Stop> {
        // It is read once, so that all models get the same task even if the file is edited meanwhile.
        let (file, text) = self.flags.read_file()?;
        let overrides = self.flags.overrides;
        let instructions = Instructions::new(text, &file, &overrides);
        // The instructions leave out --threads, --fidelity and --population.
        let task = overrides.over(file)?;
        let batch = phibar_batch::Batch {
            paths: self.paths,
            takes_problems: self.petab,
            output: self.output,
            shard: self.shard.unwrap_or(Shard::WHOLE),
            task: serde_json::to_value(instructions).expect("all keys are strings"),
            fidelity: task.fidelity.map(|fidelity| fidelity.to_string()),
            settings: self.settings,
            population: task
                .population
                .as_deref()
                .map(PopulationTable::read)
                .transpose()?,
            chooses_model: task.model.is_some(),
            time_limit: task.time_limit,
            memory_limit: self.memory_limit,
            jobs: self.jobs,
            threads: task.threads,
        };
        tracing::debug!("The searches of a batch are silent; `phibar reduce -v` shows one.");
        let progress = Progress::new();
        let tally = batch.run(stop_on_ctrl_c(), &|event| progress.show(event));
        progress.finish();
        conclude(&tally?, &batch.output, self.strict)
    }
}

/// Prints the tally. A verdict of `--strict` counts for more than a closed pipe.
pub(super) fn conclude(tally: &Tally, output: &Path, strict: bool) -> Result<(), Stop> {
    let table = output.join("batch.csv");
    let printed = print(format_args!(
        "{tally}results in {} and {}\n",
        table.display(),
        output.join("index.html").display()
    ));
    match tally.without_result() {
        models if strict && models > 0 => Err(Stop::Strict { table, models }),
        _ => Ok(printed?),
    }
}

/// The first Ctrl-C ends the workers and tidies up, and the second ends the program.
fn stop_on_ctrl_c() -> &'static AtomicBool {
    static STOP: AtomicBool = AtomicBool::new(false);
    // Without the handler Ctrl-C kills the batch, which loses nothing either.
    _ = ctrlc::set_handler(|| {
        if STOP.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    });
    &STOP
}
