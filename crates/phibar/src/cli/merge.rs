//! `phibar merge`

use std::path::PathBuf;

use clap::Args;

use super::batch::conclude;
use super::stop::Stop;
use super::terminal::tell;

/// Join the shards of a batch into one batch.csv and index.html, if none is missing
#[derive(Args)]
#[command(after_help = "Examples:
  phibar merge reduced -o reduced
  phibar merge all/shard-1 all/shard-2 -o all")]
pub struct Merge {
    /// The output folders of `phibar batch --shard`
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The folder for the two files; the models' results stay where they are
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Exit with status 1 unless every model is reduced or unchanged
    #[arg(long)]
    strict: bool,
}

impl Merge {
    pub(super) fn run(self) -> Result<(), Stop> {
        let tally = phibar_batch::merge(&self.folders, &self.output, &|warning| {
            tell("warning", warning)
        })?;
        conclude(&tally, &self.output, self.strict)
    }
}
