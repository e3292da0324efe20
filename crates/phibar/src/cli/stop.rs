//! Why a command ends without success, and with which status.

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::tell;

/// What a shell reports for a program that Ctrl-C ended.
pub const INTERRUPTED: u8 = 130;

#[derive(Debug, thiserror::Error)]
pub enum Stop {
    #[error(transparent)]
    Library(#[from] phibar::Error),
    #[error(transparent)]
    Batch(#[from] phibar_batch::Error),

    #[error("{}: --strict allows no model without a result, and found {models}; this table says why", table.display())]
    Strict { table: PathBuf, models: usize },
    #[error("{}: {flag} has no meaning for a PEtab problem; {way_out}", path.display())]
    NotForProblem {
        path: PathBuf,
        flag: &'static str,
        way_out: &'static str,
    },
    #[error("cannot write to standard output: {0}")]
    Output(#[from] io::Error),
}

impl Stop {
    pub fn report(self) -> ExitCode {
        // The reader, such as `head`, has all that it wanted.
        if self.is_closed_pipe() {
            return ExitCode::SUCCESS;
        }
        tell("error", &self);
        match self {
            Stop::Batch(error) if error.is_interruption() => ExitCode::from(INTERRUPTED),
            _ => ExitCode::FAILURE,
        }
    }

    fn is_closed_pipe(&self) -> bool {
        match self {
            Stop::Output(error) => error.kind() == io::ErrorKind::BrokenPipe,
            Stop::Library(error) => error.kind() == phibar::ErrorKind::ClosedPipe,
            _ => false,
        }
    }
}
