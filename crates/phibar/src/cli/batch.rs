//! `phibar batch`

use std::cell::Cell;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use phibar_batch::{Event, Shard, Tally};

use super::flags::assignment;
use super::task::{Scoring, Searching, count};
use super::worker::Instructions;
use super::{INTERRUPTED, Stop, print, tell};

/// Reduce every model in files, folders and archives. The same command again does only what is missing
#[derive(Args)]
#[command(after_help = "Examples:
  phibar batch models -o reduced --time-limit 60
  phibar batch models more.zip -o reduced --settings horizons.csv --memory-limit 4000 --strict
  phibar batch models -o reduced --shard 2/8")]
#[command(mut_arg("time_limit", |flag| flag.help("Give each model S seconds, then write the best so far")))]
#[command(mut_arg("threads", |flag| flag.help("Threads for each model; the result does not depend on it")))]
pub struct Batch {
    /// Model files, ZIP archives of models, and folders to search for both
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The folder for the results: a folder for each model, batch.csv and index.html
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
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
    /// Change a parameter or an initial value of each model first
    #[arg(long, value_name = "ID=VALUE", value_delimiter = ',', value_parser = assignment)]
    set: Vec<(String, f64)>,
    #[command(flatten)]
    scoring: Scoring,
    #[command(flatten)]
    searching: Searching,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Run(#[from] phibar_batch::Error),
    #[error("{}: cannot read the task file: {cause}; check the path", path.display())]
    NoTask { path: PathBuf, cause: io::Error },
    #[error("{}: in {cause}", path.display())]
    BadTask { path: PathBuf, cause: phibar::Error },
    #[error("{}: --strict allows no model without a result, and found {models}; this table says why", table.display())]
    Strict { table: PathBuf, models: usize },
}

impl Error {
    pub fn is_interruption(&self) -> bool {
        matches!(self, Error::Run(error) if error.is_interruption())
    }
}

impl Batch {
    pub(super) fn run(self) -> Result<(), Stop> {
        let Self {
            paths,
            output,
            settings,
            jobs,
            memory_limit,
            shard,
            strict,
            set,
            scoring,
            searching,
        } = self;
        let (task_path, threads) = (scoring.task.clone().unwrap_or_default(), scoring.threads);
        let task_file = scoring.task.as_deref().map(read_task).transpose()?;
        let instructions = Instructions {
            task_file,
            set,
            scoring,
            searching,
        };
        let task = instructions.task().map_err(|cause| Error::BadTask {
            path: task_path,
            cause,
        })?;
        let batch = phibar_batch::Batch {
            paths,
            output,
            shard: shard.unwrap_or(Shard::WHOLE),
            task: serde_json::to_value(instructions).expect("all keys are strings"),
            settings,
            time_limit: task.time_limit,
            memory_limit,
            jobs,
            threads: threads.or(task.threads),
        };
        let progress = Progress::new();
        let tally = batch.run(stop_on_ctrl_c(), &|event| progress.show(event));
        progress.bar.finish_and_clear();
        conclude(&tally.map_err(Error::Run)?, &batch.output, strict)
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
        models if strict && models > 0 => Err(Error::Strict { table, models }.into()),
        _ => Ok(printed?),
    }
}

/// It is read once, so that all models get the same task even if the file is edited meanwhile.
fn read_task(path: &Path) -> Result<String, Error> {
    const LARGEST_FILE: u64 = 1 << 20;
    let mut bytes = Vec::new();
    let cause = match std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
    {
        Ok(length) if length as u64 <= LARGEST_FILE => return Ok(phibar_sbml::decode_text(&bytes)),
        Ok(_) => io::ErrorKind::FileTooLarge.into(),
        Err(error) => error,
    };
    Err(Error::NoTask {
        path: path.to_owned(),
        cause,
    })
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

/// A bar on a terminal, with a line only for a model without a result. Elsewhere, a line for each.
struct Progress {
    bar: ProgressBar,
    total: Cell<usize>,
    done: Cell<usize>,
    without_result: Cell<usize>,
}

impl Progress {
    fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}");
        let bar = ProgressBar::new_spinner().with_style(style.expect("a valid template"));
        bar.set_message("looking for models");
        bar.enable_steady_tick(Duration::from_millis(200));
        Self {
            bar,
            total: Cell::new(0),
            done: Cell::new(0),
            without_result: Cell::new(0),
        }
    }

    fn show(&self, event: Event) {
        let Self {
            bar,
            total,
            done,
            without_result,
        } = self;
        match event {
            Event::Warning(warning) => return bar.suspend(|| tell("warning", warning)),
            Event::Planned {
                done: earlier,
                to_do,
                weight,
            } => {
                total.set(earlier + to_do);
                done.set(earlier);
                bar.suspend(|| {
                    tell(
                        "note",
                        format_args!("models: {to_do} to do, {earlier} done earlier"),
                    )
                });
                bar.set_length(weight);
                bar.reset_elapsed();
                bar.set_style(counting_style());
            }
            Event::Finished { row, weight } => {
                done.update(|done| done + 1);
                without_result.update(|count| count + usize::from(!row.status.has_result()));
                bar.inc(weight);
                if bar.is_hidden() || !row.status.has_result() {
                    bar.suspend(|| {
                        _ = writeln!(io::stderr(), "[{}/{}] {row}", done.get(), total.get())
                    });
                }
            }
        }
        bar.set_message(format!(
            "{}/{} models, {} without a result",
            done.get(),
            total.get(),
            without_result.get()
        ));
    }
}

/// Models end at uneven intervals, so the time left comes from the whole run, not from its last seconds.
fn counting_style() -> ProgressStyle {
    let time_left = |state: &indicatif::ProgressState, text: &mut dyn std::fmt::Write| {
        let done = f64::from(state.fraction());
        if let Ok(left) =
            Duration::try_from_secs_f64(state.elapsed().as_secs_f64() * (1.0 - done) / done)
        {
            _ = write!(text, ", about {} left", indicatif::HumanDuration(left));
        }
    };
    let style = ProgressStyle::with_template("{spinner} {elapsed:>3} [{bar:15}] {msg}{left}");
    style
        .expect("a valid template")
        .with_key("left", time_left)
        .progress_chars("=> ")
}
