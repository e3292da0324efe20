//! `phibar reduce`

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use phibar::{Control, Progress};

use super::flags::Searching;
use super::input::Input;
use super::stop::{INTERRUPTED, Stop};
use super::terminal::{keep_above, print, tell};

/// Find a smaller model that still does what matters. Ctrl-C writes the best model so far
#[derive(Args)]
#[command(after_help = "Examples:
  phibar reduce model.xml
  phibar reduce model.xml --observe ERK --time 120 --vary EGF=1,10,100 -o erk
  phibar reduce model.xml --task task.toml --runs 8
  phibar reduce problem.yaml --time-limit 300")]
pub struct Reduce {
    #[command(flatten)]
    input: Input,
    /// The folder for the results [default: the model's file stem, plus -reduced]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: Searching,
}

impl Reduce {
    pub(super) fn run(self) -> Result<(), Stop> {
        let bar = progress_bar();
        let control = Control::new().on_progress({
            let bar = bar.clone();
            move |progress| show(&bar, progress)
        });
        interrupt_on_ctrl_c(control.clone());
        let task = self.flags.task()?;
        let folder = self.output.clone().or(task.output.clone());
        let folder = folder.unwrap_or_else(|| default_folder(&self.input.path));
        let start = || {
            keep_above(&bar);
            bar.enable_steady_tick(Duration::from_millis(120));
        };
        let outcome = if self.input.is_problem() {
            let problem = self.input.load_problem()?;
            problem.check_output(&folder)?;
            bar.set_message("fitting the original");
            start();
            problem.reduce_with(&task, &control).and_then(|reduction| {
                let moved = reduction.write_with_notice(&folder)?;
                Ok((reduction.to_string(), reduction.warnings().to_vec(), moved))
            })
        } else {
            let model = self.input.load(&self.flags.overrides, &task)?;
            model.check_output_for(&task, &folder)?;
            start();
            model.reduce_with(&task, &control).and_then(|reduction| {
                let moved = reduction.write_with_notice(&folder)?;
                Ok((reduction.to_string(), reduction.warnings().to_vec(), moved))
            })
        };
        bar.finish_and_clear();
        let (text, warnings, moved) = outcome?;
        for warning in &warnings {
            self.input.tell("warning", warning);
        }
        if let Some(notice) = moved {
            tell("warning", notice);
        }
        Ok(print(format_args!(
            "{text}  results in  {}\n",
            folder.display()
        ))?)
    }
}

fn default_folder(model: &Path) -> PathBuf {
    let is_compressed = model
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let unpacked = if is_compressed {
        model.with_extension("")
    } else {
        model.to_owned()
    };
    let mut name = unpacked.file_stem().unwrap_or_default().to_owned();
    name.push("-reduced");
    name.into()
}

/// The first Ctrl-C ends the search, and the second the program.
fn interrupt_on_ctrl_c(control: Control) {
    let handler = move || {
        if control.is_interrupted() {
            std::process::exit(INTERRUPTED.into())
        } else {
            control.interrupt()
        }
    };
    if let Err(error) = ctrlc::set_handler(handler) {
        tell(
            "warning",
            format_args!("Ctrl-C will not save the best model so far: {error}"),
        );
    }
}

/// It shows only on a terminal. Nobody knows how far a search will get, so it fills with what is removed.
fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {elapsed:>3} [{bar:20}] {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(1)
        .with_style(style.progress_chars("=> "))
        .with_message("simulating the original")
}

fn show(bar: &ProgressBar, progress: Progress) {
    let Progress { before, now, .. } = progress;
    let whole = before.parameters + before.odes;
    bar.set_length(whole as u64);
    bar.set_position(whole.saturating_sub(now.parameters + now.odes) as u64);
    let run = match progress.runs {
        1 => String::new(),
        runs => format!("run {}/{runs}, ", progress.run),
    };
    bar.set_message(format!(
        "{run}step {}: {} parameters, {} ODEs, fitness {:.4}",
        progress.steps, now.parameters, now.odes, progress.fitness
    ));
}
